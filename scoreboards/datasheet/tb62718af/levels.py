"""Holds an output to the level that is due at every instant, and to its delay after each cause."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from ledverif.models.trace import UNKNOWN, Times, Trace
from ledverif.models.units import NS
from ledverif.scoreboards.datasheet.ledger import Finding, Ledger, format_value
from ledverif.scoreboards.datasheet.observation import Observation
from ledverif.scoreboards.datasheet.requirement import Requirement, Verdict
from ledverif.scoreboards.datasheet.tb62718af.host import Mask, any_between

LONGEST_DELAY = 200 * NS
"""No output of this chip takes longer. Until then it may glitch."""

ALWAYS = Trace.constant(1)


@dataclass(frozen=True)
class Case:
    """While `when` is not 0, and no earlier case applies, `requirement` asks for `level`."""

    when: Trace
    level: Trace | int = UNKNOWN
    requirement: Requirement | None = None
    """None, like a level of `UNKNOWN`, leaves the time unjudged."""
    by_keeping_still: bool = False
    """An output that never moved has shown the behaviour. Otherwise only a move to the level passes."""


@dataclass(frozen=True)
class Cause:
    """Edges that an output answers, and how long it may take."""

    times: Times
    longest: int | Times
    delay: Requirement | None = None
    """What a late answer breaks, if not the case's own requirement."""
    shortest: int = 0
    rivals: Times = field(default_factory=lambda: np.empty(0, np.int64))
    """Other edges that move the output. An answer that one of them explains is neither early nor late."""


def hold_to(
    seen: Observation, ledger: Ledger, pin: str, actual: Trace, cases: Sequence[Case], causes: Sequence[Cause]
) -> None:
    """Judge all of one output's time."""
    stretches = _Stretches(seen, actual, cases, causes)
    for index, case in enumerate(cases):
        if case.requirement:
            stretches.enter_levels(ledger, pin, case, stretches.case == index)
    for index, cause in enumerate(causes):
        if cause.delay:
            stretches.enter_delays(ledger, pin, cause, stretches.cause == index)


