"""The duty of each PWM period of one channel. All times here are PWM periods since ON rose."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

from ledverif.models.an30259.registers import ChannelCodes

PERIOD = 128
"""Reference ticks in a PWM period, and so the duty of constant mode."""
UP, DOWN = 1, -1


@dataclass(frozen=True)
class Half:
    """Slopes 1 and 2, or 3 and 4."""

    total: int
    first_duty: int
    slopes: tuple[tuple[int, int], ...]
    """The duty at which each ends, and its step time."""


@dataclass(frozen=True)
class Plan:
    """A channel's registers as duties and times."""

    delay: int
    constant: bool
    min: int
    max: int
    halves: Mapping[int, Half]

    @staticmethod
    def of(codes: ChannelCodes, parameters: Mapping[str, int]) -> Plan:
        step_unit = parameters["STEP_PERIODS"]
        long_unit = step_unit * parameters["LONG_STEPS"]
        delay_unit = step_unit * parameters["SHORT_STEPS"] if codes.dlysel else long_unit
        dt1, dt2, dt3, dt4 = (step_unit * dt or 1 for dt in (codes.dt1, codes.dt2, codes.dt3, codes.dt4))
        top = 8 * codes.max + 7
        middle = top if codes.mid >= codes.max else 8 * codes.mid + 7 if codes.mid else 0
        bottom = middle if codes.min >= min(codes.mid, codes.max) else 8 * codes.min
        halves = {
            UP: Half(codes.tt1 * long_unit, bottom, ((middle, dt1), (top, dt2))),
            DOWN: Half(codes.tt2 * long_unit, top, ((middle, dt3), (bottom, dt4))),
        }
        return Plan(codes.delay * delay_unit, not codes.slope, bottom, top, halves)


class Fade:
    """Works out a channel's duties a whole slope at a time."""

    def __init__(self) -> None:
        self._decided = 0
        self._waiting = True
        self._direction: int | None = None
        self._half_start = 0
        self._starts = [0]
        self._duties = [0]

    def extend(self, plan: Plan, end: int) -> tuple[list[int], list[int]]:
        """Decide the periods before `end`. Gives when each duty starts, and the duties.

        The first is the duty that was already showing, so it may have started long ago.
        """
        self._starts, self._duties = self._starts[-1:], self._duties[-1:]
        while self._decided < end:
            self._decided = self._decide(plan, self._decided, end)
        return self._starts, self._duties

    def _decide(self, plan: Plan, now: int, end: int) -> int:
        """Decide from `now` for as long as one rule holds. Gives the first period left open."""
        if self._waiting and now < plan.delay:
            return min(plan.delay, end)
        self._waiting = False
        if plan.constant:
            self._direction = None
            self._show(now, PERIOD)
            return end
        if self._direction is None or now >= self._half_start + plan.halves[self._direction].total:
            return self._begin_half(plan, now, end)
        if not plan.min <= self._duties[-1] <= plan.max:
            self._show(now, min(max(self._duties[-1], plan.min), plan.max))
            return now + 1
        half = plan.halves[self._direction]
        end = min(end, self._half_start + half.total)
        self._ramp(half, self._direction, now, end)
        return end

    def _begin_half(self, plan: Plan, now: int, end: int) -> int:
        order = (DOWN, UP) if self._direction == UP else (UP, DOWN)
        self._direction = next((direction for direction in order if plan.halves[direction].total), None)
        if self._direction is None:
            self._show(now, plan.min)
            return end
        self._half_start = now
        self._show(now, plan.halves[self._direction].first_duty)
        return now + 1

    def _ramp(self, half: Half, direction: int, now: int, end: int) -> None:
        for last_duty, step_time in half.slopes:
            duties = range(self._duties[-1] + direction, last_duty + direction, direction)
            starts = range(max(self._starts[-1] + step_time, now), end, step_time)[: len(duties)]
            self._starts += starts
            self._duties += duties[: len(starts)]
            if len(starts) < len(duties):
                return

    def _show(self, now: int, duty: int) -> None:
        self._starts.append(now)
        self._duties.append(duty)
