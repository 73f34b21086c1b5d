"""Comparing a stretch of the capture with the model, on one candidate for the clock."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import dataclass

import numpy as np

from ledverif.models.clock import NEVER
from ledverif.models.trace import Times, Trace, Values
from ledverif.scoreboards.fit.capture import Capture, Line, Nudge, Probe, Twin, bit_of

LONGEST_PULSE = 900
_LONGEST_LATENCY = 16
"""Of any chip's PWM, and from any input to a light, in clock cycles."""


@dataclass(frozen=True)
class Disagreement:
    """From `time`, the model has `probe` at `expected`, and the board does not."""

    time: int
    probe: Probe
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
    expected: Mapping[Probe, Trace]
    edges: int
    """How many the model has made since the power-up, on the captured outputs."""
    disagreement: Disagreement | None


def begin(capture: Capture) -> Attempt:
    """The power-up, which every other stretch comes after."""
    return Attempt(0, 0, Line(0, 0, 1.0), Twin(capture), {}, 0, None)


def attempt(capture: Capture, after: Attempt, end: int, line: Line, nudges: Collection[Nudge]) -> Attempt:
    """Go on from the end of another attempt, which stays as it is."""
    twin = after.twin.copy()
    overlap, longest = 2 * capture.allowance, LONGEST_PULSE * capture.cycle
    leap = int(line.back(twin.chip_time)) - after.end
    pieces: dict[Probe, list[Trace]] = {probe: [] for probe in capture.outputs}
    latest = dict(after.expected)
    found: list[Disagreement] = []
    edges = after.edges
    for window in twin.run(end, line, nudges):
        # A difference that began just before this window is measured from where it began.
        start = max(window.start - overlap, 0)
        for probe, board in capture.outputs.items():
            expected = bit_of(window, probe)
            edges += len(expected)
            if enable := [pin for name, pin in window.pins.items() if name == f"{probe.pin.name}_OE"]:
                released = board.between(window.start, window.end)
                expected = Trace.combine(np.where, enable[0], expected, released)
            pieces[probe].append(expected)
            earlier = latest.get(probe, Trace.constant(expected.initial)).between(start - longest, NEVER)
            latest[probe] = Trace.join([earlier, expected])
            found += _first_disagreement(
                capture, probe, latest[probe].between(start, NEVER), start, window.end
            )
            if capture.cycle and probe in capture.lights:
                found += _first_wrong_width(capture, probe, latest[probe], window.start, leap)
        leap = 0
        if found:
            break
    first = min(found, key=lambda disagreement: disagreement.time, default=None)
    return Attempt(
        after.end, end, line, twin, {probe: Trace.join(part) for probe, part in pieces.items()}, edges, first
    )


def _first_disagreement(
    capture: Capture, probe: Probe, model: Trace, start: int, end: int
) -> list[Disagreement]:
    """The first time that one is high and the other low: for longer than the allowance, or with no cause."""
    board, allowance = capture.outputs[probe], capture.allowance
    excess = Trace.combine(np.subtract, model, board.between(start, end))
    bounds = np.concatenate(([start], excess.times, [end]))
    firsts, lengths = bounds[:-1], np.diff(bounds)
    model_edges = np.searchsorted(model.times, (firsts - allowance, firsts + allowance + 1))
    glitches = (model_edges[0] == model_edges[1]) & (firsts > start + allowance) & (firsts < end - allowance)
    limits = np.where(glitches, capture.tolerance, capture.close_allowance)
    wrong = np.flatnonzero((excess.levels != 0) & (lengths > limits))
    # What is left of a difference at `start` was measured whole in the window before.
    excused = _follows_an_input(capture, firsts[wrong]) | (firsts[wrong] == start)
    wrong = wrong[(lengths[wrong] > allowance) | ~excused]
    if not len(wrong):
        return []
    time, expected = int(bounds[wrong[0]]), int(excess.levels[wrong[0]] > 0)
    return [Disagreement(time, probe, expected, _first_from(model, time), _first_from(board, time))]


def _first_wrong_width(
    capture: Capture, probe: Probe, model: Trace, start: int, leap: int
) -> list[Disagreement]:
    """Both ends of a PWM pulse get one allowance between them, so no phase can split an error in two.

    This is for the pulses that end from `start` on. The clock's `leap` there is no part of a pulse.
    """
    starts, widths = model.pulses()
    recent = starts + widths >= start
    starts, widths = starts[recent], widths[recent]
    if not len(starts):
        return []
    allowance, longest = capture.allowance, LONGEST_PULSE * capture.cycle
    board = capture.outputs[probe].between(int(starts[0]) - allowance, int(starts[-1]) + 2 * longest)
    board_starts, board_widths = board.pulses()
    if not len(board_starts):
        return []
    widths = widths - leap * (starts < start)
    partners = np.minimum(np.searchsorted(board_starts, starts - allowance), len(board_starts) - 1)
    board_starts, board_widths = board_starts[partners], board_widths[partners]
    wrong = (np.abs(board_starts - starts) <= allowance) & (np.abs(board_widths - widths) > allowance)
    for index in np.flatnonzero(wrong & (widths < longest)):
        fall, board_fall = int(starts[index] + widths[index]), int(board_starts[index] + board_widths[index])
        if not _follows_an_input(capture, np.array([starts[index], fall])).any():
            return [Disagreement(min(fall, board_fall), probe, int(fall > board_fall), fall, board_fall)]
    return []


def _follows_an_input(capture: Capture, times: Times) -> Values:
    """An edge that an input may have caused is as uncertain as the instant of that input."""
    earliest = times - _LONGEST_LATENCY * capture.cycle - capture.allowance
    first, last = np.searchsorted(capture.input_times, (earliest, times + capture.allowance))
    return np.asarray(first != last)


def _first_from(trace: Trace, time: int) -> int | None:
    index = np.searchsorted(trace.times, time)
    return int(trace.times[index]) if index < len(trace) else None


def matched_rises(capture: Capture, tried: Attempt) -> tuple[Times, Times]:
    """When the board's lights rose, where the model agrees; and how much later the model's did.

    Falls are left out so that a wrong duty can never pull the fit towards itself.
    """
    end = tried.disagreement.time if tried.disagreement else tried.end
    times, lateness = [np.empty(0, np.int64)], [np.empty(0, np.int64)]
    for probe in capture.lights:
        board = capture.outputs[probe].between(tried.start, end).rises()
        model = np.append(tried.expected[probe].rises(), NEVER)
        late = model[np.searchsorted(model, board - capture.allowance)] - board
        times.append(board[late <= capture.allowance])
        lateness.append(late[late <= capture.allowance])
    return np.concatenate(times), np.concatenate(lateness)
