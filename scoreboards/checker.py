"""The one path that every check takes: pins in, through the model, the comparison and the timing rules."""

from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from ledverif.models.chip import Chip, Parts, Setup, Transaction
from ledverif.models.timing_checker import TimingChecker
from ledverif.models.trace import UNKNOWN, Trace
from ledverif.models.units import format_time
from ledverif.models.warning import ChipWarning
from ledverif.models.window import Window
from ledverif.scoreboards.compare import Difference, first_difference
from ledverif.scoreboards.explain import explain


class MismatchError(AssertionError):
    """The RTL and the model disagree."""


@dataclass(frozen=True)
class Checked:
    """One window of one chip, once it has passed."""

    pins: Window
    """Inputs and outputs."""
    transactions: Sequence[Transaction]
    warnings: Sequence[ChipWarning]


class Checker:
    """Takes one chip's windows from `Chip.power_on`, and checks them from the end of power-up's reset."""

    def __init__(self, chip: Chip, setup: Setup, slack: int = 0, parts: Parts | None = None) -> None:
        self.chip = chip
        self.setup = setup
        self.model = chip.model(setup)
        self.decoder = chip.decoder()
        self.compared_time = 0
        self.compared_edges = 0
        self.before_comparing: Callable[[Window, Window], None] = lambda expected, actual: None
        self._timing = TimingChecker(setup.name, chip.rules, slack, setup.parameters)
        self._parts = chip.parts if parts is None else parts
        self._watcher = chip.watcher(setup.name) if chip.watcher else None
        self._recent: deque[Transaction] = deque(maxlen=5)

    def feed(self, pins: Window) -> Checked:
        """Given outputs as well as inputs, compares them. Given inputs alone, takes the model's outputs."""
        start = min(max(pins.start, -self.chip.boot_time), pins.end)
        inputs = {pin.name: _known(pins[pin.name]) for pin in self.chip.inputs}
        expected = self.model.advance(Window(pins.start, pins.end, inputs, pins.clocks))
        expected = inputs | {pin.name: expected[pin.name] for pin in self.chip.outputs}
        if start > pins.start:
            expected = {name: trace.between(start, pins.end) for name, trace in expected.items()}
            late = {name: trace.between(start, pins.end) for name, trace in pins.pins.items()}
            pins = Window(start, pins.end, late, pins.clocks)
        passed = pins.plus(expected)
        if start == pins.end:
            return Checked(passed, (), ())

        transactions = self.decoder.feed(passed)
        if any(pin.name in pins.pins for pin in self.chip.outputs):
            self.before_comparing(passed, pins)
            if difference := first_difference(expected, pins):
                self._recent.extend(item for item in transactions if item.time <= difference.time)
                raise MismatchError(self._describe(difference, passed, pins))
            self.compared_time += pins.end - start
            self.compared_edges += sum(len(expected[pin.name]) for pin in self.chip.outputs)
        self._recent.extend(transactions[-5:])

        watched = self._watcher.feed(passed, self._parts) if self._watcher else []
        warnings = sorted(self.model.warnings + self._timing.feed(passed) + watched)
        self.model.warnings.clear()
        return Checked(passed, transactions, warnings)

    def _describe(self, difference: Difference, expected: Window, actual: Window) -> str:
        place = format_time(difference.time)
        if clock := self.setup.clock:
            place = f"cycle {clock.first_after(difference.time) - clock.first_after(-1) - 1}, {place}"
        pin = self.chip.pin(difference.pin)
        clock = clock or next(iter(actual.clocks.values()), None)
        how, *drawing = explain(difference, expected[pin.name], actual, pin.width + pin.gated_clock, clock)
        lines = [f"{self.setup.name}: RTL and model differ at {place}", f"  {difference}: {how}", *drawing]
        if self._recent:
            lines += [
                "last on the bus:",
                *(f"  {format_time(item.time):>16}  {item}" for item in self._recent),
            ]
        return "\n".join(lines)


def _known(trace: Trace) -> Trace:
    """An X on an input reaches the model as 0, and is then reported as a mismatch like any other."""
    if trace.initial == UNKNOWN or (len(trace) and trace.values.min() == UNKNOWN):
        return trace.map(lambda levels: np.maximum(levels, 0))
    return trace
