"""First guesses, from the start of a capture: the oscillator's rate, or the outputs' delay."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from ledverif.flows.check.board import Capture, Line, Twin, bit_of
from ledverif.flows.readers.wiring import Wire
from ledverif.models.trace import Times, Trace
from ledverif.models.units import NS, S
from ledverif.models.window import Window

_ENOUGH_EDGES = 4000
_FEWEST_PERIODS = 3
LONGEST_DELAY = 250 * NS
"""From a clock pin to an output pin. The slowest that a datasheet gives is 200 ns."""


def expected_outputs(capture: Capture, run: Iterable[Window], most_edges: int) -> dict[Wire, Trace]:
    """The model's outputs, until a run ends or some light has had this many edges."""
    pieces: dict[Wire, list[Trace]] = {wire: [] for wire in capture.outputs}
    counts = dict.fromkeys(capture.outputs, 0)
    for window in run:
        for wire, part in pieces.items():
            part.append(bit_of(window, wire))
            counts[wire] += len(part[-1])
        if max((counts[wire] for wire in capture.lights), default=0) > most_edges:
            break
    return {wire: Trace.join(part) for wire, part in pieces.items()}


def rate_from_pwm(capture: Capture) -> float | None:
    """The model's PWM period over the board's, or None if there is no PWM that the oscillator times."""
    periods = _periods([capture.outputs[wire] for wire in capture.lights])
    if len(periods) < _FEWEST_PERIODS:
        return None
    # A period that the inputs set, as when the host blinks a light, differs between two rates of the chip.
    fastest = 1 + capture.chip.clock_tolerance
    one, other = (_periods_in_cycles(capture, rate) for rate in (fastest, 1.0731 * fastest))
    lengths, counts = np.unique(one[np.isin(one, other)], return_counts=True)
    if not len(counts) or counts.max() < _FEWEST_PERIODS:
        return None
    nominal = np.mean(one[np.abs(np.rint(one) - lengths[counts.argmax()]) <= 1]) * _exact_cycle(capture)
    plausible = np.sort(periods[(periods > nominal / 1.45) & (periods < nominal * 1.45)])
    if len(plausible) < _FEWEST_PERIODS:
        return None
    alike = np.abs(plausible - plausible[len(plausible) // 2]) <= 2 * capture.allowance
    return float(nominal / plausible[alike].mean())


def _exact_cycle(capture: Capture) -> float:
    clock = capture.chip.setup(capture.stimulus.parameters).clock
    assert clock
    return S / clock.hz


def _periods(lights: list[Trace]) -> Times:
    rises = [light.times[int(light.initial) : 2 * _ENOUGH_EDGES : 2] for light in lights]
    return np.concatenate([np.empty(0, np.int64), *map(np.diff, rises)])


def _periods_in_cycles(capture: Capture, rate: float) -> Times:
    expected = expected_outputs(
        capture, Twin(capture).run(capture.stimulus.end, Line(0, 0, rate)), _ENOUGH_EDGES
    )
    periods = _periods([expected[wire] for wire in capture.lights])
    cycles: Times = np.rint(periods * rate / _exact_cycle(capture)).astype(np.int64)
    return cycles


def without_delays(capture: Capture) -> tuple[Capture, dict[str, int]]:
    """For a chip with no oscillator: each output pin moved earlier by the delay that it shows."""
    times = capture.output_times
    end = int(times[min(_ENOUGH_EDGES, len(times) - 1)]) + 1 if len(times) else 1
    expected = expected_outputs(capture, Twin(capture).run(end, Line(0, 0, 1.0)), _ENOUGH_EDGES)
    lateness: dict[str, list[Times]] = {}
    for wire, board in capture.outputs.items():
        model = expected[wire].rises()
        seen = board.between(0, end).rises()[: len(model)]
        lateness.setdefault(wire.pin.name, []).append(seen - model[: len(seen)])
    delays = {}
    for pin, parts in lateness.items():
        late = np.sort(np.concatenate(parts))
        alike = late[np.abs(late - late[len(late) // 2]) <= capture.allowance] if len(late) else np.zeros(1)
        delays[pin] = int(np.clip(alike.mean(), 0, LONGEST_DELAY))
    outputs = {wire: trace.shifted(-delays[wire.pin.name]) for wire, trace in capture.outputs.items()}
    stimulus = replace(capture.stimulus, end=max(capture.stimulus.end - max(delays.values()), 1))
    return replace(capture, stimulus=stimulus, outputs=outputs), delays
