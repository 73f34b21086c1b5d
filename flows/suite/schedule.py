"""Building for many runs, and making them, several at once."""

import threading
from collections.abc import Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import contextmanager

from ledverif.flows.suite.plan import Plan, Result, Run
from ledverif.flows.toolchain.build import Program, build
from ledverif.flows.toolchain.tools import BuildError
from ledverif.tb.case import Outcome

_TICK = 0.25


class _AbandonedError(Exception):
    pass


class Schedule:
    """Runs start in the order given, but one whose build is under way is passed over for now."""

    def __init__(self, plan: Plan, runs: Sequence[Run], jobs: int) -> None:
        self.building: list[str] = []
        """What is being built just now, for people."""
        self._plan, self._jobs = plan, jobs
        self._waiting = [(_build_name(run), run) for run in runs]
        self._programs: dict[str, Program | BuildError] = {}
        self._abandoned = threading.Event()

    @contextmanager
    def results(self) -> Iterator[Iterator[Result | None]]:
        """Each as it comes, and None now and then. On leaving the block, what still runs is ended."""
        with ThreadPoolExecutor(self._jobs) as pool:
            try:
                yield self._results(pool)
            finally:
                self._abandoned.set()

    def _results(self, pool: ThreadPoolExecutor) -> Iterator[Result | None]:
        busy: set[Future[Result | None]] = set()
        while self._waiting or busy:
            while len(busy) < self._jobs and (task := self._start_next(pool)):
                busy.add(task)
            done, busy = wait(busy, _TICK, FIRST_COMPLETED)
            yield from [task.result() for task in done] or [None]

    def _start_next(self, pool: ThreadPoolExecutor) -> "Future[Result | None] | None":
        for index, (name, run) in enumerate(self._waiting):
            if name in self.building:
                continue
            if name not in self._programs:
                self.building.append(name)
                return pool.submit(self._build, name, run)
            del self._waiting[index]
            return pool.submit(self._execute, run, self._programs[name])
        return None

    def _build(self, name: str, run: Run) -> None:
        try:
            self._programs[name] = build(self._plan.design(run), run.simulator)
        except BuildError as error:
            self._programs[name] = error
        self.building.remove(name)

    def _execute(self, run: Run, program: Program | BuildError) -> Result:
        if isinstance(program, BuildError):
            return Result(run, Outcome(run.case.name, str(program)), report=str(program))
        return self._plan.execute(run, program, self._give_up_if_abandoned)

    def _give_up_if_abandoned(self, time: int) -> None:
        if self._abandoned.is_set():
            raise _AbandonedError


def _build_name(run: Run) -> str:
    """Runs with the same name share a build."""
    count = f"{run.case.chips} × " * (run.case.chips != 1)
    parameters = ", ".join(f"{name}={value}" for name, value in sorted(run.case.parameters.items()))
    return f"{count}{run.chip} for {run.simulator}" + f" ({parameters})" * bool(parameters)
