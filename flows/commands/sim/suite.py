"""A pytest plugin that runs each case in a simulator of its own, so that pytest-xdist can spread them."""

from __future__ import annotations

import os
import pickle
import re
import shlex
import shutil
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pytest

from ledverif.flows.toolchain.build import build
from ledverif.flows.toolchain.cache import build_root
from ledverif.flows.toolchain.design import Design, design_for
from ledverif.flows.toolchain.gates import on_gates
from ledverif.flows.toolchain.simulate import LOG, simulate
from ledverif.flows.toolchain.tools import BuildError
from ledverif.models.chips import find_chip
from ledverif.tb.case import Case, Job, cases_of


@dataclass(frozen=True)
class Run:
    chip: str
    simulator: str
    case: Case

    @property
    def name(self) -> str:
        return f"{self.case.name}[{self.simulator}]"


@dataclass(frozen=True)
class Plan:
    """What `ledverif sim` was asked for."""

    chips: Sequence[str]
    simulators: Sequence[str]
    seed: int
    keyword: str = ""
    long: bool = False
    shard: tuple[int, int] = (1, 1)
    waves: bool = False
    timeout: float = 600
    rtl: tuple[Path, ...] | None = None
    gates: bool = False
    latency_changes: Mapping[str, int] = field(default_factory=dict)
    """Added to our latencies, since those can depend on a test's parameters."""
    repeat_with: Sequence[str] = ()
    """The arguments that a command needs, beyond chip, simulator, seed and name, to repeat a test."""

    def runs(self) -> list[Run]:
        """A keyword selects the test of exactly that name, long or not; else all whose names hold it."""
        runs = [
            Run(chip, simulator, case)
            for simulator in self.simulators
            for chip in self.chips
            for case in cases_of(find_chip(chip).core)
            if simulator in case.simulators
        ]
        runs = [run for run in runs if run.case.name == self.keyword] or [
            run
            for run in runs
            if self.keyword.lower() in run.case.name.lower() and (self.long or not run.case.long)
        ]
        # Long ones first, so that no worker is left with one at the end.
        runs.sort(key=lambda run: not run.case.long)
        index, count = self.shard
        return runs[index - 1 :: count]

    def job(self, run: Run) -> Job:
        ours = find_chip(run.chip).setup(run.case.parameters).latencies
        latencies = {name: ours[name] + change for name, change in self.latency_changes.items()}
        return Job(run.chip, [run.case], self.seed, latencies)

    def design(self, run: Run) -> Design:
        chip = find_chip(run.chip)
        design = design_for(chip, run.case, self.rtl, self.waves)
        return on_gates(chip, design) if self.gates else design


class SimulationError(Exception):
    """A case failed. The text is the whole report."""


class CaseItem(pytest.Item):
    def __init__(self, *, plan: Plan, run: Run, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.plan, self.run = plan, run

    def runtest(self) -> None:
        plan, run = self.plan, self.run
        name = re.sub(r"[^\w.-]", "_", run.case.name)
        folder = build_root() / "sim" / run.chip / run.simulator / f"{name}.{plan.seed}.{os.getpid()}"
        program = build(plan.design(run), run.simulator)
        [outcome] = simulate(program, plan.job(run), folder, timeout=plan.timeout)
        waves = [f"waves: {path}" for path in folder.glob("waves.*")]
        if outcome.error:
            repeat = ["ledverif", "sim", "--chip", run.chip, "--sim", run.simulator, "--seed", str(plan.seed)]
            repeat += ["-k", run.case.name, *plan.repeat_with, *["--gates"] * plan.gates, "--waves"]
            lines = [outcome.error, "", f"log: {folder / LOG}", *waves, f"repeat with: {shlex.join(repeat)}"]
            raise SimulationError("\n".join(lines))
        self.user_properties += [("waves", str(path)) for path in folder.glob("waves.*")]
        if not waves:
            shutil.rmtree(folder)

    def repr_failure(self, excinfo: pytest.ExceptionInfo[BaseException], style: Any = None) -> Any:
        if isinstance(excinfo.value, SimulationError | BuildError):
            return str(excinfo.value)
        return super().repr_failure(excinfo, style)

    def reportinfo(self) -> tuple[Path, None, str]:
        return self.path, None, f"{self.run.chip}: {self.name}"


class PlanFile(pytest.File):
    def collect(self) -> Iterator[CaseItem]:
        plan: Plan = pickle.loads(self.path.read_bytes())
        for run in plan.runs():
            nodeid = f"{run.chip}::{run.name}"
            yield CaseItem.from_parent(self, name=run.name, nodeid=nodeid, plan=plan, run=run)


def pytest_collect_file(file_path: Path, parent: pytest.Collector) -> PlanFile | None:
    return PlanFile.from_parent(parent, path=file_path) if file_path.suffix == ".plan" else None


def pytest_terminal_summary(terminalreporter: pytest.TerminalReporter) -> None:
    for report in terminalreporter.getreports("passed"):
        for name, value in report.user_properties:
            terminalreporter.write_line(f"{name}: {value}")
