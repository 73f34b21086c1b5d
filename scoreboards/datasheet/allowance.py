"""Holds an output of a few values, at every instant, to the set of values that is allowed then."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ledverif.models.trace import Times, Trace, Values
from ledverif.models.units import format_time
from ledverif.scoreboards.datasheet.ledger import Ledger
from ledverif.scoreboards.datasheet.requirement import Requirement, Verdict

ANYTHING = -1
"""A set of values has bit n set if it holds n. This one holds them all."""


def only(*values: int) -> int:
    """The set of these values."""
    return sum(1 << value for value in values)


def widened(sets: Trace, lag: int, lead: int = 0) -> Trace:
    """Each value stays in the set for `lag` longer, and enters it `lead` sooner. Suits one-bit traces too."""
    if not len(sets):
        return sets
    times = np.union1d(sets.times - lead, sets.times + lag)
    first = sets.times.searchsorted(times - lag, "right")
    beyond = sets.times.searchsorted(times + lead, "right") + 1
    unions = np.bitwise_or.reduceat(np.append(sets.levels, 0), np.column_stack((first, beyond)).ravel())
    return Trace.of(sets.initial, times, unions[::2])


def stretches(end: int, *traces: Trace) -> tuple[Times, Times]:
    """The starts and ends of the stretches, from 0 to `end`, in which none of the traces changes."""
    changes = np.unique(np.concatenate([trace.times for trace in traces]))
    bounds = np.concatenate(([0], changes[(changes > 0) & (changes < end)], [end]))
    return bounds[:-1], bounds[1:]


def ever(condition: Trace, starts: ArrayLike, ends: ArrayLike) -> Values:
    """Whether a one-bit trace is 1 at any instant from each start to its end."""
    first = condition.times.searchsorted(starts, "right")
    seen: Values = (condition.levels[first] != 0) | (condition.times.searchsorted(ends, "right") > first)
    return seen


@dataclass(frozen=True)
class Deadlines:
    """How soon an output must answer, where the datasheet does not say."""

    prompt: int
    """An answer within this time passes, and a later one differs."""
    patience: int
    """A value that has not been allowed for this long fails, unless the answer is just slow in coming."""
    causes: Times
    """When inputs changed. What follows one of these is no slow answer to an earlier one."""
    end: int


@dataclass(frozen=True)
class Allowance:
    """An output beside the sets of values allowed to it. `words` has a name for each value."""

    name: str
    words: Sequence[str]
    seen: Trace
    allowed: Trace
    deadlines: Deadlines

    def enter(
        self, ledger: Ledger, requirement: Requirement, during: Trace, breach: Verdict | None = None
    ) -> None:
        """Charge to a requirement all that the output did while `during` is 1."""
        starts, ends, verdicts = self._graded
        verdicts = np.where(ever(during, starts, ends - 1), verdicts, Verdict.UNSEEN)
        worst = int(verdicts.argmax())
        if verdicts[worst] > Verdict.PASS:
            verdict = min(Verdict(verdicts[worst]), breach or requirement.breach)
            ledger.holds(requirement, starts[worst], False, self._describe(worst), verdict)
        elif verdicts[worst]:
            ledger.holds(requirement, starts[worst], True, "")

    def _describe(self, stretch: int) -> str:
        start, end = (int(times[stretch]) for times in self._graded[:2])
        allowed = self.allowed.at(start)
        due = " or ".join(word for value, word in enumerate(self.words) if allowed >> value & 1)
        return f"{self.name} is {self.words[self.seen.at(start)]} for {format_time(end - start)}, not {due}"

    @cached_property
    def _graded(self) -> tuple[Times, Times, Values]:
        """The start, the end and the verdict of each stretch."""
        limits = self.deadlines
        soon = widened(self.allowed, limits.prompt, limits.prompt)
        lately = widened(self.allowed, limits.patience, limits.prompt)
        starts, ends = stretches(limits.end, self.seen, soon)
        value = 1 << self.seen.at(starts)
        right = soon.at(starts) & value != 0
        recent = (lately.at(starts) & lately.before(ends) & value) != 0
        left_over = (self.seen.before(starts) == self.seen.at(starts)) & (soon.before(starts) & value != 0)
        mended = (soon.before(ends) >> self.seen.at(ends) & 1) != 0
        undisturbed = limits.causes.searchsorted(starts) == limits.causes.searchsorted(ends)
        late = recent | (left_over & mended & undisturbed)
        telling = (soon.at(starts) == self.allowed.at(starts)) & (soon.at(starts) != ANYTHING)
        verdicts = np.select(
            [right & telling, right, late], [Verdict.PASS, Verdict.UNSEEN, Verdict.DIFFERS], Verdict.FAIL
        )
        return starts, ends, verdicts
