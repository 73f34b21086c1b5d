"""The warnings that come from outside a chip's model: of the host's timing, and of the board's parts."""

from collections.abc import Iterator

from ledverif.models.chip import ChangingParts, Chip, Parts, Setup
from ledverif.models.timing_checker import TimingChecker
from ledverif.models.trace import Trace
from ledverif.models.warning import ChipWarning
from ledverif.models.window import Window


class PartChecker:
    """Warns once each time that a part leaves the datasheet's range."""

    def __init__(self, chip: Chip, name: str) -> None:
        self._chip, self._name = chip, name
        self._broken: set[str] = set()

    def feed(self, time: int, parts: Parts) -> list[ChipWarning]:
        """The parts are these from `time` on."""
        breaches = self._chip.check_parts(parts)
        known, self._broken = self._broken, {rule for rule, _ in breaches}
        return [ChipWarning(time, self._name, rule, detail) for rule, detail in breaches if rule not in known]


def limit_warnings(chip: Chip, setup: Setup, pins: Window, parts: ChangingParts) -> list[ChipWarning]:
    """Those of a whole run, from the end of power-up's reset. `pins` holds inputs and outputs."""
    if pins.end <= -chip.boot_time:
        return []
    name, pins = setup.name, pins.between(-chip.boot_time, pins.end)
    warnings = TimingChecker(name, chip.rules, parameters=setup.parameters).feed(pins)
    checker, watcher = PartChecker(chip, name), chip.watcher(name) if chip.watcher else None
    for start, end, steady in _steady_spans(parts, pins.start, pins.end):
        warnings += checker.feed(max(start, 0), steady)
        if watcher:
            warnings += watcher.feed(pins.between(start, end), steady)
    return warnings


def _steady_spans(parts: ChangingParts, start: int, end: int) -> Iterator[tuple[int, int, Parts]]:
    traces = {name: part if isinstance(part, Trace) else Trace.constant(part) for name, part in parts.items()}
    cuts = sorted({start}.union(*(trace.between(start, end).times.tolist() for trace in traces.values())))
    for first, last in zip(cuts, [*cuts[1:], end], strict=True):
        yield first, last, {name: trace.at(first) for name, trace in traces.items()}
