"""The bench that every chip's own extends. It powers up, checks as time passes, and closes itself."""

from __future__ import annotations

import itertools
import random
from collections.abc import Awaitable, Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, ClassVar

import cocotb
from cocotb.handle import HierarchyObject

from ledverif.models.chips import find_chip
from ledverif.models.clock import Clock
from ledverif.models.limits import PartChecker
from ledverif.models.trace import Trace
from ledverif.models.units import S
from ledverif.models.warning import ChipWarning
from ledverif.models.window import Window
from ledverif.scoreboards.checker import Checked, Checker
from ledverif.tb.case import Case, Job, Test
from ledverif.tb.monitor import PinMonitor
from ledverif.tb.pins import CLOCK, Pins

if TYPE_CHECKING:
    from ledverif.tb.driver import BenchDriver


class Bench(Pins):
    """A harness, with a model, a scoreboard and a monitor on each of its chips."""

    harness_inputs: ClassVar[Mapping[str, int]] = {}
    """The starting level of each harness input that is not a chip's pin."""

    @classmethod
    def test(
        cls, *, each: Mapping[str, Sequence[Any]] | None = None, **options: Any
    ) -> Callable[[Callable[..., Awaitable[Any]]], Test]:
        """Make a function a test. `options` are fields of `Case`; `each` gives values for its arguments."""

        def declare(body: Callable[..., Awaitable[Any]]) -> Test:
            cases = []
            for values in itertools.product(*(each or {}).values()):
                name = "-".join([body.__name__, *(str(getattr(value, "name", value)) for value in values)])
                arguments = dict(zip(each or {}, values, strict=True))
                cases.append(Case(name, f"{body.__module__}:{body.__name__}", cls, arguments, **options))
            return Test(body, tuple(cases))

        return declare

    def __init__(self, dut: HierarchyObject, job: Job, case: Case) -> None:
        super().__init__(dut._name, find_chip(job.chip), case.chips)
        self.dut = dut
        self.case = case
        self.random = random.Random(f"{job.seed}/{case.name}")
        self.parts = dict(self.chip.parts)
        self.parameters = {**self.chip.parameters, **case.parameters}
        self.setups = [
            self.chip.setup(
                case.parameters,
                job.latencies,
                clock_scale=scale,
                clock_phase=phase,
                name=self.chip.name if self.chips == 1 else f"{self.chip.name}[{index}]",
            )
            for index, (scale, phase) in enumerate(self._oscillators())
        ]
        self.checkers = [Checker(self.chip, setup, case.slack, self.parts) for setup in self.setups]
        self.monitors = [PinMonitor(self, setup.name) for setup in self.setups]
        self.drivers: list[BenchDriver] = []
        self.listeners: list[Callable[[int, Checked], None]] = []
        """Each is called with a chip's number and every window of it that passes."""
        self.failure: Exception | None = None
        self.report_progress: Callable[[int], None] = lambda time: None
        self._part_checker = PartChecker(self.chip, self.chip.name)
        self._allowed: set[str] = set()
        self._expected: dict[str, list[ChipWarning]] = {}

    @property
    def clock(self) -> Clock:
        """The first chip's clock."""
        if not (clock := self.setups[0].clock):
            raise LookupError(f"{self.chip.name} has no clock of its own")
        return clock

    async def power_up(self) -> None:
        """Runs before each test, and ends at time 0."""
        for port, level in self.harness_inputs.items():
            self.set_port(port, level)
        levels = self.chip.idle_levels(self.parts) | dict(self.case.levels)
        await self._apply_power(levels, [setup.clock for setup in self.setups if setup.clock])
        cocotb.start_soon(self._check_in_chunks())
        await self.wait(self.chip.reset_time)
        self.set(self.chip.reset, levels[self.chip.reset])
        await self.wait_until(0)

    async def cycles(self, count: int) -> None:
        """Wait until just after the first chip's clock has risen `count` more times."""
        await self.wait_until(self.clock.time_of(self.clock.first_after(self.now) + count - 1) + 1)

    @contextmanager
    def recording(self, chip: int = 0) -> Iterator[dict[str, Trace]]:
        """Gives a dictionary that holds, after the block, a trace of each of a chip's pins during it."""
        traces: dict[str, Trace] = {}
        windows: list[Window] = []

        def keep(index: int, checked: Checked) -> None:
            if index == chip:
                windows.append(checked.pins)

        self.check()
        self.listeners.append(keep)
        yield traces
        self.check()
        self.listeners.remove(keep)
        traces.update({pin: Trace.join([window[pin] for window in windows]) for pin in windows[0].pins})

    async def watch(self, duration: int, chip: int = 0) -> Window:
        """Let time pass, and give what a chip's pins did."""
        with self.recording(chip) as pins:
            await self.wait(duration)
        return Window(self.now - duration, self.now, pins)

    async def currents(self, duration: int, chip: int = 0) -> dict[str, Trace]:
        """Let time pass, and give each channel in mA, from the RTL's pins and `parts`."""
        return self.chip.currents(await self.watch(duration, chip), self.parts)

    def allow_warnings(self, *rules: str) -> None:
        """From now on, these rules may be broken. Any other warning fails the test."""
        self.check()
        self._allowed.update(rules)

    def expect_warning(self, rule: str) -> list[ChipWarning]:
        """This rule must be broken between now and the end. The list fills as the bench checks."""
        self.check()
        self._require_expected(only=rule)
        self._expected[rule] = []
        return self._expected[rule]

    def on_warning(self, warning: ChipWarning) -> None:
        """Called for every warning. Fails the test unless it was expected or allowed."""
        if warning.rule in self._expected:
            self._expected[warning.rule].append(warning)
        elif warning.rule not in self._allowed:
            raise AssertionError(f"unexpected warning: {warning}")

    def check(self) -> None:
        """Compare everything up to now. The bench does so by itself."""
        if self.failure:
            raise self.failure
        try:
            for index, window in enumerate(self._drain()):
                checked = self.checkers[index].feed(window)
                self.monitors[index].feed(checked)
                for warning in checked.warnings:
                    self.on_warning(warning)
                for listener in self.listeners:
                    listener(index, checked)
            self._check_parts()
        except Exception as error:
            # Kept so that a test cannot swallow it, and so that it is what a failed test reports.
            self.failure = error
            raise

    def close(self) -> None:
        """Runs after each test."""
        self.check()
        self._require_expected()
        if self.engine.playing or any(driver.unfinished for driver in self.drivers):
            raise AssertionError("the test ended with stimulus still to play")
        if not all(checker.compared_time for checker in self.checkers) or self.now <= 0:
            raise AssertionError("nothing was compared: no time passed after power-up")

    def _check_parts(self) -> None:
        """A test chooses its parts, so their warnings are logged and can be expected, but fail nothing."""
        for warning in self._part_checker.feed(self.now, self.parts):
            cocotb.log.warning("%s", warning)
            self._allowed.add(warning.rule)
            self.on_warning(warning)

    def _require_expected(self, only: str | None = None) -> None:
        for rule, found in self._expected.items():
            if not found and only in (None, rule):
                raise AssertionError(f"the expected warning {rule} never came")

    def _oscillators(self) -> list[tuple[float, float]]:
        scales, phase = self.case.clock_scales, self.case.clock_phase
        count = max(self.engine.width(CLOCK.port), 1)
        if len(scales) > count:
            raise ValueError(f"the harness has {count} clocks, too few for {scales}")
        oscillators = [
            (scales[min(index, len(scales) - 1)], self.random.random() if phase is None else phase)
            for index in range(count)
        ]
        return [oscillators[index % count] for index in range(self.chips)]

    async def _check_in_chunks(self) -> None:
        """Keeps memory flat, and stops a failed run early."""
        cycles = 2_000_000 if cocotb.SIM_NAME == "Verilator" else 100_000
        while True:
            clocks = [setup.clock for setup in self.setups if setup.clock] + list(self._free_clocks.values())
            await self.wait(cycles * S // max((clock.hz for clock in clocks), default=10_000_000))
            self.check()
            self.report_progress(self.now)
