"""Over-current: the trip, the checks that follow it, and the latch."""

import numpy as np

from ledverif.models.trace import UNKNOWN, Times, Trace
from ledverif.models.units import format_time
from ledverif.scoreboards.datasheet.ap4202 import requirements as r
from ledverif.scoreboards.datasheet.ap4202.figures import CHANNELS, RETRIES, RETRY, TOLERANCE
from ledverif.scoreboards.datasheet.ap4202.levels import OPEN, Due, Level
from ledverif.scoreboards.datasheet.ap4202.periods import Pace
from ledverif.scoreboards.datasheet.ap4202.run import Run, earliest, latest
from ledverif.scoreboards.datasheet.ledger import Ledger
from ledverif.scoreboards.datasheet.requirement import Verdict

_SOONEST, _LATEST = round(RETRY * (1 - TOLERANCE)), round(RETRY * (1 + TOLERANCE))
_SURELY_SENSED = 16
"""A dimmer channel's pulses may be too short for the comparator, whose speed is not given."""


def with_overloads(run: Run, channel: int, due: Due, pace: Pace, ledger: Ledger) -> Due:
    """Judge each overload of a channel, and return what is due around them."""
    bit = len(CHANNELS) - 1 - channel
    guard = _Guard(run, CHANNELS[channel], run["OVERLOAD"].map(lambda bus: bus >> bit & 1), pace, ledger)
    for start, end in run.spans(guard.overload):
        due = guard.follow(due, start, end)
    if "DRSET" in run:
        others = Trace.combine(
            lambda bus, fixed: (bus & ~(1 << bit) != 0) & (fixed == 0), run["OVERLOAD"], run["DRSET"]
        )
        for start, end in run.spans(others):
            due = due.testing(start, end, r.TRIP_ALONE)
    return due


class _Guard:
    def __init__(self, run: Run, name: str, overload: Trace, pace: Pace, ledger: Ledger) -> None:
        self.overload = overload
        self._run, self._name, self._pace, self._ledger = run, name, pace, ledger
        self._lit = run[name]
        self._last_trip: int | None = None
        self._followed_to = run.start

    def follow(self, due: Due, start: int, end: int) -> Due:
        run = self._run
        reboot = min(self._next(run["POR_N"].falls(), start), run.end)
        if start < self._followed_to:
            return due
        mode = run["DRSET"].between(run.start, end) if "DRSET" in run else Trace.constant(UNKNOWN)
        if mode == Trace.constant(1):
            return due.testing(start, end, r.TRIP_MODE)
        if not due.levels.between(start - self._pace.grace, end).levels.any():
            return due.testing(end, end + _SOONEST, r.TRIP_DARK)
        if (
            self._last_trip is not None
            and latest(run["POR_N"].falls(), np.array([start]))[0] > self._last_trip
        ):
            self._last_trip = None
        # The fault is followed for as long as nothing else would change the light.
        lit_from = start if due.levels.at(start) else self._next(due.levels.times, start)
        horizon = min(self._next(due.levels.times, lit_from), reboot)
        watch = min(self._next(self.overload.rises(), start), horizon)
        sure = due.levels.at(lit_from) >= _SURELY_SENSED and not due.grounds.at(lit_from) & OPEN
        relit = None
        if sure and mode == Trace.constant(0) and min(end, watch) - lit_from > 2 * self._pace.grace:
            relit = self._judge_fault(lit_from, min(end, watch), watch, horizon)
        self._followed_to = reboot if relit is None else relit
        due = due.during(start, self._followed_to, Level())
        return due if relit is None else due.testing(relit, watch, r.TRIP_RECOVERY)

    def _judge_fault(self, start: int, end: int, watch: int, horizon: int) -> int | None:
        """Returns when the channel lit again, if it did by `watch`. Its level is steady up to `horizon`."""
        grace, ledger = self._pace.grace, self._ledger
        firsts, lasts = self._bursts(start, watch)
        if not len(firsts) or firsts[0] > start + grace:
            firsts, lasts = np.append(start, firsts), np.append(start, lasts)
        tripped = int((lasts < min(end + grace, watch - grace)).sum())
        for first, last in zip(firsts[firsts < end - grace], lasts, strict=False):
            lasting = int(min(last, end) - first)
            verdict = Verdict.DIFFERS if last < end - grace else Verdict.FAIL
            detail = f"{self._name} stays lit for {format_time(lasting)}"
            ledger.holds(r.TRIP, first, lasting <= grace + self._pace.longest, detail, verdict)
        if not tripped:
            return None
        earlier, self._last_trip = self._last_trip, int(lasts[tripped - 1])
        waits = firsts[1:] - lasts[:-1]
        unlit_checks = tripped == 1 and end - self._last_trip > _SOONEST
        if not unlit_checks:
            limits = _SOONEST, _LATEST + self._pace.longest
            ledger.within(
                r.TRIP_RETRY, firsts[1:], waits, *limits, error=self._run.resolution, what=self._name
            )
        relit = int(firsts[tripped]) if len(firsts) > tripped else None
        if earlier is None or start - earlier > 2 * _LATEST:
            # A chip may check without lighting the channel. Then the count is only as sure as the 0.3 s.
            failed = (end - self._last_trip) // RETRY if unlit_checks else tripped - 1
            since = max(self._last_trip, end * unlit_checks)
            dark_to = min(self._next(self._lit.rises(), self._last_trip), horizon)
            # The 0.3 s is only typical, so a chip that has not shown its own gets twice that to recover.
            patience = 1.05 * waits.max(initial=_LATEST) * (1 if len(waits) or failed >= RETRIES else 2)
            overdue = watch - since > _LATEST and dark_to == horizon and horizon - since > patience
            self._judge_outcome(
                failed, relit, overdue=overdue, again=earlier is not None, sure=not unlit_checks
            )
        return relit

    def _judge_outcome(
        self, failed: int, relit: int | None, *, overdue: bool, again: bool, sure: bool
    ) -> None:
        latched = failed >= RETRIES
        if relit is None and not overdue and failed <= RETRIES:
            return
        met = latched == (relit is None) and (failed <= RETRIES or not sure)
        outcome = "lights again" if latched else "stays dark"
        detail = f"{self._name} {outcome} after {min(failed, RETRIES)} failed checks"
        time, verdict = relit or self._last_trip or 0, None if sure else Verdict.DIFFERS
        # A count that runs on from an earlier fault can only latch sooner.
        if latched or met or not again:
            self._ledger.holds(r.TRIP_LATCH if latched else r.TRIP_RECOVERY, time, met, detail, verdict)
        if again and (met or not latched):
            self._ledger.holds(r.TRIP_AGAIN, time, met, detail)

    def _bursts(self, start: int, end: int) -> tuple[Times, Times]:
        """The first and last lit moment of each run of pulses."""
        lit = self._lit.between(start, end)
        rises = np.append(np.full(int(lit.initial != 0), start), lit.rises())
        falls = np.append(lit.falls(), end)[: len(rises)]
        apart = np.flatnonzero(rises[1:] - falls[:-1] > self._pace.grace)
        return np.append(rises[:1], rises[apart + 1]), np.append(falls[apart], falls[-1:])

    @staticmethod
    def _next(events: Times, time: int) -> int:
        return int(earliest(events, np.array([time]), inclusive=False)[0])
