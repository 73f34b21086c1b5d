"""What `ledverif check` prints about the oscillator, each channel and the first disagreement."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from ledverif.models.trace import Trace
from ledverif.models.units import NS, format_time
from ledverif.scoreboards.fit.attempt import Disagreement
from ledverif.scoreboards.fit.capture import Capture, Probe
from ledverif.scoreboards.fit.estimates import expected_outputs
from ledverif.scoreboards.fit.search import MARGIN, Fit

_MOST_EDGES = 2_000_000
"""Past a disagreement, the model is run on for at most this many, for the table alone."""
_ROW = "{:<9}{:>9}{:>15}{:>15}{:>11}{:>11}"


def lines(fits: Sequence[Fit]) -> Iterator[str]:
    """Each clock with its allowance, and then the table of lights."""
    for found in fits:
        yield _delays(found.delays) if found.capture.host_clocked else _oscillator(found)
        yield _allowance(found.capture)
    for found in fits:
        yield from _table(found)


def faults(fits: Sequence[Fit]) -> list[tuple[int, str]]:
    """The first disagreement on each clock, as its time and its description."""
    return [(wrong.time, _describe(found.capture, wrong)) for found in fits if (wrong := found.disagreement)]


def _oscillator(found: Fit) -> str:
    capture = found.capture
    allowed = f"the datasheet allows ±{capture.chip.clock_tolerance * 100:g} %"
    stretches = found.stretches[1:]
    rates = [stretch.line.rate for stretch in stretches]
    if rate := found.needed_rate:
        outside = abs(rate - 1) > capture.chip.clock_tolerance + MARGIN
        return f"oscillator: {_off(rate)}{', which is out of range' * outside}; {allowed}"
    if found.disagreement:
        return f"oscillator: not measured; {allowed}"
    if found.pwm_rate:
        mean = np.average(rates, weights=[stretch.end - stretch.start for stretch in stretches])
        return f"oscillator: {_off(float(mean))}; {allowed}"
    span = dict.fromkeys(_off(rate, 1) for rate in (min(rates), max(rates)))
    return f"oscillator: no PWM to measure it by, taken as {' to '.join(span)}; {allowed}"


def _delays(by_pin: Mapping[str, int]) -> str:
    return "delay: " + ", ".join(f"{pin} {_time(delay)}" for pin, delay in by_pin.items())


def _allowance(capture: Capture) -> str:
    wider = f", or {_time(capture.allowance)} just after an input" * (
        capture.allowance > capture.close_allowance
    )
    return f"allowance: {_time(capture.close_allowance)} on each edge{wider}"


def _off(rate: float, digits: int = 3) -> str:
    percent = round(100 * (rate - 1), digits)
    return f"{abs(percent):.{digits}f} % {'fast' if percent > 0 else 'slow'}" if percent else "nominal"


def _table(found: Fit) -> list[str]:
    """Each light's pulses, period and duty on the board, beside the model's."""
    capture = found.capture
    if not capture.lights:
        return []
    expected, end = _expected(capture, found)
    lines = [_ROW.format("channel", "pulses", "period", "expected", "duty", "expected")]
    for probe in capture.lights:
        board = capture.outputs[probe].between(0, end)
        (period, duty), (model_period, model_duty) = _measure(board, end), _measure(expected[probe], end)
        lines.append(
            _ROW.format(probe.name, f"{len(board.rises()):,}", period, model_period, duty, model_duty)
        )
    return lines


def _expected(capture: Capture, found: Fit) -> tuple[dict[Probe, Trace], int]:
    agreed = [stretch for stretch in found.stretches if not stretch.disagreement]
    parts, end = [stretch.expected for stretch in agreed[1:]], agreed[-1].end
    if found.disagreement:
        twin = agreed[-1].twin.copy()
        run = twin.run(capture.end, found.stretches[-1].line, found.nudges)
        parts.append(expected_outputs(capture, run, _MOST_EDGES))
        end = twin.time
    return {probe: Trace.join([part[probe] for part in parts]) for probe in capture.lights}, end


def _measure(light: Trace, end: int) -> tuple[str, str]:
    """The mean period and duty of the pulses that come at the usual interval; else the share of time lit."""
    _, widths = light.pulses()
    periods = np.diff(light.rises())
    if len(periods) < 2:
        return "-", f"{100 * light.mean(0, end):.2f} %"
    usual = np.abs(periods / np.sort(periods)[(len(periods) - 1) // 2] - 1) < 0.25
    duty = widths[: len(periods)][usual].sum() / periods[usual].sum()
    return _time(periods[usual].mean()), f"{100 * duty:.2f} %"


def _describe(capture: Capture, wrong: Disagreement) -> str:
    states = ("dark", "lit") if wrong.probe in capture.lights else ("low", "high")
    expected, seen = states[wrong.expected], states[1 - wrong.expected]
    model, board = wrong.model_edge, wrong.board_edge
    if model == wrong.time and board is not None and board > model:
        cause = f"should go {expected}, and does so {_time(board - model)} late"
    elif board == wrong.time and model is not None and model > board:
        cause = f"goes {seen} {_time(model - board)} early"
    else:
        cause = f"is {seen}, and should be {expected}"
    if wrong.time == 0 or (board == wrong.time and not (capture.input_times < wrong.time).any()):
        cause += "; a capture must start before the chip is first written to"
    return f"{wrong.probe.name} {cause}"


def verdict(faults: Sequence[tuple[int, str]], edges: int) -> list[str]:
    """From the first fault of each kind, as its time and its description."""
    if not faults:
        return [f"PASS: the board follows the model through {edges:,} output edges"]
    lines = [
        f"{'also' if index else 'first disagreement'}, at {_time(time)}: {fault}"
        for index, (time, fault) in enumerate(sorted(faults))
    ]
    return [*lines, "FAIL: the board differs from the model"]


def _time(time: float) -> str:
    return format_time(round(time / NS) * NS)
