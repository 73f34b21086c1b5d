"""Following a capture with the model, a stretch at a time, on a clock that is fitted on the way.

The board passes if some clock within the datasheet's range, and some reading of the inputs within their
samples, makes the model give every edge. Only the clock and the inputs' instants are ever adjusted.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from ledverif.models.units import MS
from ledverif.scoreboards.fit.attempt import LONGEST_PULSE, Attempt, Disagreement, attempt, begin
from ledverif.scoreboards.fit.candidates import Course, nudges_before, other_lines, refined, slips
from ledverif.scoreboards.fit.capture import Capture, Line, Nudge
from ledverif.scoreboards.fit.diagnosis import most_telling
from ledverif.scoreboards.fit.estimates import PLAUSIBLE, rate_from_pwm, without_delays

_WANDER = 0.01
"""How far the oscillator may stray, in one capture, from the rate that the first PWM shows."""
MARGIN = 0.001
"""A board at the very limit of the datasheet's range passes, though its rate is only an estimate."""
_FURTHEST = 2.5
"""To explain a failure, rates up to this factor from nominal are tried."""
_LEAD_IN = 10 * MS
"""The model idles for about this long first. The exact time sets the phase of whatever runs free."""
_LEAST_CYCLES = 4096
"""A stretch holds several PWM periods, so that no rate can hide a wrong duty."""
_FIRST_EDGES, _MOST_EDGES = 64, 100_000
_FEW_TRIES, _MANY_TRIES = 6, 48
_SIXTEENTHS = (8, 4, -4, 2, -2, 6, -6, 1, -1, 3, -3, 5, -5, 7, -7)


@dataclass(frozen=True)
class Fit:
    capture: Capture
    stretches: Sequence[Attempt]
    """From the power-up on. All agree, but perhaps the last."""
    nudges: Sequence[Nudge]
    pwm_rate: float | None
    needed_rate: float | None = None
    """After a disagreement: the oscillator that the board seems to have, where that can be told."""
    delays: Mapping[str, int] = field(default_factory=dict)
    """For outputs that the host clocks: the delay that each pin shows."""

    @property
    def disagreement(self) -> Disagreement | None:
        return self.stretches[-1].disagreement

    @property
    def edges(self) -> int:
        """How many of the model's were compared."""
        return self.stretches[-1].edges


def fit(whole: Capture, progress: Callable[[int], object]) -> list[Fit]:
    """A fit for each clock that times some captured output. The board passes if none has a disagreement."""
    fits = []
    for capture in whole.by_clock():
        capture, delays = without_delays(capture) if capture.host_clocked else (capture, {})
        fits.append(replace(_fit_one_clock(capture, progress), delays=delays))
        progress = _unwatched
    return fits


def _unwatched(time: int) -> None:
    pass


def _fit_one_clock(capture: Capture, progress: Callable[[int], object]) -> Fit:
    measured = rate_from_pwm(capture) if capture.cycle else None
    pwm_rate = measured if measured and 1 / PLAUSIBLE < measured < PLAUSIBLE else None
    capture = replace(capture, has_pwm=bool(pwm_rate))
    reach = capture.chip.clock_tolerance + MARGIN if capture.cycle else 0
    found = _Follower(capture, pwm_rate, (1 - reach, 1 + reach)).follow(progress)
    if not found.disagreement or not capture.cycle:
        return found
    return replace(found, needed_rate=measured or _rate_out_of_range(capture, reach))


def _rate_out_of_range(capture: Capture, reach: float) -> float | None:
    """With no PWM to measure: whether an oscillator that is too slow, or too fast, explains it all."""
    for rates in ((1 / _FURTHEST, 1 - reach), (1 + reach, _FURTHEST)):
        found = _Follower(capture, None, rates).follow(_unwatched)
        if not found.disagreement:
            return float(np.median([stretch.line.rate for stretch in found.stretches[1:]]))
    return None


