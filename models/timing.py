"""A datasheet's timing table as data. `ledverif.scoreboards.timing` checks it."""

from collections.abc import Callable
from dataclasses import dataclass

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

    def select(window: Window) -> Times:
        times = events(window)
        for pin, level in levels.items():
            times = times[window[pin].before(times) == level]
        return times

    return select


def period(name: str, meaning: str, events: Events, minimum: int) -> Rule:
    """A least time from each event to the next."""
    return Rule(name, meaning, events, events, minimum)
