"""What to try next when model and board disagree: another clock, or other instants for the inputs."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from ledverif.models.trace import Times
from ledverif.scoreboards.fit.attempt import LONGEST_PULSE, Attempt, matched_rises
from ledverif.scoreboards.fit.capture import Capture, Line, Nudge

Course = Sequence[tuple[int, Line]]
"""The end and the line of each stretch."""

_MOST_GAPS = 6
_RISES_FOR_A_SLOPE = 6
_FURTHEST_CAUSE = 4**8
"""In input edges before a disagreement."""
_SHORT_RUN = 2048
_BEFORE_A_RACE = -2


def refined(capture: Capture, tried: Attempt) -> Line:
    """The line that best fits the rises on which model and board agreed, by least squares."""
    times, lateness = matched_rises(capture, tried)
    if not len(times):
        return tried.line
    middle = int(times.mean())
    spread = (times - middle).astype(float)
    slope = 0.0
    if len(times) >= _RISES_FOR_A_SLOPE and np.ptp(times) > 100 * capture.allowance:
        slope = float(spread @ lateness / (spread @ spread))
    line = tried.line
    return Line(middle, int(line.forth(middle + round(lateness.mean()))), line.rate * (1 + slope))


def other_lines(capture: Capture, best: Attempt, tried: Sequence[Attempt]) -> Iterator[Line]:
    """Lines that would bring the two edges of a disagreement together, each for one possible cause."""
    wrong, line = best.disagreement, best.line
    assert wrong
    yield refined(capture, best)
    if wrong.model_edge is None or wrong.board_edge is None:
        return
    edge, miss = wrong.board_edge, _miss(best)
    # A free-running PWM has another phase.
    yield replace(line, chip_time=line.chip_time + miss)
    # The oscillator has another rate, and the edge is timed from the last input, or from long before.
    last_input = capture.input_times[: np.searchsorted(capture.input_times, wrong.time)][-1:]
    for cause in (best.start, *last_input.tolist()):
        if edge > cause:
            yield replace(line.at(best.start), rate=line.rate + miss / (edge - cause))
    # It is timed from something else: two rates that miss the same edge show how much the rate matters.
    same = [
        other
        for other in tried
        if (also := other.disagreement)
        and also.model_edge
        and (also.probe, also.board_edge) == (wrong.probe, edge)
    ]
    other = max(same, key=lambda other: abs(other.line.rate - line.rate), default=best)
    if _miss(other) != miss:
        yield replace(
            line.at(best.start), rate=line.rate + miss * (other.line.rate - line.rate) / (miss - _miss(other))
        )


def _miss(tried: Attempt) -> int:
    """How much later than the board's edge the model's is, in chip time."""
    wrong = tried.disagreement
    assert wrong and wrong.model_edge is not None and wrong.board_edge is not None
    return round((wrong.model_edge - wrong.board_edge) * tried.line.rate)


def slips(
    capture: Capture, stretches: Sequence[Attempt], rates: tuple[float, float]
) -> Iterator[tuple[int, Course]]:
    """Other courses for the clock, each after the number of stretches that it leaves as they are.

    While no light changes, the oscillator's cycles go uncounted. An error there can show much later.
    """
    wrong = stretches[-1].disagreement
    if not capture.cycle or not wrong or wrong.model_edge is None or wrong.board_edge is None:
        return
    miss, margin = _miss(stretches[-1]), 2 * capture.allowance
    edges = np.append(-margin, capture.output_times[capture.output_times <= wrong.board_edge])
    for gap in np.flatnonzero(np.diff(edges) > LONGEST_PULSE * capture.cycle)[::-1][:_MOST_GAPS]:
        start, end = int(edges[gap]) + margin, int(edges[gap + 1]) - margin
        kept = sum(stretch.end <= start for stretch in stretches)
        later = [stretch for stretch in stretches if stretch.end > end]
        if not later:
            continue
        first = stretches[kept]
        chip_start = int(first.line.forth(start))
        across = Line(start, chip_start, (later[0].line.forth(end) + miss - chip_start) / (end - start))
        if rates[0] <= across.rate <= rates[1]:
            before = [(start, first.line)] if first.start < start else []
            after = [(one.end, replace(one.line, chip_time=one.line.chip_time + miss)) for one in later]
            yield kept, [*before, (end, across), *after]


def nudges_before(capture: Capture, time: int) -> Iterator[Nudge]:
    """Other readings of the inputs that the samples allow, the most recent first."""
    pins, times = capture.inputs, capture.input_times
    # Two edges in one sample came in either order.
    for name, trace in pins.items():
        for edge in trace.times[: np.searchsorted(trace.times, time + capture.allowance)][-3:].tolist():
            if np.searchsorted(times, edge, "right") - np.searchsorted(times, edge) > 1:
                yield Nudge((name,), edge, edge + 1, _BEFORE_A_RACE)
    if not capture.cycle:
        return
    # An edge near a tick of the oscillator came before it, or after.
    small = max(capture.sample_period, capture.cycle // 4)
    shifts = small, -small, capture.allowance, -capture.allowance
    earlier = times[: np.searchsorted(times, time + capture.allowance)][-_FURTHEST_CAUSE:]
    for first, last in _bursts(earlier):
        yield from (Nudge(tuple(pins), first, last + 1, shift) for shift in shifts)


def _bursts(times: Times) -> Iterator[tuple[int, int]]:
    """The first and last of ever longer runs of these edges, going back. Short runs end at a pause."""
    last, count = len(times), 16
    while last:
        first = max(last - count, 0)
        pauses = np.diff(times[first:last])
        if len(pauses) and count <= _SHORT_RUN and pauses.max() > 4 * np.median(pauses):
            first += int(np.flatnonzero(pauses > 4 * np.median(pauses))[-1]) + 1
        yield int(times[first]), int(times[last - 1])
        last, count = first, 2 * count
