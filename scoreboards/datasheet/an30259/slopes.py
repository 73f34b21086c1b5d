"""Holds measured duties to a fade's settings.

The duties are cut where they turn, and each climb is timed from its own first step. So it does not matter
whether a chip holds a duty before it steps or after. Any one step may seem a period early or late, since
the PWM's phase is free; that allowance does not add up from step to step.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ledverif.models.trace import Times
from ledverif.scoreboards.datasheet.an30259 import requirements as asks
from ledverif.scoreboards.datasheet.an30259.fade import Fade, Half
from ledverif.scoreboards.datasheet.an30259.figures import STEP_PERIODS
from ledverif.scoreboards.datasheet.an30259.periods import Duties
from ledverif.scoreboards.datasheet.ledger import Ledger
from ledverif.scoreboards.datasheet.requirement import Requirement

Bounds = tuple[int, int]
"""The earliest and the latest period in which something may have happened."""


@dataclass(frozen=True)
class Climb:
    """Periods from `begin` through which the duty moves one way. Falling duties are negated."""

    half: Half
    begin: int
    least: Times
    most: Times
    turns: bool
    """Whether the duty is then seen to go the other way."""

    @staticmethod
    def find(duties: Duties, half: Half, begin: int) -> Climb:
        least, most = duties.least[begin:], duties.most[begin:]
        if not half.rising:
            least, most = -most, -least
        peak = np.maximum.accumulate(least)
        back = np.flatnonzero(most < peak)
        length = back[0] if len(back) else len(peak)
        floor = np.minimum.accumulate(most[:length][::-1])[::-1]
        return Climb(half, begin, peak[:length], floor, bool(len(back)))

    @property
    def peak(self) -> int:
        return int(self.least[-1])

    @property
    def end(self) -> int:
        return self.begin + len(self.least)

    def arrival(self, duty: int) -> Bounds:
        return self.begin + int(self.most.searchsorted(duty)), self.begin + int(self.least.searchsorted(duty))


class Slopes:
    """Judges one channel through one span."""

    def __init__(self, ledger: Ledger, name: str, fade: Fade, duties: Duties) -> None:
        self._ledger, self._name, self._fade, self._duties = ledger, name, fade, duties

    def judge(self, from_start: bool) -> None:
        """Stops at the first turn that is out of place, since nothing after it can be named."""
        fade, begin, whole = self._fade, 0, from_start
        timed: list[Climb] = []
        half = fade.rise
        while True:
            climb = Climb.find(self._duties, half, begin)
            if not begin and not whole and climb.peak <= climb.most[0] and half.rising and climb.turns:
                half = fade.fall
                continue
            self._judge_steps(climb, half.first if whole else int(climb.most[0]))
            settled = half.completes or (half.cut_in_first_slope and (whole or self._both_settled()))
            if settled and not self._judge_peak(climb, whole):
                return
            timed = [*timed[-2:], climb] if whole and climb.peak > half.first else []
            self._judge_totals(timed, settled)
            if not climb.turns or (not settled and not self._turned_in_time(climb, whole)):
                return
            begin, whole = climb.arrival(climb.peak)[1], settled
            half = fade.fall if half.rising else fade.rise

    def judge_limits(self) -> None:
        duties, fade = self._duties, self._fade
        for requirement, beyond, duty, limit in (
            (asks.DUTY_MAX, duties.least > fade.top, duties.least, fade.top),
            (asks.DUTY_MIN, duties.most < fade.bottom, duties.most, fade.bottom),
        ):
            self._ledger.equal(requirement, duties.times[beyond], duty[beyond], limit, what=self._name)

    def judge_start(self) -> None:
        """The first whole pulse is at DUTYMIN, unless the duty moves every period."""
        duties, first = self._duties, self._fade.bottom
        if first and self._fade.rise.total and self._fade.rise.first_step > 1:
            self._count(asks.DUTY_MIN, 1, (duties.least[1], duties.most[1]), first, first, "first duty")

    def judge_shape(self, requirement: Requirement) -> None:
        """Our reading of all that is open, from the first pulse to the first doubt about the count."""
        duties, shape = self._duties, self._fade.shape()
        sure = int(np.count_nonzero(duties.miscount == 0))
        periods = np.arange(sure) + (shape > 0).argmax() - (duties.most > 0).argmax()
        near = [shape[np.maximum(periods + offset, 0) % len(shape)] for offset in (-1, 0, 1)]
        least, most = duties.least[:sure], duties.most[:sure]
        low, high = np.min(near, axis=0), np.max(near, axis=0)
        self._ledger.within(
            requirement,
            duties.times[:sure],
            (least + most) / 2,
            low,
            high,
            error=(most - least) / 2,
            what=self._name,
        )

    def _both_settled(self) -> bool:
        return all(half.completes or half.cut_in_first_slope for half in (self._fade.rise, self._fade.fall))

    def _judge_steps(self, climb: Climb, start: int) -> None:
        half = climb.half
        # The step after the last one seen is timed too, in case it is overdue.
        last = min(half.reached, climb.peak + (not climb.turns and climb.most[-1] == climb.peak))
        for slope, (low, high) in enumerate(((half.first, half.middle), (half.middle, half.last))):
            step, origin = half.steps[slope], max(low, start) + 1
            what = f"slope {slope + (1 if half.rising else 3)}, a step"
            requirement, unit = (asks.STEP, STEP_PERIODS) if step > 1 else (asks.FASTEST_STEP, 1)
            what += f" over DT = {step // unit}" if step > unit else ""
            for duty in range(origin + 1, min(high, last) + 1):
                units = (duty - origin) * step // unit
                self._time(requirement, climb, origin, climb, duty, units * unit, units * unit, what, units)
        if start < half.middle < last and half.steps[0] != half.steps[1]:
            # From the slope's first step, since the level of the corner is in question.
            before = (half.middle - start - 1) * half.steps[0]
            low, high = before + min(half.steps), before + sum(half.steps) + 1
            self._time(
                asks.DUTY_MID,
                climb,
                start + 1,
                climb,
                half.middle + 1,
                low,
                high,
                "first step to DUTYMID's end",
            )

    def _judge_peak(self, climb: Climb, whole: bool) -> bool:
        """Whether the climb ends where it should, or may yet."""
        half = climb.half
        cut = asks.RISE_CUT if half.rising else asks.FALL_CUT
        limit = asks.DUTY_MAX if half.rising else asks.DUTY_MIN
        allowed = half.arrivals()[-1] + half.steps[0] if half.completes else half.total
        started = climb.arrival(half.first + 1)[1] if whole else climb.begin
        overdue = self._elapsed((started, started), (climb.end, climb.end))[0] > allowed + 2
        highest = int(climb.most[-1]) if not climb.turns else self._highest(climb)
        if highest < half.last - 8 and (climb.turns or overdue):
            what = f"{self._name} {'turned back' if climb.turns else 'stayed'} at a duty of {abs(highest)}"
            time = self._duties.times[min(climb.end, len(self._duties.times) - 1)]
            blamed = asks.DIRECTION if half.completes or highest < half.reached else cut
            self._ledger.holds(blamed, time, False, f"{what}, short of {abs(half.last)}")
            return False
        if climb.turns or overdue:
            bounds = sorted((abs(climb.peak), abs(highest)))
            self._count(limit, climb.end - 1, (bounds[0], bounds[1]), abs(half.last), abs(half.last), "duty")
            if not climb.peak <= half.last <= highest:
                return False
            self._ledger.holds(asks.DIRECTION, self._duties.times[climb.begin], True, "")
        if whole and not half.completes and climb.peak == half.last:
            low, beyond = half.total - half.steps[0], half.reached + 3
            self._time(
                cut, climb, half.first + 1, climb, half.last, low, half.total, "first step to the jump"
            )
            if beyond < half.last:
                self._time(cut, climb, beyond, climb, half.last, 0, 0, "the jump")
        return True

    def _highest(self, climb: Climb) -> int:
        periods = slice(climb.begin, climb.end)
        return int(
            self._duties.most[periods].max() if climb.half.rising else -self._duties.least[periods].min()
        )

    def _turned_in_time(self, climb: Climb, whole: bool) -> bool:
        """For a half that is cut in its second slope, where the datasheet does not say how it ends."""
        half, other = climb.half, self._fade.fall if climb.half.rising else self._fade.rise
        length = self._elapsed((climb.begin, climb.begin), (climb.end, climb.end))[1]
        early = (whole or climb.begin > 0) and length < half.total - sum(half.steps) - sum(other.steps) - 2
        if early:
            what = f"{self._name} turned back at a duty of {abs(climb.peak)}"
            self._ledger.holds(asks.DIRECTION, self._duties.times[climb.end], False, what)
        return not early

    def _judge_totals(self, climbs: list[Climb], settled: bool) -> None:
        """Times the latest of these whole climbs from the ones before it, and its end if that is overdue."""
        if not climbs:
            return
        latest = climbs[-1]
        if len(climbs) > 1:
            self._judge_total(climbs[-2], latest.arrival(latest.half.first + 1), latest.half)
        if len(climbs) > 2:
            total, duty = self._fade.rise.total + self._fade.fall.total, latest.half.first + 1
            self._time(asks.REPEAT, climbs[-3], duty, latest, duty, total, total, "a round")
        if settled and not latest.turns and latest.peak == latest.half.last:
            rising = latest.half.rising
            at_peak = (self._duties.least if rising else -self._duties.most) >= latest.peak
            waiting = int(np.flatnonzero(at_peak)[-1]) + 1
            self._judge_total(latest, (waiting, _UNSEEN), self._fade.fall if rising else self._fade.rise)

    def _judge_total(self, climb: Climb, next_step: Bounds, following: Half) -> None:
        half = climb.half
        low, high = half.total - half.longest_first_step - 1, half.total + following.longest_first_step + 1
        elapsed = self._elapsed(climb.arrival(half.first + 1), next_step)
        requirement = asks.RISE_TIME if half.rising else asks.FALL_TIME
        self._count(requirement, next_step[0], elapsed, low, high, "first step to the next half's")

    def _time(
        self,
        requirement: Requirement,
        earlier: Climb,
        origin: int,
        later: Climb,
        duty: int,
        low: int,
        high: int,
        what: str,
        per: int = 1,
    ) -> None:
        """The periods from one duty's arrival to another's."""
        arrival = later.arrival(duty)
        elapsed = self._elapsed(
            earlier.arrival(origin), arrival if duty <= later.peak else (arrival[0], _UNSEEN)
        )
        self._count(requirement, arrival[0], elapsed, low - 1, high + 1, what, per)

    def _elapsed(self, start: Bounds, end: Bounds) -> Bounds:
        counts = self._duties.miscount.take((start[0], end[1]), mode="clip")
        doubt = abs(int(counts[1] - counts[0]))
        return end[0] - start[1] - doubt, end[1] - start[0] + doubt

    def _count(
        self,
        requirement: Requirement,
        period: int,
        seen: Bounds,
        low: int,
        high: int,
        what: str,
        per: int = 1,
    ) -> None:
        """Enters a count that lies within `seen`. One that is still running tells only if it is too great."""
        time = self._duties.times.take(period, mode="clip")
        if seen[1] > _UNSEEN // 2:
            if seen[0] <= high:
                return
            seen, what = (seen[0], seen[0]), f"{what}, so far"
        value, error = (seen[0] + seen[1]) / 2, (seen[1] - seen[0]) / 2
        if error and low <= seen[0] and seen[1] <= high:
            error = 0  # Spares the sums below a rounding at the very limit.
        self._ledger.within(
            requirement,
            time,
            value / per,
            low / per,
            high / per,
            error=error / per * (1 + 1e-9),
            what=f"{self._name}, {what}",
        )


_UNSEEN = 2**40
"""Stands for the period of something that has not happened yet."""
