"""One chip under sign-off: its files, its tests, the settings, and the means to work in parallel."""

from __future__ import annotations

import shutil
import sys
import tempfile
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TypeVar

from tqdm import tqdm

from ledverif.flows.signoff.plan import Plan, read_plan
from ledverif.flows.signoff.store import Store
from ledverif.flows.toolchain.cache import build_root
from ledverif.flows.toolchain.design import core_sources
from ledverif.flows.toolchain.tools import package_folder
from ledverif.models.chip import Chip
from ledverif.tb.case import Case, cases_of

Task = TypeVar("Task")
Result = TypeVar("Result")


@dataclass(frozen=True)
class Settings:
    """The defaults are the full sign-off."""

    seed: int = 1
    mutants: int = 300
    judged: int = 100
    seeds: int = 100
    survivors: bool = False
    short: bool = False
    keyword: str = ""
    jobs: int = 1
    timeout: float = 600


@dataclass(frozen=True)
class Signoff:
    chip: Chip
    settings: Settings
    folder: Path
    """Holds the test plan, the waivers and the proofs."""
    rtl: tuple[Path, ...]
    suite: Sequence[Case]

    @staticmethod
    def of(chip: Chip, settings: Settings) -> Signoff:
        folder = package_folder(f"ledverif.tb.{chip.core}")
        return Signoff(chip, settings, folder, core_sources(chip.core), cases_of(chip.core))

    @property
    def cases(self) -> list[Case]:
        """The part of the suite that runs."""
        return [case for case in self.suite if not (case.long and self.settings.short)]

    @cached_property
    def plan(self) -> Plan:
        return read_plan(self.folder / "testplan.toml")

    @cached_property
    def output(self) -> Path:
        return build_root() / "signoff" / self.chip.core

    @cached_property
    def store(self) -> Store:
        return Store(self.output / "results")

    def new_folder(self, prefix: str) -> Path:
        """A place to run a tool. It is for the caller to delete, unless it holds the story of a failure."""
        (self.output / "work").mkdir(parents=True, exist_ok=True)
        return Path(tempfile.mkdtemp(prefix=f"{prefix}-", dir=self.output / "work"))

    @contextmanager
    def scratch(self, prefix: str) -> Iterator[Path]:
        folder = self.new_folder(prefix)
        try:
            yield folder
        finally:
            shutil.rmtree(folder, ignore_errors=True)

    def source_line(self, file: str, line: int) -> str:
        path = next(path for path in self.rtl if path.name == file)
        return path.read_text().splitlines()[line - 1].strip()

    def map(self, title: str, work: Callable[[Task], Result], tasks: Sequence[Task]) -> list[Result]:
        """Do the tasks `jobs` at a time, and show progress. In a log, that is a line now and then."""
        live = sys.stderr.isatty()
        shape = "{desc}: {n}/{total} in {elapsed}" + (" {bar}" if live else "\n")
        interval = 0.2 if live else 30
        pool = ThreadPoolExecutor(self.settings.jobs)
        try:
            futures = [pool.submit(work, task) for task in tasks]
            for future in tqdm(
                as_completed(futures),
                f"{self.chip.name} {title}",
                len(futures),
                leave=not live,
                bar_format=shape,
                mininterval=interval,
                maxinterval=2 * interval,
                miniters=1,
                delay=interval,
            ):
                future.result()
            return [future.result() for future in futures]
        finally:
            pool.shutdown(cancel_futures=True)
