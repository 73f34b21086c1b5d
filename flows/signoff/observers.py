"""Observers that run inside the simulator: functional coverage, and the files on which a result depends."""

import os
import sys
import traceback
from collections import Counter
from dataclasses import dataclass, field
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from ledverif.flows.toolchain.cache import build_root
from ledverif.scoreboards.checker import Checked
from ledverif.scoreboards.coverage import Coverage
from ledverif.tb.bench import Bench


def coverage_of(core: str) -> type[Coverage] | None:
    """A core's coverage class, if it has one."""
    module = f"ledverif.tb.{core}.coverage"
    return import_module(module).COVERAGE if find_spec(module) else None


@dataclass
class Sampled:
    hits: Counter[tuple[str, str]] = field(default_factory=Counter)
    error: str = ""


class Sampler:
    """Samples functional coverage. A mistake in the sampling is reported apart, and fails no test."""

    def __init__(self, bench: Bench) -> None:
        self._bench = bench
        self._chips: dict[int, Coverage] = {}
        self._error = ""

    def feed(self, chip: int, checked: Checked) -> None:
        if self._error or checked.pins.start == checked.pins.end:
            return
        try:
            if chip not in self._chips and (coverage := coverage_of(self._bench.chip.core)):
                self._chips[chip] = coverage(self._bench.chip, self._bench.setups[chip])
            if chip in self._chips:
                self._chips[chip].sample(checked)
        except Exception:
            self._error = traceback.format_exc(limit=-3).rstrip()

    def result(self) -> Sampled:
        return Sampled(sum((chip.hits for chip in self._chips.values()), Counter()), self._error)


class FilesRead:
    """Lists the project's modules that a test imported, and the data files that it opened."""

    def __init__(self, bench: Bench) -> None:
        self._opened: set[str] = set()
        sys.addaudithook(self._note)

    def _note(self, event: str, arguments: tuple[Any, ...]) -> None:
        if event == "open" and isinstance(arguments[0], str | Path):
            self._opened.add(os.fspath(arguments[0]))

    def feed(self, chip: int, checked: Checked) -> None:
        pass

    def result(self) -> set[Path]:
        foreign = [sys.prefix, sys.base_prefix, str(build_root()), str(Path.cwd()), "/proc", "/sys"]
        opened = {Path(name).resolve() for name in list(self._opened) if "__pycache__" not in name}
        files = {path for path in opened if path.is_file() and not any(map(path.is_relative_to, foreign))}
        ours = [module for name, module in sys.modules.items() if name.startswith("ledverif.")]
        return files | {Path(module.__file__) for module in ours if module.__file__}
