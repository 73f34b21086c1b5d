"""Holds all of each channel's time to the level that is due."""

from __future__ import annotations

from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from ledverif.models.trace import UNKNOWN, Times, Trace, Values
from ledverif.models.units import format_time
from ledverif.scoreboards.datasheet.ap4202 import requirements as r
from ledverif.scoreboards.datasheet.ap4202.figures import CHANNELS, FULL, SETTING_ERROR
from ledverif.scoreboards.datasheet.ap4202.levels import OPEN, Due, grounds_of, requirements_in
from ledverif.scoreboards.datasheet.ap4202.periods import Pace, cycles_of, judge_periods
from ledverif.scoreboards.datasheet.ap4202.run import Flags, Run, earliest, latest
from ledverif.scoreboards.datasheet.ledger import Ledger
from ledverif.scoreboards.datasheet.requirement import Requirement

_NEAR_MISS = 4
"""A level this few LSB off is the PWM's fault, and not the command's."""


@dataclass(frozen=True)
class Sights:
    """Measurements of a level: from whole PWM cycles, and from light that lasts too long to be in one."""

    start: Times
    end: Times
    stretch: Values
    due: Values
    seen: Values
    error: Values
    allowed: Values
    is_cycle: Flags

    def __getitem__(self, chosen: Any) -> Sights:
        return Sights(*(getattr(self, field.name)[chosen] for field in fields(self)))

    @property
    def wrong(self) -> Flags:
        return np.asarray(np.abs(self.seen - self.due) - self.error > self.allowed)


