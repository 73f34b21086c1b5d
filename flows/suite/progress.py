"""How far a suite is, and how long it has left: a bar on a terminal, and a line now and then in a log."""

import json
import sys
import time
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from tqdm import tqdm

from ledverif.flows.suite.plan import Result, Run

_LOG_EVERY = 20
"""Seconds."""
_FORMAT = "{percentage:3.0f}%|{bar:20}| {desc}"


class Durations:
    """How long each run took last time, or else a guess."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._seconds: dict[str, float] = {}
        with suppress(OSError, ValueError, TypeError, AttributeError):
            self._seconds = {name: float(value) for name, value in json.loads(path.read_text()).items()}

    def of(self, run: Run) -> float:
        guess = (10 if run.case.long else 0.2) * (4 if run.simulator == "icarus" else 1)
        return self._seconds.get(f"{run.chip} {run.name}", guess)

    def save(self, results: Sequence[Result]) -> None:
        passed = [result for result in results if not result.report]
        self._seconds |= {f"{each.run.chip} {each.run.name}": round(each.seconds, 3) for each in passed}
        self._path.write_text(json.dumps(self._seconds))


class Progress:
    def __init__(self, runs: Sequence[Run], durations: Durations, jobs: int) -> None:
        self._durations, self._count, self._jobs = durations, len(runs), jobs
        self._work = sum(map(durations.of, runs))
        self._done = self._failed = 0
        self._work_done = self._seconds_spent = 0.0
        self._logged = time.monotonic()
        self._bar = tqdm(
            total=self._work, bar_format=_FORMAT, leave=False, disable=None, miniters=0, delay=0.5
        )

    def add(self, result: Result) -> None:
        self._done += 1
        self._failed += bool(result.report)
        self._work_done += self._durations.of(result.run)
        self._seconds_spent += result.seconds

    def show(self, building: Sequence[str]) -> None:
        words = [f"{self._done} of {self._count} tests", *[f"{self._failed} failed"] * bool(self._failed)]
        if self._work_done:
            left = max(self._work - self._work_done, 0) * self._seconds_spent / self._work_done / self._jobs
            words.append(f"about {tqdm.format_interval(left)} left")
        if building:
            words.append(f"building {building[0]}")
        if not self._bar.disable:
            self._bar.set_description_str(", ".join(words), refresh=False)
            self._bar.update(min(self._work_done, self._work) - self._bar.n)
        elif time.monotonic() - self._logged > _LOG_EVERY:
            self._logged = time.monotonic()
            print(", ".join(words), file=sys.stderr, flush=True)

    def print(self, text: str) -> None:
        """Above the bar."""
        tqdm.write(text)
        sys.stdout.flush()

    def close(self) -> None:
        self._bar.close()
