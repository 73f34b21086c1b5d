"""First estimates, from the start of a capture: the oscillator's rate, or the outputs' delay."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from ledverif.models.clock import NEVER
from ledverif.models.trace import Times, Trace
from ledverif.models.units import NS, S
from ledverif.models.window import Window
from ledverif.scoreboards.fit.capture import Capture, Line, Probe, Twin, bit_of

_ENOUGH_EDGES = 4000
_FEWEST_PERIODS = 3
PLAUSIBLE = 1.45
"""A period further than this factor from the model's may not be the PWM's at all."""
_LONGEST_DELAY = 250 * NS
"""From a clock pin to an output pin. The slowest that a datasheet gives is 200 ns."""


def expected_outputs(capture: Capture, run: Iterable[Window], most_edges: int) -> dict[Probe, Trace]:
    """The model's outputs, until a run ends or some light has had this many edges."""
    pieces: dict[Probe, list[Trace]] = {probe: [] for probe in capture.outputs}
    counts = dict.fromkeys(capture.outputs, 0)
    for window in run:
        for probe, part in pieces.items():
            part.append(bit_of(window, probe))
            counts[probe] += len(part[-1])
        if max((counts[probe] for probe in capture.lights), default=0) > most_edges:
            break
    return {probe: Trace.join(part) for probe, part in pieces.items()}


def rate_from_pwm(capture: Capture) -> float | None:
    """The model's PWM period over the board's, or None if there is no PWM that the oscillator times."""
    periods = _periods([capture.outputs[probe] for probe in capture.lights])
    if len(periods) < _FEWEST_PERIODS:
        return None
    # A period that the inputs set, as when the host blinks a light, differs between two rates of the chip.
    fastest = 1 + capture.chip.clock_tolerance
    one, other = (_periods_in_cycles(capture, rate) for rate in (fastest, 1.0731 * fastest))
    lengths, counts = np.unique(one[np.isin(one, other)], return_counts=True)
    if not len(counts) or counts.max() < _FEWEST_PERIODS:
        return None
    nominal = np.mean(one[np.abs(np.rint(one) - lengths[counts.argmax()]) <= 1]) * _exact_cycle(capture)
    plausible = np.sort(periods[(periods > nominal / PLAUSIBLE) & (periods < nominal * PLAUSIBLE)])
    periods = plausible if len(plausible) >= _FEWEST_PERIODS else np.sort(periods)
    alike = periods[np.abs(periods - periods[len(periods) // 2]) <= 2 * capture.allowance]
    return float(nominal / alike.mean()) if len(alike) >= _FEWEST_PERIODS else None


def _exact_cycle(capture: Capture) -> float:
    clock = capture.chip.setup(capture.parameters).clock
    assert clock
    return S / clock.hz


def _periods(lights: list[Trace]) -> Times:
    rises = [light.times[int(light.initial) : 2 * _ENOUGH_EDGES : 2] for light in lights]
    return np.concatenate([np.empty(0, np.int64), *map(np.diff, rises)])


def _periods_in_cycles(capture: Capture, rate: float) -> Times:
    expected = expected_outputs(capture, Twin(capture).run(capture.end, Line(0, 0, rate)), _ENOUGH_EDGES)
    periods = _periods([expected[probe] for probe in capture.lights])
    cycles: Times = np.rint(periods * rate / _exact_cycle(capture)).astype(np.int64)
    return cycles


def without_delays(capture: Capture) -> tuple[Capture, dict[str, int]]:
    """For outputs that the host clocks: each output pin moved earlier by the delay that it shows."""
    times = capture.output_times
    end = int(times[min(_ENOUGH_EDGES, len(times) - 1)]) + 1 if len(times) else 1
    expected = expected_outputs(capture, Twin(capture).run(end, Line(0, 0, 1.0)), _ENOUGH_EDGES)
    delays = {}
    for pin in dict.fromkeys(probe.pin for probe in capture.outputs):
        probes = [probe for probe in capture.outputs if probe.pin == pin]
        rises = [
            (expected[probe].rises(), capture.outputs[probe].between(0, end).rises()) for probe in probes
        ]
        delays[pin.name] = _delay(rises, capture.allowance)
    outputs = {probe: trace.shifted(-delays[probe.pin.name]) for probe, trace in capture.outputs.items()}
    return replace(capture, end=max(capture.end - max(delays.values()), 1), outputs=outputs), delays


def _delay(rises: Sequence[tuple[Times, Times]], allowance: int) -> int:
    """The delay that pairs the most of the model's rises with the board's. Wrong ones get no say."""

    def lateness(delay: int) -> Times:
        parts = [
            np.append(board, NEVER)[np.searchsorted(board, model + delay - allowance)] - model
            for model, board in rises
        ]
        late = np.concatenate(parts)
        return late[late <= delay + allowance]

    best = max(map(lateness, range(0, _LONGEST_DELAY + allowance, allowance // 2)), key=len)
    return int(np.clip(best.mean(), 0, _LONGEST_DELAY)) if len(best) else 0
