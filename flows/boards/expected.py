"""What a board's pads and lamps should do, from the reference model alone."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from ledverif.flows.boards.script import Script
from ledverif.flows.boards.target import Target
from ledverif.models.clock import Clock
from ledverif.models.run import windows
from ledverif.models.trace import Trace
from ledverif.models.window import Window
from ledverif.scoreboards.board import Expected
from ledverif.scoreboards.checker import Checker

POWERED = 1023
"""The tick at which the power-on reset ends. Tick t is the fall of the board's clock after rise t."""
BUTTON_TICKS = 3
"""From a press of the button to the script's start."""


@dataclass(frozen=True)
class Surroundings:
    """What is done to a board from power-on, in ticks."""

    host: Mapping[str, Trace]
    """The level of each pad when the FPGA does not drive it."""
    heat: Trace
    press: int
    end: int


def unattended(target: Target, script: Script) -> Surroundings:
    """Nothing is attached, and the button is pressed at once."""
    host = {pad.name: Trace.constant(target.pull(pad) or 0) for pad in target.pads}
    return Surroundings(host, Trace.constant(0), POWERED, POWERED + BUTTON_TICKS + script.length)


def expect(target: Target, script: Script, outside: Surroundings) -> Expected:
    chip = target.chip
    clock, core_clock = _clocks(target)

    def timed(trace: Trace) -> Trace:
        return Trace(trace.initial, clock.fall_of(trace.times), trace.values)

    start = outside.press + BUTTON_TICKS
    playing = timed(Trace.of(0, [start, start + script.length], [1, 0]))
    powered = timed(Trace.of(0, [POWERED], [1]))

    wires = {name: timed(trace) for name, trace in outside.host.items()}
    for pad in target.socket.inputs:
        played = timed(script.pads[pad.name].shifted(start))
        if pad.open_drain:
            played = Trace.combine(np.minimum, played, wires[pad.name])
        wires[pad.name] = Trace.combine(np.where, playing, played, wires[pad.name])
    reset_n = Trace.combine(np.where, playing, timed(script.reset_n.shifted(start)), powered)
    inputs = _inputs(target, wires, reset_n, timed(outside.heat))

    rate = {"CLK_HZ": clock.hz} if "CLK_HZ" in chip.parameters else {}
    setup = chip.setup({**target.socket.parameters, **rate})
    checker = Checker(chip, replace(setup, clock=core_clock))
    first, end = clock.fall_of(POWERED), clock.fall_of(outside.end)
    pieces = [checker.feed(window) for window in windows(clock.start - 1, end, inputs)]
    pins = {name: Trace.join([piece.pins[name] for piece in pieces]) for name in pieces[0].pins.pins}

    for pad in target.pads:
        level = target.bit(pins, pad.level) if pad.level else Trace.constant(0)
        enable = target.bit(pins, pad.enable) if pad.enable else Trace.constant(int(bool(pad.level)))
        driven = Trace.combine(np.minimum, enable, powered)
        wires[pad.name] = Trace.combine(np.where, driven, level, wires[pad.name]).between(0, end)
    currents = chip.currents(Window(first, end, pins), chip.parts)
    lamps = {name: currents[name].map(lambda ma: ma / target.socket.full_scale_ma) for name in target.lamps}
    warnings = [warning for piece in pieces for warning in piece.warnings]
    return Expected(clock, Window(0, end, wires), lamps, warnings)


def _clocks(target: Target) -> tuple[Clock, Clock | None]:
    """The board's and the core's. The board's is moved by under 1 ppm, so that both are whole hertz."""
    chip, hz = target.chip, target.board.hz
    divisor = round(hz / chip.clock_hz(chip.parameters)) if chip.clock_hz and target.socket.oscillator else 1
    core = Clock(round(hz / divisor), 1)
    return Clock(core.hz * divisor, 1), core if chip.clock_hz else None


def _inputs(target: Target, wires: Mapping[str, Trace], reset_n: Trace, heat: Trace) -> dict[str, Trace]:
    """The core's inputs, as its socket wires them."""
    inputs = {name: Trace.constant(level) for name, level in target.chip.idle_levels().items()}
    for pad in target.socket.inputs:
        pin, bit = target.locate(pad.name)
        inputs[pin.name] = Trace.combine(
            lambda word, level, bit=bit: word & ~(1 << bit) | level << bit, inputs[pin.name], wires[pad.name]
        )
    inputs[target.chip.reset] = Trace.combine(np.minimum, inputs[target.chip.reset], reset_n)
    return inputs | dict.fromkeys(target.socket.heat, heat)
