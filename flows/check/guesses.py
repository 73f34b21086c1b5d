"""What to try next when model and board disagree: another clock, or other instants for the inputs."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from ledverif.flows.check.attempt import Attempt, matched_rises
from ledverif.flows.check.board import Capture, Line, Nudge

_RISES_FOR_A_SLOPE = 6
_FURTHEST_CAUSE = 4**8
"""In input edges before a disagreement."""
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
        and (also.wire, also.board_edge) == (wrong.wire, edge)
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


def nudges_before(capture: Capture, time: int) -> Iterator[Nudge]:
    """Other readings of the inputs that the samples allow, the most recent first."""
    pins, times = capture.stimulus.pins, capture.input_times
    # Two edges in one sample came in either order.
    for name, trace in pins.items():
        for edge in trace.times[: np.searchsorted(trace.times, time, "right")][-2:].tolist():
            if np.searchsorted(times, edge, "right") - np.searchsorted(times, edge) > 1:
                yield Nudge((name,), edge, edge + 1, _BEFORE_A_RACE)
    if not capture.cycle:
        return
    # An edge near a tick of the oscillator came before it, or after.
    small = max(capture.stimulus.sample_period, capture.cycle // 4)
    last, count = int(np.searchsorted(times, time + capture.allowance)), 16
    while last and count <= _FURTHEST_CAUSE:
        first = max(last - count, 0)
        for shift in (small, -small, capture.allowance, -capture.allowance)[: 4 if count <= 256 else 2]:
            yield Nudge(tuple(pins), int(times[first]), int(times[last - 1]) + 1, shift)
        last, count = first, 4 * count
