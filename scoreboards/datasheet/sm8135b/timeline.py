"""The chip's phase at every instant.

The inputs say when each phase may begin and end. Within that, the first output to move says when it did.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from enum import Enum, IntEnum, auto

import numpy as np

from ledverif.models.clock import NEVER
from ledverif.models.trace import UNKNOWN, Times, Trace
from ledverif.scoreboards.datasheet.allowance import ever
from ledverif.scoreboards.datasheet.sm8135b.counter import counts
from ledverif.scoreboards.datasheet.sm8135b.figures import (
    EN_HOLD_MAX,
    EN_HOLD_MIN,
    FIRST_DARK_COUNT,
    PATIENCE,
    POWER_ON_RESET_MAX,
    PROMPT,
    SOFT_START_MAX,
    SOFT_START_MIN,
    X1,
    X1_5,
)
from ledverif.scoreboards.datasheet.sm8135b.heat import Heat, heat_of
from ledverif.scoreboards.datasheet.sm8135b.host import Enabling, Supply, enablings, supplies
from ledverif.scoreboards.datasheet.sm8135b.pins import Pins


class Phase(IntEnum):
    UNSURE = 0
    UNPOWERED = auto()
    STANDBY = auto()
    WAKING = auto()
    """EN is high, and the power-on reset may be over."""
    SOFT_START = auto()
    LIGHTING = auto()
    """Soft start may be over, but no pin shows it."""
    LIT = auto()
    STOPPING = auto()
    """The EN hold may be over, but no pin shows it."""
    OVERHEATED = auto()
    RECOVERING = auto()


class Timer(Enum):
    POWER_ON_RESET = auto()
    SOFT_START = auto()
    RECOVERY = auto()
    EN_HOLD = auto()


@dataclass(frozen=True)
class Wait:
    """How long one pin took to show the end of a timer. If it never did, how long we watched."""

    timer: Timer
    pin: str
    since: int
    until: int
    answered: bool


@dataclass(frozen=True)
class Timeline:
    phase: Trace
    count: Trace
    """Pulses since standby, modulo 16. `UNKNOWN` where the datasheet or the observation leaves it open."""
    count_by_our_reading: Trace
    heat: Trace
    enablings: list[Enabling]
    waits: list[Wait]


@dataclass
class _Painting:
    """A trace in the making. Each stroke covers all time from its start on."""

    points: list[tuple[int, int]] = field(default_factory=list)

    def paint(self, start: int, value: int) -> None:
        while self.points and self.points[-1][0] >= start:
            self.points.pop()
        self.points.append((start, int(value)))

    def copy(self, trace: Trace, start: int) -> None:
        self.paint(start, trace.at(start))
        self.points.extend(trace.between(start + 1, NEVER))

    def trace(self) -> Trace:
        return Trace.from_points(self.points[0][1], self.points)


def timeline_of(pins: Pins) -> Timeline:
    return _Survey(pins).timeline()


class _Survey:
    def __init__(self, pins: Pins) -> None:
        self._pins = pins
        self._heat = heat_of(pins)
        self._overheated = self._heat.map(lambda heat: heat != Heat.SAFE)
        self._phase = _Painting([(0, Phase.UNPOWERED.value)])
        self._count = Trace.constant(UNKNOWN)
        self._waits: list[Wait] = []
        mode, pumping, light = pins.mode, pins.pumping, pins.light
        self._wakings: dict[str, Times] = {}
        self._lightings: dict[str, Times] = {}
        self._signs_of_life: dict[str, Trace] = {}
        if light is not None:
            self._lightings["DIN"], self._signs_of_life["DIN"] = light.rises(), light
        if mode is not None:
            self._wakings["MODE"], self._signs_of_life["MODE"] = mode.rises(), mode.map(lambda now: now != 0)
            self._lightings["MODE"] = mode.times[(mode.levels[:-1] == X1_5) & (mode.values == X1)]
        elif pumping is not None:
            self._wakings["PUMP"], self._lightings["PUMP"] = pumping.rises(), pumping.falls()

    def timeline(self) -> Timeline:
        stated, reading = _Painting([(0, UNKNOWN)]), _Painting([(0, UNKNOWN)])
        every = []
        for supply in supplies(self._pins):
            self._power_up(supply)
            for enabling in enablings(self._pins, supply):
                self._count, by_our_reading = counts(self._pins, enabling, self._overheated)
                stated.copy(self._count, enabling.start)
                reading.copy(by_our_reading, enabling.start)
                self._follow(enabling)
                every.append(enabling)
            if supply.off < self._pins.end:
                lasting = not ever(self._pins.input("POR_N"), supply.off, supply.off + PROMPT - 1)
                self._phase.paint(supply.off, Phase.UNPOWERED if lasting else Phase.UNSURE)
        return Timeline(self._phase.trace(), stated.trace(), reading.trace(), self._heat, every, self._waits)

    def _power_up(self, supply: Supply) -> None:
        self._phase.paint(supply.on, Phase.UNSURE)
        self._phase.paint(supply.on + (0 if supply.from_reset else EN_HOLD_MAX), Phase.STANDBY)

    def _follow(self, enabling: Enabling) -> None:
        surely_on_until = min(enabling.end, enabling.released + EN_HOLD_MIN, enabling.legal_until)
        heat = self._heat.between(enabling.start + 1, min(enabling.end, enabling.released + EN_HOLD_MAX))
        # Whether standby forgets a shutdown is open.
        before, first = None, Heat.UNSURE if heat.initial == Heat.COOLING else heat.initial
        ends = np.minimum(np.append(heat.times, NEVER), surely_on_until).tolist()
        for (start, now), end in zip([(enabling.start, first), *heat], ends, strict=True):
            if now != Heat.SAFE:
                self._phase.paint(start, Phase.UNSURE if now == Heat.UNSURE else Phase.OVERHEATED)
            elif before is None and enabling.from_standby:
                self._soft_start(Timer.SOFT_START, *self._wake(enabling, end), end)
            elif before in (Heat.HOT, Heat.COOLING) and start > enabling.start + POWER_ON_RESET_MAX:
                self._soft_start(Timer.RECOVERY, start, start, end)
            else:
                self._phase.paint(start, Phase.UNSURE)
                self._phase.paint(start + POWER_ON_RESET_MAX + SOFT_START_MAX, Phase.LIT)
            before = now
        if enabling.legal_until < NEVER:
            self._phase.paint(enabling.legal_until, Phase.UNSURE)
            self._phase.paint(enabling.released + EN_HOLD_MAX, Phase.STANDBY)
        elif enabling.released < NEVER:
            self._stop(enabling)

    def _wake(self, enabling: Enabling, end: int) -> tuple[int, int]:
        """The earliest and the latest that soft start began."""
        if enabling.powered is None:
            return enabling.start, enabling.start
        self._phase.paint(enabling.start, Phase.WAKING)
        latest = enabling.powered + POWER_ON_RESET_MAX
        for pin, wakings in self._wakings.items():
            wait = _wait(Timer.POWER_ON_RESET, pin, wakings, enabling.start, end)
            if enabling.start == enabling.powered:
                self._waits.append(wait)
            if wait.answered:
                return wait.until, wait.until
        return enabling.start, latest

    def _soft_start(self, timer: Timer, earliest: int, latest: int, end: int) -> None:
        """Paint a soft start that began between two times, and the light that follows."""
        waits = [_wait(timer, pin, times, earliest, end) for pin, times in self._lightings.items()]
        waits = [wait for wait in waits if self._shows_soft_start(wait)]
        answers = [wait.until for wait in waits if wait.answered]
        lit = min([*answers, latest + SOFT_START_MAX])
        if timer is Timer.RECOVERY:
            self._phase.paint(earliest, Phase.RECOVERING)
        else:
            self._phase.paint(latest, Phase.SOFT_START)
            surely_starting = max([earliest + SOFT_START_MIN, latest, *(wait.until for wait in waits)])
            self._phase.paint(surely_starting, Phase.LIGHTING)
        self._phase.paint(lit, Phase.LIT)
        if earliest == latest:
            self._waits += waits

    def _shows_soft_start(self, wait: Wait) -> bool:
        """Whether nothing but the end of soft start can have decided when this pin moved."""
        length = wait.until - wait.since
        if wait.pin != "DIN":
            # The boost may rightly stay at ×1.5, until a mode reset or standby.
            return wait.answered and length <= SOFT_START_MAX
        if wait.answered and length < SOFT_START_MIN:
            return True
        count = self._count.between(wait.since + SOFT_START_MIN - self._pins.prompt, wait.until + 1).levels
        if (count >= FIRST_DARK_COUNT).any() or not self._pins.can_light.at(wait.since):
            return False
        return UNKNOWN not in count or (wait.answered and length <= SOFT_START_MAX)

    def _stop(self, enabling: Enabling) -> None:
        released = enabling.released
        waits = []
        if not ever(self._overheated, released, released + EN_HOLD_MAX):
            # Near the dark counts, the last pulses may themselves put the LEDs out, or light them.
            recent = self._count.between(released - PATIENCE, released + 1).levels
            ordinary = np.isin(recent, range(FIRST_DARK_COUNT)).all()
            alive_at = released - 1 if ordinary else released + EN_HOLD_MIN - self._pins.prompt
            for pin, alive in self._signs_of_life.items():
                if alive.at(alive_at):
                    waits.append(_wait(Timer.EN_HOLD, pin, alive.falls(), released, enabling.end, alive_at))
        self._waits += waits
        if not waits:
            self._phase.paint(released + EN_HOLD_MIN, Phase.STOPPING)
        answers = [wait.until for wait in waits if wait.answered]
        self._phase.paint(min([*answers, released + EN_HOLD_MAX]), Phase.STANDBY)


def _wait(timer: Timer, pin: str, events: Times, since: int, end: int, not_before: int = 0) -> Wait:
    """The wait from `since` for the next of these events, given up at `end`."""
    index = events.searchsorted(max(since, not_before))
    answered = bool(index < len(events) and events[index] < end)
    return Wait(timer, pin, since, int(events[index]) if answered else max(end, since), answered)
