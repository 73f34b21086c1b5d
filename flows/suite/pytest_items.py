"""A case as a pytest item."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pytest

from ledverif.flows.suite.plan import Plan, Run
from ledverif.flows.suite.user_tests import portable_cases
from ledverif.flows.toolchain.build import build
from ledverif.models.errors import InputError
from ledverif.tb.case import SIMULATORS, Test, chip_of


class CaseError(AssertionError):
    """The text is the whole report."""


class CaseItem(pytest.Item):
    def __init__(self, *, plan: Plan, run: Run, line: int, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self._plan, self._run, self._line = plan, run, line
        self.user_properties.append(("ledverif_seed", plan.seed))

    def runtest(self) -> None:
        result = self._plan.execute(self._run, build(self._plan.design(self._run), self._run.simulator))
        print(result.outcome.printed, end="")
        self.user_properties += [("ledverif_waves", str(path)) for path in result.waves]
        if result.report:
            raise CaseError(result.report)

    def repr_failure(self, excinfo: pytest.ExceptionInfo[BaseException], style: Any = None) -> Any:
        if isinstance(excinfo.value, CaseError | InputError):
            return str(excinfo.value)
        return super().repr_failure(excinfo, style)

    def reportinfo(self) -> tuple[Path, int, str]:
        return self.path, self._line, self.name


def items_of(collector: pytest.Collector, test: Test, seed: int) -> Iterator[CaseItem]:
    option = collector.config.getoption
    plan = Plan(seed, waves=option("ledverif_waves"))
    simulators = SIMULATORS if option("ledverif_sim") == "all" else [option("ledverif_sim")]
    line = test.body.__code__.co_firstlineno - 1
    for case in portable_cases(test):
        for simulator in simulators:
            run = Run(chip_of(case.bench), simulator, case, collector.path)
            item = CaseItem.from_parent(collector, name=run.name, plan=plan, run=run, line=line)

            item.own_markers += getattr(test.body, "pytestmark", [])
            item.keywords.update({mark.name: mark for mark in item.own_markers})
            if simulator not in case.simulators:
                item.add_marker(pytest.mark.skip(reason=f"it runs only on {', '.join(case.simulators)}"))
            elif case.long and not option("ledverif_long"):
                item.add_marker(pytest.mark.skip(reason="a long test: add --ledverif-long"))
            yield item
