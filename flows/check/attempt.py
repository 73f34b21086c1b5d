"""Comparing a stretch of the capture with the model, on one guess at the clock."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import dataclass

import numpy as np

from ledverif.flows.check.board import Capture, Line, Nudge, Twin, bit_of
from ledverif.flows.readers.wiring import Wire
from ledverif.models.clock import NEVER
from ledverif.models.trace import Times, Trace


@dataclass(frozen=True)
class Disagreement:
    """From `time`, the model has `wire` at `expected`, and the board does not."""

    time: int
    wire: Wire
    expected: int
    model_edge: int | None
    board_edge: int | None
    """When each makes the change that the other made at `time`, if it does."""


@dataclass(frozen=True)
class Attempt:
    """A stretch from `start` to `end`. After a disagreement, the model may have stopped short of `end`."""

    start: int
    end: int
    line: Line
    twin: Twin
    expected: Mapping[Wire, Trace]
    disagreement: Disagreement | None


def begin(capture: Capture) -> Attempt:
    """The power-up, which every other stretch comes after."""
    return Attempt(0, 0, Line(0, 0, 1.0), Twin(capture), {}, None)


def attempt(capture: Capture, after: Attempt, end: int, line: Line, nudges: Collection[Nudge]) -> Attempt:
    """Go on from the end of another attempt, which stays as it is."""
    twin = after.twin.copy()
    overlap = 2 * capture.allowance
    pieces: dict[Wire, list[Trace]] = {wire: [] for wire in capture.outputs}
    latest = dict(after.expected)
    found: list[Disagreement] = []
    for window in twin.run(end, line, nudges):
        # A difference that began just before this window is measured from where it began.
        start = max(window.start - overlap, 0)
        for wire, board in capture.outputs.items():
            expected = bit_of(window, wire)
            if enable := [pin for name, pin in window.pins.items() if name == f"{wire.pin.name}_OE"]:
                released = board.between(window.start, window.end)
                expected = Trace.combine(np.where, enable[0], expected, released)
            pieces[wire].append(expected)
            earlier = latest.get(wire, Trace.constant(expected.initial)).between(start, NEVER)
            latest[wire] = Trace.join([earlier, expected])
            found += _first_disagreement(wire, latest[wire], board, start, window.end, capture.allowance)
        if found:
            break
    first = min(found, key=lambda disagreement: disagreement.time, default=None)
    return Attempt(
        after.end, end, line, twin, {wire: Trace.join(part) for wire, part in pieces.items()}, first
    )


def _first_disagreement(
    wire: Wire, model: Trace, board: Trace, start: int, end: int, allowance: int
) -> list[Disagreement]:
    """The first stretch, longer than the allowance, in which one is high and the other low."""
    excess = Trace.combine(np.subtract, model, board.between(start, end))
    bounds = np.concatenate(([start], excess.times, [end]))
    wrong = np.flatnonzero((excess.levels != 0) & (np.diff(bounds) > allowance))
    if not len(wrong):
        return []
    time, expected = int(bounds[wrong[0]]), int(excess.levels[wrong[0]] > 0)
    return [Disagreement(time, wire, expected, _first_from(model, time), _first_from(board, time))]


def _first_from(trace: Trace, time: int) -> int | None:
    index = np.searchsorted(trace.times, time)
    return int(trace.times[index]) if index < len(trace) else None


def matched_rises(capture: Capture, tried: Attempt) -> tuple[Times, Times]:
    """When the board's lights rose, where the model agrees; and how much later the model's did.

    Falls are left out so that a wrong duty can never pull the fit towards itself.
    """
    end = tried.disagreement.time if tried.disagreement else tried.end
    times, lateness = [np.empty(0, np.int64)], [np.empty(0, np.int64)]
    for wire in capture.lights:
        board = capture.outputs[wire].between(tried.start, end).rises()
        model = np.append(tried.expected[wire].rises(), NEVER)
        late = model[np.searchsorted(model, board - capture.allowance)] - board
        times.append(board[late <= capture.allowance])
        lateness.append(late[late <= capture.allowance])
    return np.concatenate(times), np.concatenate(lateness)
