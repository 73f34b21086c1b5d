"""A datasheet's timing table as data. `TimingChecker` checks it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from ledverif.models.trace import Times
from ledverif.models.window import Window

Events = Callable[[Window], Times]
"""Picks instants, in order, from a window that holds a chip's inputs and outputs."""


@dataclass(frozen=True)
class Rule:
    """Each `until` event comes at least `minimum`, and at most `maximum`, after the latest `since` event.

    A `since` event at the same instant counts, and gives zero, unless both are the same object (a period).
    """

    name: str
    meaning: str
    since: Events
    until: Events
    minimum: int = 0
    maximum: int | None = None
    spikes: Mapping[str, int] = field(default_factory=dict, compare=False)
    """The longest pulse to ignore on each pin. If a chip's rules name any pins here, they see no others."""
    only_with: Mapping[str, bool] = field(default_factory=dict, compare=False)
    """The core's options that have to be on, or off, for the rule to hold."""


def rises(pin: str) -> Events:
    """The rising edges of a pin."""
    return lambda window: window[pin].rises()


def falls(pin: str) -> Events:
    """The falling edges of a pin."""
    return lambda window: window[pin].falls()


def changes(pin: str) -> Events:
    """Every edge of a pin."""
    return lambda window: window[pin].times


def when(events: Events, **levels: int) -> Events:
    """Those of the events just before which the named pins had these levels."""
    return _select(events, levels, "right")


def leaving(events: Events, **levels: int) -> Events:
    """Those of the events just after which the named pins have these levels."""
    return _select(events, levels, "left")


def _select(events: Events, levels: dict[str, int], side: Literal["left", "right"]) -> Events:
    def select(window: Window) -> Times:
        pins = [(window[pin], level) for pin, level in levels.items()]
        for pin, level in pins:
            if not len(pin) and pin.initial != level:
                return pin.times
        times = events(window)
        for pin, level in pins:
            if len(pin) and len(times):
                # The pin's few edges are looked up among the many events, not the other way round.
                bounds = np.concatenate(([0], times.searchsorted(pin.times, side), [len(times)]))
                times = times[np.repeat(pin.levels == level, bounds[1:] - bounds[:-1])]
        return times

    return select


def period(name: str, meaning: str, events: Events, minimum: int) -> Rule:
    """A least time from each event to the next."""
    return Rule(name, meaning, events, events, minimum)
