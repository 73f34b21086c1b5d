"""Checks a datasheet's timing rules on whole arrays of edges."""

from collections.abc import Mapping, Sequence
from functools import cache

import numpy as np

from ledverif.models.spikes import SpikeFilter
from ledverif.models.timing import Rule
from ledverif.models.units import format_time
from ledverif.models.warning import ChipWarning
from ledverif.models.window import Window

_LONG_AGO = -(2**61)


class TimingChecker:
    """`slack` is how far a measured time may be off: one sample of a capture, and 0 in a simulation."""

    def __init__(
        self, chip: str, rules: Sequence[Rule], slack: int = 0, parameters: Mapping[str, int] | None = None
    ) -> None:
        on = {name for name, value in (parameters or {}).items() if value}
        rules = [rule for rule in rules if all((name in on) == want for name, want in rule.only_with.items())]
        self._chip = chip
        self._rules = rules
        self._slack = slack
        self._latest = [_LONG_AGO] * len(rules)
        self._spikes = {pin: width for rule in rules for pin, width in rule.spikes.items()}
        self._filters: dict[str, SpikeFilter] = {}

    def feed(self, pins: Window) -> list[ChipWarning]:
        """One warning for each rule that is broken in this window."""
        if self._spikes:
            pins = self._without_spikes(pins)
        find = cache(lambda events: events(pins))
        warnings = []
        for index, rule in enumerate(self._rules):
            since, until, carried = find(rule.since), find(rule.until), self._latest[index]
            if len(since):
                self._latest[index] = int(since[-1])
            if not len(until):
                continue
            starts = np.concatenate(([carried], since))
            starts = (
                starts[:-1] if rule.since is rule.until else starts[np.searchsorted(since, until, "right")]
            )
            gaps = until - starts
            broken = gaps < rule.minimum - self._slack
            if rule.maximum is not None:
                broken |= (gaps > rule.maximum + self._slack) & (starts != _LONG_AGO)
            if broken.any():
                first = broken.argmax()
                warnings.append(self._warning(rule, int(until[first]), int(gaps[first]), int(broken.sum())))
        return warnings

    def _without_spikes(self, pins: Window) -> Window:
        """The window ends a little early: its last edges may yet turn out to be spikes."""
        if not self._filters:
            self._filters = {
                pin: SpikeFilter(pins[pin].initial, width) for pin, width in self._spikes.items()
            }
        lag = max(self._spikes.values())
        start, end = pins.start - lag, pins.end - lag
        clean = {pin: line.feed(pins[pin], end).between(start, end) for pin, line in self._filters.items()}
        return Window(start, end, clean)

    def _warning(self, rule: Rule, time: int, gap: int, count: int) -> ChipWarning:
        if rule.maximum is not None and gap > rule.maximum:
            limit = f"at most {format_time(rule.maximum)}"
        else:
            limit = f"at least {format_time(rule.minimum)}"
        detail = f"{rule.meaning} is {format_time(gap)}, and must be {limit}"
        return ChipWarning(time, self._chip, rule.name, detail, count)
