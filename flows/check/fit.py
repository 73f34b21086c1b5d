"""Following a capture with the model, a stretch at a time, on a clock that is fitted on the way.

The board passes if some clock within the datasheet's range, and some reading of the inputs within their
samples, makes the model give every edge. Only the clock and the inputs' instants are ever adjusted.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ledverif.flows.check.attempt import Attempt, Disagreement, attempt, begin
from ledverif.flows.check.board import Capture, Line, Nudge
from ledverif.flows.check.estimates import rate_from_pwm
from ledverif.flows.check.guesses import nudges_before, other_lines, refined
from ledverif.models.units import MS

WANDER = 0.01
"""How far the oscillator may stray, in one capture, from the rate that the first PWM shows."""
_MARGIN = 0.001
"""A board at the very limit of the datasheet's range passes, though its rate is only an estimate."""
_LEAD_IN = 10 * MS
"""The model idles for about this long first. The exact time sets the phase of whatever runs free."""
_LEAST_CYCLES = 4096
"""A stretch holds several PWM periods, so that no rate can hide a wrong duty."""
_FIRST_EDGES, _MOST_EDGES = 64, 100_000
_FEW_TRIES, _MANY_TRIES = 5, 40


@dataclass(frozen=True)
class Fit:
    stretches: Sequence[Attempt]
    """From the power-up on. All agree, but perhaps the last."""
    nudges: Sequence[Nudge]
    pwm_rate: float | None

    @property
    def disagreement(self) -> Disagreement | None:
        return self.stretches[-1].disagreement


def fit(capture: Capture, progress: Callable[[int], object] = lambda time: None) -> Fit:
    return _Follower(capture).follow(progress)


class _Follower:
    def __init__(self, capture: Capture) -> None:
        self._capture = capture
        self._done = [begin(capture)]
        self._nudges: list[Nudge] = []
        self._pwm_rate = rate_from_pwm(capture) if capture.cycle else None
        reach = capture.chip.clock_tolerance + _MARGIN if capture.cycle else 0
        self._rate = float(np.clip(self._pwm_rate or 1, 1 - reach, 1 + reach))
        self._rates = (1 - reach, 1 + reach)
        if self._pwm_rate:
            self._rates = max(1 - reach, self._rate * (1 - WANDER)), min(1 + reach, self._rate * (1 + WANDER))

    def follow(self, progress: Callable[[int], object]) -> Fit:
        line = Line(0, _LEAD_IN if self._capture.cycle else 0, self._rate)
        seeds, edges, limit = [line], _FIRST_EDGES, self._capture.stimulus.end
        while (start := self._done[-1].end) < self._capture.stimulus.end:
            shortest = self._end_after(start, 1)
            end = max(min(self._end_after(start, edges), limit), shortest)
            thorough = end == shortest or not start
            best = self._search(self._done[-1], end, seeds, _MANY_TRIES if thorough else _FEW_TRIES)
            if best.disagreement and end > shortest:
                # Keep what comes before the trouble, and then take that in the shortest stretch there is.
                limit, seeds = (
                    min(self._end_before(best.disagreement.time), (start + end) // 2),
                    [seeds[0], best.line],
                )
                continue
            while best.disagreement and (better := self._nudge(best, seeds[0])):
                best = better
            self._done.append(best)
            if best.disagreement:
                break
            progress(end)
            edges = min(4 * edges, _MOST_EDGES) if limit > end else 1
            limit = self._capture.stimulus.end
            seeds = [refined(self._capture, best), best.line]
        return Fit(self._done, self._nudges, self._pwm_rate)

    def _end_after(self, start: int, edges: int) -> int:
        """A stretch reaches some way past the next edge of a light, which shows the clock's phase."""
        capture, times = self._capture, self._capture.output_times
        last = np.searchsorted(times, start) + edges - 1
        if last >= len(times):
            return capture.stimulus.end
        reached = [int(times[last]), int(times[last - edges + 1]) + _LEAST_CYCLES * capture.cycle]
        if not start:
            lit = [int(trace.times[0]) for wire in capture.lights if len(trace := capture.outputs[wire])]
            reached.append(min(lit, default=0) + _LEAST_CYCLES * capture.cycle)
        return min(max(reached) + 2 * capture.allowance, capture.stimulus.end)

    def _end_before(self, time: int) -> int:
        """Just after an edge, so that a long dark time stays in one stretch with the edges that end it."""
        times, allowance = self._capture.output_times, self._capture.allowance
        earlier = times[: np.searchsorted(times, time - 3 * allowance)]
        return int(earlier[-1]) + 2 * allowance if len(earlier) else 0

    def _search(self, after: Attempt, end: int, seeds: Sequence[Line], tries: int) -> Attempt:
        """The first attempt that agrees, or else the one that got furthest."""
        tried: list[Attempt] = []
        seen: set[Line] = set()
        queue = deque(seeds)
        spares = deque(replace(seeds[0].at(after.end), rate=rate) for rate in self._spread_of_rates())
        while len(tried) < tries and (queue or spares):
            line = self._within_reach((queue or spares).popleft(), after)
            if line in seen:
                continue
            seen.add(line)
            tried.append(latest := attempt(self._capture, after, end, line, self._nudges))
            if not latest.disagreement:
                return latest
            guesses = list(other_lines(self._capture, latest, tried))
            if max(tried, key=self._progress) is latest:
                queue.extendleft(reversed(guesses))
            elif not queue and len(tried) % 2:
                queue.extend(guesses[-1:])
        return max(tried, key=self._progress)

    def _spread_of_rates(self) -> list[float]:
        slowest, fastest = self._rates
        shares = (1, 0) if self._pwm_rate else (1, 0, 0.75, 0.25, 0.875, 0.125, 0.625, 0.375)
        return [slowest + share * (fastest - slowest) for share in shares]

    def _within_reach(self, line: Line, after: Attempt) -> Line:
        """The nearest line that the oscillator allows, and that goes on from where the last one ended."""
        if not self._capture.cycle:
            return Line(after.end, after.end, 1.0)
        line = line.at(after.end)
        now, leap = (after.twin.chip_time, self._capture.allowance) if after.end else (_LEAD_IN, _LEAD_IN)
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

    def _nudge(self, best: Attempt, seed: Line) -> Attempt | None:
        """Keep the first other reading of the inputs with which more edges agree."""
        assert best.disagreement
        for nudge in nudges_before(self._capture, best.disagreement.time):
            self._nudges.append(nudge)
            kept = 1 + sum(stretch.end <= nudge.start for stretch in self._done[1:])
            redone = self._done[:kept]
            for stretch in self._done[kept:]:
                redone.append(attempt(self._capture, redone[-1], stretch.end, stretch.line, self._nudges))
                if redone[-1].disagreement:
                    break
            else:
                lines = dict.fromkeys(self._within_reach(line, redone[-1]) for line in (seed, best.line))
                for line in lines:
                    latest = attempt(self._capture, redone[-1], best.end, line, self._nudges)
                    if self._progress(latest)[0] > self._progress(best)[0]:
                        self._done = redone
                        return self._search(redone[-1], best.end, [line], _FEW_TRIES)
            self._nudges.pop()
        return None