class _Stretches:
    """Time, cut at every cause and at every change of what is due."""

    def __init__(
        self, seen: Observation, actual: Trace, cases: Sequence[Case], causes: Sequence[Cause]
    ) -> None:
        self.seen, self.actual = seen, actual
        levels = [c.level if isinstance(c.level, Trace) else Trace.constant(c.level) for c in cases]
        cuts = [trace.times for trace in (*levels, *(case.when for case in cases))]
        cuts += [cause.times for cause in causes]
        start = np.unique(np.concatenate([np.zeros(1, np.int64), *cuts]))
        self.start = start = start[(start >= 0) & (start < max(seen.end, 1))]
        self.last = np.maximum(np.append(start[1:], seen.end) - 1 - seen.resolution, start)

        applies = [case.when.at(start) != 0 for case in cases]
        self.case = np.select(applies, range(len(cases)), -1)
        self.wanted = np.select(applies, [level.at(start) for level in levels], UNKNOWN)
        self.cause, self.limit = self._causes(causes)
        self.timed = np.isin(self.cause, [index for index, cause in enumerate(causes) if cause.delay])

        self.known = self.wanted != UNKNOWN
        self.right = self.known & (actual.at(self.last) == self.wanted)
        self.arrival = np.maximum(_latest(actual.times, self.last), start)
        self.moved = self.right & (actual.before(start) != self.wanted)
        self.due, self.strayed = self._deadlines(causes)

    def _causes(self, causes: Sequence[Cause]) -> tuple[Times, Times]:
        """The slowest cause of each stretch, and its limit."""
        slowest, limit = np.full(len(self.start), -1), np.zeros(len(self.start), np.int64)
        # A capture may begin just after a cause.
        limit[0] = LONGEST_DELAY
        for index, cause in enumerate(causes):
            inside = (cause.times >= 0) & (cause.times <= self.start[-1])
            at = self.start.searchsorted(cause.times[inside])
            longest = np.broadcast_to(cause.longest, inside.shape)[inside]
            slower = longest > limit[at]
            slowest[at[slower]], limit[at[slower]] = index, longest[slower]
        return slowest, limit

    def _deadlines(self, causes: Sequence[Cause]) -> tuple[Times, Times]:
        """When each level is due; and when the output left it with nothing on the way to explain that."""
        own = self.start + self.limit
        owed = np.where(self.right[:-1], 0, np.maximum(own[:-1], own[1:]))
        backlog = np.maximum.accumulate(np.append(0, owed))
        quiet = np.maximum.accumulate(self.start + np.minimum(self.limit, LONGEST_DELAY))
        quiet = np.maximum(quiet, backlog)
        for index, cause in enumerate(causes):
            rival = _latest(cause.rivals, self.start)
            quiet = np.where(
                (self.cause == index) & (rival >= 0), np.maximum(quiet, rival + LONGEST_DELAY), quiet
            )
        wrong = Trace.combine(np.not_equal, self.actual, Trace.of(UNKNOWN, self.start, self.wanted))
        left = _latest(wrong.rises(), self.last)
        strayed = self.known & (left > quiet + self.seen.resolution)
        return np.maximum(own, quiet), np.where(strayed, left, -1)

    def _late(self) -> Mask:
        late: Mask = self.right & (self.arrival > self.due + self.seen.resolution)
        return late

    def enter_levels(self, ledger: Ledger, pin: str, case: Case, chosen: Mask) -> None:
        assert case.requirement
        overdue = self.known & (self.last > self.due + self.seen.resolution)
        broken = (self.strayed >= 0) | (overdue & ~self.right) | (self._late() & ~self.timed)
        shown = self.moved | (self.right & overdue & case.by_keeping_still)
        told = np.flatnonzero(chosen & (broken | shown))
        if not len(told):
            return
        when = np.where(broken, np.where(self.strayed >= 0, self.strayed, self.due), self.last)[told]
        found, wanted = self.actual.at(when), self.wanted[told]
        if (found != wanted).any():
            first = int((found != wanted).argmax())
            is_, due = (_show(level[first]) for level in (found, wanted))
            ledger.holds(case.requirement, when[first], False, f"{pin} is {is_}, not {due}")
        else:
            ledger.findings[case.requirement.id].absorb(Finding(case.requirement, Verdict.PASS, len(told)))

    def enter_delays(self, ledger: Ledger, pin: str, cause: Cause, chosen: Mask) -> None:
        assert cause.delay
        in_time = self.moved & (self.arrival <= self.start + self.limit + self.seen.resolution)
        told = chosen & (self.strayed < 0) & (in_time | self._late())
        if not told.any():
            return
        start, delay, error = self.start[told], (self.arrival - self.start)[told], self.seen.resolution
        ledger.within(cause.delay, start, delay, high=self.limit[told], error=error, what=pin)
        settled = np.append(False, self.right[:-1] | ~self.known[:-1])[told]
        unrivalled = ~any_between(cause.rivals, start - LONGEST_DELAY - error, start + delay)
        too_fast(self.seen, ledger, cause, pin, start[settled & unrivalled], delay[settled & unrivalled])


def too_fast(seen: Observation, ledger: Ledger, cause: Cause, pin: str, times: Times, delays: Times) -> None:
    """Real pins have a least delay too, though RTL has none."""
    early = delays + seen.resolution < cause.shortest
    if seen.captured and cause.delay and early.any():
        limits = cause.shortest, cause.longest
        ledger.within(cause.delay, times[early], delays[early], *limits, what=pin, breach=Verdict.DIFFERS)


def _latest(events: Times, times: Times) -> Times:
    """The last event at or before each time, or -1."""
    return np.append(-1, events)[events.searchsorted(times, "right")]


def _show(level: int) -> str:
    return format_value(level, "hex" if level > 9 else "")
