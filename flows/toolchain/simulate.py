"""Running a job in a built simulator."""

import os
import pickle
import signal
import subprocess
import sys
import time
from collections.abc import Callable, Mapping, Sequence
from functools import cache
from pathlib import Path

from cocotb_tools.config import pygpi_entry_point
from find_libpython import find_libpython

from ledverif.flows.toolchain.build import Program
from ledverif.flows.toolchain.forking import Forked, forked
from ledverif.models.errors import InputError
from ledverif.tb.case import Job, Outcome
from ledverif.tb.pickling import dumps
from ledverif.tb.variables import JOB_VARIABLE, LOG, PLUSARGS_VARIABLE

__all__ = ["LOG", "cocotb_environment", "launch", "read_outcomes", "simulate"]

_ENTRY = "ledverif.tb.entry"


def simulate(
    program: Program,
    job: Job,
    folder: Path,
    *,
    timeout: float | None = None,
    plusargs: Sequence[str] = (),
    progress: Callable[[int], object] | None = None,
) -> list[Outcome]:
    """An outcome for each case, up to the first that fails. A crash or a hang is such a failure.

    The log and any waves land in `folder`. `progress` is called now and then with the chip's time.
    """
    folder = folder.resolve()
    variables = _prepare(program, job, folder, _ENTRY, plusargs)
    benches = {case.bench.__module__ for case in job.cases}
    ours = [module for module in benches if module.startswith("ledverif.tb.")]
    with forked(program, folder, variables, plusargs, ours) as process:
        trouble = _wait(process, folder, timeout, progress)

    outcomes = read_outcomes(folder)
    if not any(outcome.error for outcome in outcomes) and (trouble or len(outcomes) < len(job.cases)):
        del outcomes[len(job.cases) - 1 :]
        tail = "\n".join((folder / LOG).read_text(errors="replace").splitlines()[-30:])
        error = f"the simulator {trouble or 'stopped before the test ended'}; its last words:\n{tail}"
        outcomes.append(Outcome(job.cases[len(outcomes)].name, error))
    return outcomes


def launch(
    program: Program,
    job: Job,
    folder: Path,
    *,
    plusargs: Sequence[str] = (),
    module: str = _ENTRY,
    environment: Mapping[str, str] | None = None,
    pass_fds: Sequence[int] = (),
) -> "subprocess.Popen[bytes]":
    """Start a simulator afresh, with `module` for cocotb to load. The folder's path must be absolute."""
    variables = _prepare(program, job, folder, module, plusargs) | dict(environment or {})
    with (folder / LOG).open("wb") as log:
        return subprocess.Popen(
            [*program.command, *plusargs],
            cwd=folder,
            env=variables,
            stdin=subprocess.DEVNULL,
            stdout=log,
            stderr=subprocess.STDOUT,
            pass_fds=pass_fds,
        )


def _prepare(
    program: Program, job: Job, folder: Path, module: str, plusargs: Sequence[str]
) -> dict[str, str]:
    """Leave a job in its folder. Gives the simulator's environment."""
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "job.pickle").write_bytes(dumps(job))
    (folder / "outcomes.pickle").write_bytes(b"")
    (folder / "progress").write_bytes(bytes(8))
    start_state = "+verilator+rand+reset+2", f"+verilator+seed+{job.seed % (2**31 - 1) + 1}"
    return {
        **cocotb_environment(program.top, module, job.seed),
        **program.environment,
        JOB_VARIABLE: str(folder),
        PLUSARGS_VARIABLE: "\n".join([*start_state, *plusargs]),
    }


def cocotb_environment(top: str, module: str, seed: int = 0) -> dict[str, str]:
    """What cocotb needs in order to start in a simulator. Settings left by a user's own bench are dropped."""
    inherited: Mapping[str, str] = {
        name: value for name, value in os.environ.items() if not name.startswith(("COCOTB_", "PYTEST_"))
    }
    return {
        **inherited,
        "GPI_USERS": f"{_libpython()};{pygpi_entry_point()}",
        "PYGPI_PYTHON_BIN": sys.executable,
        "PYTHONPATH": os.pathsep.join(str(Path(entry).resolve()) for entry in sys.path),
        "COCOTB_TOPLEVEL": top,
        "TOPLEVEL_LANG": "verilog",
        "COCOTB_TEST_MODULES": module,
        "COCOTB_RANDOM_SEED": str(seed),
        "COCOTB_MAX_FAILURES": "1",
        "COCOTB_ANSI_OUTPUT": "0",
        "COCOTB_REWRITE_ASSERTION_FILES": "test_*.py bench.py",
        "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1",
        "OPENBLAS_NUM_THREADS": "1",
    }


@cache
def _libpython() -> str:
    if library := os.environ.get("LIBPYTHON_LOC") or find_libpython():
        return str(library)
    raise InputError("cocotb needs Python's shared library, libpython; on Debian, install python3-dev")


def _wait(
    process: Forked,
    folder: Path,
    timeout: float | None,
    progress: Callable[[int], object] | None,
) -> str | None:
    """Gives what went wrong, if anything did."""
    started = time.monotonic()
    while True:
        if (status := process.wait(0.2)) is None:
            if timeout and time.monotonic() - started > timeout:
                return f"was still running after {timeout:g} s, and was killed"
            if progress:
                progress(int.from_bytes((folder / "progress").read_bytes(), "little", signed=True))
            continue
        if status < 0:
            return f"crashed with {signal.Signals(-status).name}"
        return f"exited with status {status}" if status else None


def read_outcomes(folder: Path) -> list[Outcome]:
    outcomes = []
    with (folder / "outcomes.pickle").open("rb") as file:
        try:
            while True:
                outcomes.append(pickle.load(file))
        except (EOFError, pickle.UnpicklingError):
            return outcomes
