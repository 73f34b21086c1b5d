"""Running the suite's cases. A pass is kept for as long as every file that it read stays the same."""

import re
import shlex
import shutil
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

from ledverif.flows.signoff.observers import FilesRead, Sampled, Sampler
from ledverif.flows.signoff.pin_log import Recorder
from ledverif.flows.signoff.signoff import Signoff
from ledverif.flows.signoff.store import digest
from ledverif.flows.toolchain.build import Program, build
from ledverif.flows.toolchain.design import design_for
from ledverif.flows.toolchain.simulate import simulate
from ledverif.tb.case import SIMULATORS, Case, Job, Outcome

_LIBRARIES = [version(name) for name in ("cocotb", "cocotb-bus", "cocotbext-i2c", "numpy")]


class CaseFailedError(Exception):
    """The text says why, and how to repeat it."""


@dataclass(frozen=True)
class Run:
    """A case, run in a process of its own as `ledverif sim` does."""

    case: Case
    simulator: str
    error: str = ""
    digest: str = ""
    """Of every edge on every pin. It is also the case log's key in the store."""
    edges: int = 0
    cycles: int = 0
    sampled: Sampled | None = None

    @property
    def failure(self) -> str:
        return f"{self.case.name} fails in {self.simulator}:\n{self.error}"


def reference_runs(signoff: Signoff) -> list[Run]:
    """Each case, in the faster of its simulators."""
    return signoff.map(
        "tests",
        lambda case: run_case(signoff, case, min(case.simulators, key=SIMULATORS.index)),
        longest_first(signoff.cases),
    )


def longest_first(cases: Sequence[Case]) -> list[Case]:
    return sorted(cases, key=lambda case: not case.long)


def run_case(signoff: Signoff, case: Case, simulator: str) -> Run:
    def harvest(outcomes: list[Outcome], folder: Path) -> tuple[Any, ...]:
        case_log, *sampled = outcomes[0].observed[1:]
        signoff.store.put(case_log.digest, case_log)
        return case_log.digest, case_log.edges, case_log.cycles, *sampled

    program = build(design_for(signoff.chip, case, signoff.rtl), simulator)
    sampling = simulator == min(case.simulators, key=SIMULATORS.index)
    observers: list[Any] = [Recorder, Sampler] if sampling else [Recorder]
    has_coverage = sampling and (signoff.folder / "coverage.py").exists()
    job = Job(signoff.chip.name, [case], signoff.settings.seed, observers=observers)
    try:
        return Run(case, simulator, "", *run_once(signoff, program, job, harvest, also=has_coverage))
    except CaseFailedError as error:
        return Run(case, simulator, str(error))


def run_once(
    signoff: Signoff,
    program: Program,
    job: Job,
    harvest: Callable[[list[Outcome], Path], Any],
    *,
    plusargs: Sequence[str] = (),
    also: object = None,
) -> Any:
    """What `harvest` makes of a job that passes, now or in an earlier run. `also` adds to the key."""
    without_addresses = re.sub(r" at 0x\w+", "", repr(job))
    key = digest(program.command, without_addresses, plusargs, also, _LIBRARIES)
    if (kept := signoff.store.get(key)) and all(_content(path) == was for path, was in kept[0].items()):
        return kept[1]

    started = time.time_ns()
    folder = signoff.new_folder("sim")
    job = Job(job.chip, job.cases, job.seed, job.latencies, [FilesRead, *job.observers])
    outcomes = simulate(program, job, folder, timeout=signoff.settings.timeout, plusargs=plusargs)
    try:
        if error := outcomes[-1].error:
            repeat = ["ledverif", "sim", "--chip", job.chip, "--sim", program.simulator]
            repeat += ["--seed", str(job.seed), "-k", outcomes[-1].case]
            raise CaseFailedError(f"{error}\nrepeat with: {shlex.join(repeat)}")
        value = harvest(outcomes, folder)
    finally:
        shutil.rmtree(folder)
    files = {path: _content(path) for outcome in outcomes for path in outcome.observed[0]}
    # A file that was saved during the run may not be the one that ran.
    if all(content and path.stat().st_mtime_ns < started for path, content in files.items()):
        signoff.store.put(key, (files, value))
    return value


def _content(path: Path) -> str | None:
    try:
        status = path.stat()
        return _digest_of_version(path, status.st_ctime_ns, status.st_size)
    except OSError:
        return None


@lru_cache(maxsize=4096)
def _digest_of_version(path: Path, changed: int, size: int) -> str:
    return digest(path)
