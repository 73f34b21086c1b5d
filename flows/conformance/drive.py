"""From a sequence to what is played to a core: only its wired pins, and a power-up before time 0."""

import random
from collections.abc import Mapping

import numpy as np

from ledverif.flows.conformance.harness import Harness
from ledverif.flows.conformance.pads import whole_pins, wires_of
from ledverif.flows.conformance.player import Score
from ledverif.flows.conformance.wiring import POWER_ON, CoreWiring
from ledverif.flows.readers.wiring import Wire
from ledverif.models.chip import Parts
from ledverif.models.clock import Clock
from ledverif.models.run import settle_races
from ledverif.models.trace import Trace
from ledverif.models.units import NS, US
from ledverif.models.window import Window

_STEP = 10 * NS
_RESET_CYCLES = 64
_RESET_WITHOUT_A_CLOCK = 100 * US


def reset_time(wiring: CoreWiring) -> int:
    """How long power-on reset lasts. A core with no reset has as long, from time 0, to rid itself of X."""
    if not wiring.clocks:
        return _RESET_WITHOUT_A_CLOCK
    return max(wiring.chip.reset_time, _RESET_CYCLES * Clock(min(wiring.clocks.values())).period)


def as_wired(wiring: CoreWiring, host: Window, parts: Parts) -> Window:
    """Every input as the core gets it: strapped bits are at their straps, and unwired ones idle."""
    chip, idle = wiring.chip, wiring.chip.idle_levels(parts)
    played = wiring.inputs - wiring.straps.keys()
    pins = whole_pins(chip.inputs, host.pins, idle)
    for pin in chip.inputs:
        if still := [wire for wire in wires_of(pin) if wire not in played]:
            levels = {wire.bit: wiring.straps.get(wire, idle[pin.name] >> wire.bit & 1) for wire in still}
            pins[pin.name] = _held(pins[pin.name], levels)
    clocks = {name: clock for name, clock in host.clocks.items() if Wire(chip.pin(name), 0) in played}
    return Window(0, host.end, pins, clocks)


def score_for(harness: Harness, inputs: Window, seed: int) -> Score:
    wiring, chip = harness.wiring, harness.wiring.chip
    reset = -reset_time(wiring) if wiring.has_reset else 0
    start = reset - 3 * _STEP
    pins = dict(settle_races(chip, inputs.pins))
    if wiring.has_reset:
        # A simulator needs an edge where hardware needs a level, so each strobe moves before the reset.
        blip = Trace.of(0, [start + _STEP, start + 2 * _STEP], [1, 0])
        pins |= {p.name: Trace.combine(np.bitwise_xor, pins[p.name], blip) for p in chip.inputs if p.strobe}
    own = pins[chip.reset].between(1, inputs.end)
    pins[chip.reset] = Trace.from_points(1, [(reset, 0), (0, own.initial), *own])
    pins[POWER_ON.name] = Trace.of(1, [reset, 0], [0, 1])

    phases = random.Random(seed)
    clocks = {
        place: Clock(hz, reset + 1 + phases.randrange(Clock(hz).period))
        for place, hz in enumerate(wiring.clocks.values())
    }
    clocks |= {harness.lanes[chip.pin(name)]: clock for name, clock in inputs.clocks.items()}
    lanes = {(lsb, pin.width): pins[pin.name] for pin, lsb in harness.lanes.items()}
    return Score(start, inputs.end, lanes, clocks)


def _held(trace: Trace, bits: Mapping[int, int]) -> Trace:
    mask, levels = sum(1 << bit for bit in bits), sum(level << bit for bit, level in bits.items())
    return trace.map(lambda word: word & ~mask | levels)
