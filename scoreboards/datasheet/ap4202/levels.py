"""The level that the datasheet asks of each channel at each moment, and on what grounds."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np

from ledverif.models.trace import UNKNOWN, Trace
from ledverif.scoreboards.datasheet.ap4202 import requirements as r
from ledverif.scoreboards.datasheet.ap4202.figures import EVERY_CHANNEL, SETTING_ERROR
from ledverif.scoreboards.datasheet.ap4202.run import Run
from ledverif.scoreboards.datasheet.requirement import Requirement, Verdict


@cache
def grounds_of(*requirements: Requirement) -> int:
    """A set of requirements as bits, so that a trace can hold it. A trace has room for 63."""
    return sum(1 << r.REQUIREMENTS.index(requirement) for requirement in set(requirements))


OPEN = grounds_of(*(each for each in r.REQUIREMENTS if each.breach is Verdict.DIFFERS))


def requirements_in(grounds: int) -> Iterator[Requirement]:
    return (each for bit, each in enumerate(r.REQUIREMENTS) if grounds >> bit & 1)


class Level(NamedTuple):
    """If any of its grounds is an open matter, the value is only our reading."""

    value: int = UNKNOWN
    grounds: int = 0

    def tells_from(self, value: int) -> bool:
        """Whether the light would show which of the two a chip has."""
        return UNKNOWN not in (self.value, value) and abs(self.value - value) > 2 * SETTING_ERROR

    def on(self, grounds: int) -> Level:
        """The same value on new grounds. What was open stays so."""
        return Level(self.value, self.grounds & OPEN | grounds)


@dataclass(frozen=True)
class Due:
    """One channel's levels and their grounds."""

    levels: Trace
    grounds: Trace

    def during(self, start: int, end: int, level: Level) -> Due:
        """With another level from `start` to `end`."""
        span = Trace.of(0, [start, end], [1, 0])
        return Due(
            Trace.combine(lambda on, old: np.where(on, level.value, old), span, self.levels),
            Trace.combine(lambda on, old: np.where(on, level.grounds, old), span, self.grounds),
        )

    def testing(self, start: int, end: int, requirement: Requirement) -> Due:
        """With one more ground for whatever light is due from `start` to `end`."""
        span = Trace.of(0, [start, end], [grounds_of(requirement), 0])
        grounds = Trace.combine(lambda new, old, n: old | new * (n > 0), span, self.grounds, self.levels)
        return Due(self.levels, grounds)


class Memory:
    """Follows the levels that a chip stores and shows. Its methods are called in time order."""

    def __init__(self, run: Run) -> None:
        self._first = Level(0, grounds_of(r.RESET)) if run.from_power_on else Level()
        self.stored = [self._first for _ in EVERY_CHANNEL]
        self.shown = list(self.stored)
        self._history: list[list[tuple[int, Level]]] = [[] for _ in EVERY_CHANNEL]
        self._supply_events = sorted(
            [(time, r.RESET) for time in run["POR_N"].times.tolist()]
            + [(time, r.SUPPLY_DATA) for time in run["UVLO"].rises().tolist()]
            + [(time, r.HEAT_DATA) for time in run["TSD"].rises().tolist()],
            key=lambda event: -event[0],
        )

    def advance(self, now: int) -> None:
        """Apply what resets, supply dips and overheating have done by now."""
        while self._supply_events and self._supply_events[-1][0] <= now:
            time, requirement = self._supply_events.pop()
            grounds = grounds_of(requirement)
            for channel in EVERY_CHANNEL:
                if requirement is r.RESET:
                    self.load(time, channel, Level(0, grounds))
                elif self.stored[channel].value or self.shown[channel].value:
                    self.stored[channel] = self.stored[channel].on(grounds)
                    self._record(time, channel, self.shown[channel].on(grounds))

    def show(self, time: int, channel: int, level: Level) -> None:
        """A level too like the last one proves nothing about the command that set it."""
        old = self.shown[channel]
        if level == old or (level.value == old.value and not (level.grounds | old.grounds) & OPEN):
            return
        if old.value != UNKNOWN and not old.tells_from(level.value):
            level = level.on(0)
        self._record(time, channel, level.on(level.grounds | grounds_of(r.OFF) * (level.value == 0)))

    def load(self, time: int, channel: int, level: Level) -> None:
        self.stored[channel] = level
        self.show(time, channel, level)

    def keep(self, time: int, channel: int, grounds: int) -> None:
        """The channel must go on as it is, on these grounds."""
        self._record(time, channel, self.shown[channel].on(grounds))

    def forget(self, time: int) -> None:
        for channel in EVERY_CHANNEL:
            self.load(time, channel, Level())

    def dues(self, end: int) -> list[Due]:
        self.advance(end)
        return [
            Due(
                Trace.from_points(self._first.value, ((time, level.value) for time, level in history)),
                Trace.from_points(self._first.grounds, ((time, level.grounds) for time, level in history)),
            )
            for history in self._history
        ]

    def _record(self, time: int, channel: int, level: Level) -> None:
        if level != self.shown[channel]:
            self.shown[channel] = level
            self._history[channel].append((time, level))