class _Follower:
    def __init__(self, capture: Capture, pwm_rate: float | None, rates: tuple[float, float]) -> None:
        self._capture = capture
        self._done = [begin(capture)]
        self._nudges: list[Nudge] = []
        self._pwm_rate, self._rates = pwm_rate, rates
        self._rate = float(np.clip(pwm_rate or 1, *rates))
        if pwm_rate:
            self._rates = max(rates[0], self._rate * (1 - _WANDER)), min(rates[1], self._rate * (1 + _WANDER))

    def follow(self, progress: Callable[[int], object]) -> Fit:
        line = Line(0, _LEAD_IN if self._capture.cycle else 0, self._rate)
        seeds, edges, limit = [line], _FIRST_EDGES, self._capture.end
        while (start := self._done[-1].end) < self._capture.end:
            shortest = self._end_after(start, 1)
            end = max(min(self._end_after(start, edges), limit), shortest)
            thorough = end == shortest or not start
            tried = self._search(self._done[-1], end, seeds, _MANY_TRIES if thorough else _FEW_TRIES)
            best = max(tried, key=self._progress)
            if best.disagreement and end > shortest:
                # Keep what comes before the trouble, and then take that in the shortest stretch there is.
                limit, seeds = (
                    min(self._end_before(best.disagreement.time), (start + end) // 2),
                    [seeds[0], best.line],
                )
                continue
            while best.disagreement:
                if dark := self._dark_part(best):
                    best = dark
                elif better := self._nudge(tried) or self._slip(tried):
                    tried, best = better, max(better, key=self._progress)
                else:
                    best = self._to_report(best)
                    break
            self._done.append(best)
            if best.disagreement:
                break
            progress(best.end)
            edges = min(4 * edges, _MOST_EDGES) if limit > end == best.end else 1
            limit = self._capture.end
            # Only PWM shows the rate. Any other stretch agrees over a range of rates.
            usual = replace(best.line.at(best.end), rate=self._rate if self._pwm_rate else best.line.rate)
            if (line := refined(self._capture, best)).rate != best.line.rate:
                self._rate, usual = line.rate, line
            seeds = [usual, line, best.line]
        return Fit(self._capture, self._done, self._nudges, self._pwm_rate)

    def _to_report(self, best: Attempt) -> Attempt:
        """No candidate agrees, so all that is left is to describe the fault well."""
        capture, after = self._capture, self._done[-1]

        def retry(line: Line, end: int = best.end) -> Attempt:
            return attempt(capture, after, end, self._within_reach(line, after), self._nudges)

        if self._pwm_rate:
            best = most_telling(capture, best, retry, self._rate)
        if best.disagreement and best.disagreement.model_edge is None:
            # The model's edge may lie just past the stretch.
            longer = retry(best.line, capture.end)
            return longer if longer.disagreement else best
        return best

    def _end_after(self, start: int, edges: int) -> int:
        """A stretch reaches some way past the next edge of a light, which shows the clock's phase."""
        capture, times = self._capture, self._capture.output_times
        last = np.searchsorted(times, start) + edges - 1
        if last >= len(times):
            return capture.end
        reached = [int(times[last]), int(times[last - edges + 1]) + _LEAST_CYCLES * capture.cycle]
        if not start:
            lit = [int(trace.times[0]) for probe in capture.lights if len(trace := capture.outputs[probe])]
            reached.append(min(lit, default=0) + _LEAST_CYCLES * capture.cycle)
        return min(max(reached) + 2 * capture.allowance, capture.end)

    def _end_before(self, time: int) -> int:
        """Just after an edge, so that a long dark time stays in one stretch with the edges that end it."""
        times, allowance = self._capture.output_times, self._capture.allowance
        earlier = times[: np.searchsorted(times, time - 3 * allowance)]
        return int(earlier[-1]) + 2 * allowance if len(earlier) else 0

    def _dark_part(self, best: Attempt) -> Attempt | None:
        """A long time with no edge, and the edge that ends it. Its mean rate need not be the rate after."""
        assert best.disagreement
        capture = self._capture
        end = self._next_edge(best.start) + 2 * capture.allowance
        if not capture.cycle or not best.start + _LEAST_CYCLES * capture.cycle < end < best.disagreement.time:
            return None
        dark = attempt(capture, self._done[-1], end, best.line, self._nudges)
        return None if dark.disagreement else dark

    def _next_edge(self, time: int) -> int:
        times = self._capture.output_times
        index = np.searchsorted(times, time, "right")
        return int(times[index]) if index < len(times) else self._capture.end

    def _search(self, after: Attempt, end: int, seeds: Sequence[Line], tries: int) -> list[Attempt]:
        """Attempts, until one agrees."""
        tried: list[Attempt] = []
        seen: set[Line] = set()
        queue = deque(seeds)
        spares = deque(self._spares(seeds[0].at(after.end)))
        while len(tried) < tries and (queue or spares):
            line = self._within_reach((queue or spares).popleft(), after)
            if line in seen:
                continue
            seen.add(line)
            latest = attempt(self._capture, after, end, line, self._nudges)
            if not latest.disagreement:
                return [latest]
            if tried and self._progress(latest)[0] > max(map(self._progress, tried))[0]:
                queue.clear()
            tried.append(latest)
            if not queue:
                queue.extend(other_lines(self._capture, max(tried, key=self._progress), tried))
        return tried

    def _spares(self, line: Line) -> list[Line]:
        """For when a disagreement gives no hint: a spread of phases over a PWM period, and of rates."""
        slowest, fastest = self._rates
        shares = (1, 0) if self._pwm_rate else (1, 0, 0.75, 0.25, 0.875, 0.125, 0.625, 0.375)
        rates = [replace(line, rate=slowest + share * (fastest - slowest)) for share in shares]
        shifts = [share * LONGEST_PULSE * self._capture.cycle // 16 for share in _SIXTEENTHS]
        dark = self._next_edge(line.time) - line.time
        if not line.time:
            phases = [replace(line, chip_time=line.chip_time + shift) for shift in shifts]
        else:
            phases = [replace(line, rate=line.rate + shift / dark) for shift in shifts]
        return phases + rates if self._pwm_rate else rates + phases

    def _within_reach(self, line: Line, after: Attempt) -> Line:
        """The nearest line that the oscillator allows, and that goes on from where the last one ended."""
        if not self._capture.cycle:
            return Line(after.end, after.end, 1.0)
        line = line.at(after.end)
        now, leap = (
            (after.twin.chip_time, self._capture.close_allowance) if after.end else (_LEAD_IN, _LEAD_IN)
        )
        return Line(
            after.end,
            int(np.clip(line.chip_time, now - leap, now + leap)),
            float(np.clip(line.rate, *self._rates)),
        )

    def _progress(self, tried: Attempt) -> tuple[float, float]:
        """How many edges agreed, and then how near the next one came."""
        if not (wrong := tried.disagreement):
            return np.inf, 0
        agreed = np.searchsorted(self._capture.output_times, wrong.time - self._capture.allowance)
        if wrong.model_edge is None or wrong.board_edge is None:
            return int(agreed), -np.inf
        return int(agreed), -abs(wrong.model_edge - wrong.board_edge)

    def _nudge(self, tried: Sequence[Attempt]) -> list[Attempt] | None:
        """Keep the first other reading of the inputs with which more edges agree."""
        best = max(tried, key=self._progress)
        assert best.disagreement
        # The right clock, with an input on the wrong side of a tick, misses by a few cycles.
        near = [one for one in tried[:_FEW_TRIES] if -self._progress(one)[1] < 8 * self._capture.cycle]
        likely = [one.line for one in (tried[0], *near, best)]
        for nudge in nudges_before(self._capture, best.disagreement.time):
            self._nudges.append(nudge)
            kept = 1 + sum(stretch.end <= nudge.start for stretch in self._done[1:])
            if redone := self._redo(kept, [(stretch.end, stretch.line) for stretch in self._done[kept:]]):
                lines = dict.fromkeys(self._within_reach(line, redone[-1]) for line in likely)
                for line in lines:
                    latest = attempt(self._capture, redone[-1], best.end, line, self._nudges)
                    if self._progress(latest)[0] > self._progress(best)[0]:
                        self._done = redone
                        return self._search(redone[-1], best.end, [line], _MANY_TRIES)
            self._nudges.pop()
        return None

    def _slip(self, tried: Sequence[Attempt]) -> list[Attempt] | None:
        """Keep the first other count of cycles, in an earlier time with no edge, that mends this stretch."""
        for failed in (tried[0], max(tried, key=self._progress)):
            for kept, course in slips(self._capture, [*self._done, failed], self._rates):
                if redone := self._redo(kept, course[:-1]):
                    again = self._search(redone[-1], failed.end, [course[-1][1]], _FEW_TRIES)
                    if not again[0].disagreement:
                        self._done = redone
                        return again
        return None

    def _redo(self, kept: int, course: Course) -> list[Attempt] | None:
        """Go over old ground from the first `kept` stretches. It must all agree again."""
        redone = self._done[:kept]
        for end, line in course:
            redone.append(attempt(self._capture, redone[-1], end, line, self._nudges))
            if redone[-1].disagreement:
                return None
        return redone