class Channel:
    """A channel's time, in stretches from one change to the next. Each is steady once `grace` has passed."""

    def __init__(self, run: Run, name: str, due: Due, pace: Pace, grace: int) -> None:
        self.name, self._run, self._due, self._pace, self._lit = name, run, due, pace, run[name]
        doubts = due.grounds.map(lambda grounds: grounds & OPEN)
        changes = np.unique(np.concatenate((due.levels.times, doubts.times, run["PWMSET"].times)))
        self._changes = np.append(run.start, changes)
        self._levels = np.append(due.levels.initial, due.levels.at(changes))
        self._firm = (np.append(doubts.initial, doubts.at(changes)) == 0) & (self._levels != UNKNOWN)
        self._steady_from = np.append(run.start, changes + grace)
        self._steady_to = np.append(changes - run.resolution, run.end)
        self._grace = grace
        self._slack = 0.5 if run.captured else 0.05
        self.sights = self._look()

    def lateness(self, commands: Times) -> tuple[int, int]:
        """The change that took longest to show, if any was late but then showed unprompted, and how long."""
        worst, sights = (0, 0), self.sights
        # A channel that trips when it must not also lights late, and that is no slow answer.
        suspect = self._due.grounds.at(sights.end - 1) & grounds_of(r.TRIP_DARK, r.TRIP_MODE, r.TRIP_ALONE)
        tripped = sights.stretch[sights.wrong & (suspect != 0)]
        for stretch in np.setdiff1d(sights.stretch[sights.wrong & (sights.stretch > 0)], tripped):
            own = sights[sights.stretch == stretch]
            right = int(own.wrong.argmin())
            changed = self._changes[stretch : stretch + 1]
            if right and not own.wrong[right:].any():
                shown = int(own.end[right - 1])
                if shown < earliest(commands, changed, inclusive=False)[0]:
                    worst = max(worst, (shown - int(changed[0]), int(changed[0])))
        return worst

    def judge(self, ledger: Ledger) -> None:
        sights = self.sights
        grounds = self._due.grounds.at(sights.end - 1)
        firm = grounds & OPEN == 0
        near = sights.is_cycle & (np.abs(sights.seen - sights.due) <= _NEAR_MISS)
        # A wrong chip gets as long to go wrong as a right one gets to go right.
        ripe = sights.end >= latest(self._due.grounds.times, sights.end - 1) + self._grace
        blamed = np.where(firm, grounds, grounds & OPEN) * np.where(sights.wrong, ~near, ripe)
        blamed |= grounds_of(r.DUTY) * (firm & np.where(sights.wrong, blamed == 0, sights.due > 0))
        for requirement in requirements_in(int(np.bitwise_or.reduce(blamed))):
            self._enter(ledger, requirement, sights[blamed & grounds_of(requirement) != 0])
        cycles = sights[sights.is_cycle & firm & _always_pulses(sights.due)]
        judge_periods(self._run, self.name, cycles.start, cycles.end - cycles.start, ledger)
        self._judge_gradations(cycles[~cycles.wrong], ledger)
        self._judge_changeovers(ledger)
        if (~sights.wrong & firm & (sights.stretch > 0)).any():
            ledger.holds(r.LATENCY, self._run.start, True, "")

    def _enter(self, ledger: Ledger, requirement: Requirement, sights: Sights) -> None:
        def what(index: int) -> str:
            due, seen = sights.due[index], sights.seen[index]
            if sights.is_cycle[index]:
                return f"{self.name} shows level {seen:.1f} for {due}"
            lasting = format_time(int(sights.end[index] - sights.start[index]))
            return f"{self.name} is {'lit' if seen > due else 'dark'} for {lasting} at level {due}"

        off_by, allowed = (
            np.where(sights.due, np.round(sights.seen - sights.due, 2) + 0, sights.seen),
            sights.allowed,
        )
        ledger.within(requirement, sights.start, off_by, 0 - allowed, allowed, error=sights.error, what=what)

    def _look(self) -> Sights:
        both = self._cycles(), self._flats()
        sights = Sights(
            *(np.concatenate([getattr(each, field.name) for each in both]) for field in fields(Sights))
        )
        # A pulse or a gap of less than one sample may not be in the capture at all.
        narrowest = (np.minimum(sights.due, FULL - sights.due) - SETTING_ERROR) * self._pace.shortest / FULL
        visible = ~_always_pulses(sights.due) | (narrowest > self._run.resolution)
        sights = sights[(sights.due != UNKNOWN) & visible]
        return sights[np.argsort(sights.end, kind="stable")]

    def _cycles(self) -> Sights:
        start, width, period = cycles_of(self._lit)
        stretch = self._changes.searchsorted(start, "right") - 1
        due = self._levels[stretch]
        error = FULL * self._run.resolution / period
        cycles = Sights(
            start,
            start + period,
            stretch,
            due,
            FULL * (width / period),
            error,
            self._allowed(due),
            period > 0,
        )
        return cycles[
            (start >= self._steady_from[stretch]) & (cycles.end <= self._steady_to[stretch]) & (due != 0)
        ]

    def _pieces(self) -> tuple[Times, Times, Values, Flags]:
        """All of the time, cut at every edge and boundary: starts, ends, stretches, and which are steady."""
        bounds = (self._lit.times, self._due.grounds.times, self._changes, self._steady_from, self._steady_to)
        cuts = np.unique(np.clip(np.concatenate(bounds), self._run.start, self._run.end))
        start, end = cuts[:-1], cuts[1:]
        stretch = self._changes.searchsorted(start, "right") - 1
        return start, end, stretch, (start >= self._steady_from[stretch]) & (end <= self._steady_to[stretch])

    def _flats(self) -> Sights:
        start, end, stretch, steady = self._pieces()
        lit, due = self._lit.at(start) != 0, self._levels[stretch]
        start = np.maximum(latest(self._lit.times, start), self._steady_from[stretch])
        share = np.clip((end - start - self._run.resolution) / self._pace.longest, 1e-9, 1)
        seen = FULL * np.where(lit, share, 1 - share)
        allowed = self._allowed(due)
        too_long = np.where(lit, seen - due, due - seen) > allowed
        flats = Sights(start, end, stretch, due, seen, np.zeros(len(due)), allowed, np.zeros(len(due), bool))
        return flats[steady & (too_long | (share == 1))]

    def _allowed(self, due: Values) -> Values:
        return np.where(due == 0, 0, SETTING_ERROR + self._slack)

    def _judge_gradations(self, cycles: Sights, ledger: Ledger) -> None:
        levels, first, group = np.unique(cycles.due, return_index=True, return_inverse=True)
        seen = np.bincount(group, cycles.seen) / np.bincount(group)
        steps = np.flatnonzero(np.diff(levels) == 1)
        ledger.within(
            r.GRADATIONS,
            cycles.start[first[steps + 1]],
            np.round(seen[steps + 1] - seen[steps], 2),
            low=0.1,
            error=2 * cycles.error.max(initial=0) + self._slack * self._run.captured,
            what=lambda index: f"{self.name}'s step up from level {levels[steps[index]]}",
        )

    def _judge_changeovers(self, ledger: Ledger) -> None:
        """Between two steady stretches, no pulse or gap outlasts those of every level on the way."""
        steady = np.flatnonzero(self._steady_from < self._steady_to)
        start, end, _, settled = self._pieces()
        start, end = start[~settled], end[~settled]
        way = self._steady_to[steady].searchsorted(start, "right") - 1
        if not len(steady) or not len(start):
            return

        def on_the_way(pick: np.ufunc, values: Values) -> Values:
            arrival = values[np.append(steady[1:], len(values) - 1)]
            return np.asarray(pick(pick.reduceat(values, steady), arrival)[way])

        lit = self._lit.at(start) != 0
        most = np.where(
            lit, on_the_way(np.maximum, self._levels), FULL - on_the_way(np.minimum, self._levels)
        )
        most = most + SETTING_ERROR + self._slack
        lasting = end - np.maximum(latest(self._lit.times, start), self._steady_to[steady][way])
        judged = on_the_way(np.minimum, self._firm) & (way >= 0) & (most < FULL)
        wrong = judged & (lasting - self._run.resolution > most / FULL * self._pace.longest)
        if judged.any():
            first = wrong.argmax()
            detail = (
                f"{self.name} is {'lit' if lit[first] else 'dark'} for {format_time(int(lasting[first]))}"
            )
            ledger.holds(r.CHANGEOVER, start[first], not wrong.any(), detail)


def _always_pulses(levels: Values) -> Flags:
    return np.asarray((levels > SETTING_ERROR) & (levels < FULL - SETTING_ERROR))


def judge_light(run: Run, dues: list[Due], pace: Pace, ledger: Ledger) -> None:
    """A chip that is late once is given as long every time, so that it differs and does not fail."""
    wired = [(name, due) for name, due in zip(CHANNELS, dues, strict=True) if name in run]
    channels = [Channel(run, name, due, pace, pace.grace) for name, due in wired]
    commands = run["CSB"].rises() if "CSB" in run else Trace.constant(0).times
    delay, time = max((channel.lateness(commands) for channel in channels), default=(0, 0))
    if delay:
        ledger.holds(r.LATENCY, time, False, f"a change took {format_time(delay)} to show")
        channels = [Channel(run, name, due, pace, delay + int(pace.longest)) for name, due in wired]
    for channel in channels:
        channel.judge(ledger)
