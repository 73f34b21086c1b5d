"""Which tests run, on what, and what becomes of each."""

import os
import re
import shlex
import shutil
import tempfile
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from ledverif.flows.suite.waves import add_model
from ledverif.flows.toolchain.build import Program
from ledverif.flows.toolchain.cache import build_root
from ledverif.flows.toolchain.design import Design, design_for, needs
from ledverif.flows.toolchain.gates import on_gates
from ledverif.flows.toolchain.simulate import LOG, simulate
from ledverif.models.chips import find_chip
from ledverif.tb.case import Case, Job, Outcome
from ledverif.tb.comparison_log import take_comparisons


@dataclass(frozen=True)
class Run:
    """A case on one chip and one simulator."""

    chip: str
    simulator: str
    case: Case
    file: Path | None = None
    """The user's file that it comes from."""

    @property
    def name(self) -> str:
        return f"{self.case.name}[{self.simulator}]"


@dataclass(frozen=True)
class Result:
    run: Run
    outcome: Outcome
    seconds: float = 0
    report: str = ""
    """Of a failure: what went wrong, where its files are, and how to repeat it."""
    waves: Sequence[Path] = ()


@dataclass(frozen=True)
class Plan:
    """How runs are made."""

    seed: int
    waves: bool = False
    timeout: float | None = 600
    rtl: tuple[Path, ...] | None = None
    gates: bool = False
    latency_changes: Mapping[str, int] = field(default_factory=dict)
    """Added to our latencies, since those can depend on a test's parameters."""
    repeat_with: Sequence[str] | None = ()
    """What `ledverif sim` needs to repeat a test, beyond chip, simulator, seed and name; None if it can't."""
    missing_parameters: Sequence[str] = ()
    """The optional ones that the core in `rtl` lacks."""

    def why_not(self, run: Run) -> str:
        """The reason for which a run has to be skipped, if there is one."""
        chip = find_chip(run.chip)
        needed = ", ".join(name for name in self.missing_parameters if needs(run.case, chip, name))
        return needed and f"it needs the parameter {needed}, which this core does not have"

    def design(self, run: Run) -> Design:
        chip = find_chip(run.chip)
        design = design_for(chip, run.case, self.rtl, self.waves)
        return on_gates(chip, design) if self.gates else design

    def execute(self, run: Run, program: Program, progress: Callable[[int], object] | None = None) -> Result:
        """Only a failure, or waves, leave a folder behind."""
        ours = find_chip(run.chip).setup(run.case.parameters).latencies
        latencies = {name: ours[name] + change for name, change in self.latency_changes.items()}
        job, folder = (
            Job(run.chip, [run.case], self.seed, latencies, log_comparisons=self.waves),
            self._new_folder(run),
        )
        started = time.monotonic()
        try:
            [outcome] = simulate(program, job, folder, timeout=self.timeout, progress=progress)
        except BaseException:
            shutil.rmtree(folder)
            raise
        waves = list(folder.glob("waves.vcd"))
        if waves:
            add_model(waves[0], find_chip(run.chip), run.case.chips, take_comparisons(folder))
        report = []
        if outcome.error:
            report = [outcome.error, "", f"log: {folder / LOG}", *(f"waves: {path}" for path in waves)]
            report += [] if self.repeat_with is None else [f"repeat with: {self._repeat(run)}"]
        elif not waves:
            shutil.rmtree(folder)
        return Result(run, outcome, time.monotonic() - started, "\n".join(report), waves)

    def _new_folder(self, run: Run) -> Path:
        parent = build_root() / "sim" / run.chip / run.simulator
        parent.mkdir(parents=True, exist_ok=True)
        name = re.sub(r"[^\w.-]", "_", run.case.name)[:150]
        return Path(tempfile.mkdtemp(prefix=f"{name}.{self.seed}.", dir=parent))

    def _repeat(self, run: Run) -> str:
        words = ["ledverif", "sim", *([os.path.relpath(run.file)] if run.file else [])]
        words += ["--chip", run.chip, "--sim", run.simulator, "--seed", str(self.seed), "-k", run.case.name]
        return shlex.join([*words, *(self.repeat_with or ()), *["--gates"] * self.gates, "--waves"])


def select(runs: Iterable[Run], keyword: str, long: bool, shard: tuple[int, int]) -> list[Run]:
    """A keyword selects the test of exactly that name, long or not; else all whose names hold it."""
    runs = [run for run in runs if run.simulator in run.case.simulators]
    runs = [run for run in runs if run.case.name == keyword] or [
        run for run in runs if keyword.lower() in run.case.name.lower() and (long or not run.case.long)
    ]
    # Long ones first, so that the shards get even shares of them.
    runs.sort(key=lambda run: not run.case.long)
    index, count = shard
    return runs[index - 1 :: count]
