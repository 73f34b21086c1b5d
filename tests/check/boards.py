"""Simulated boards, and what a logic analyser sees of them."""

import numpy as np
from hosts import typical_host

from ledverif.flows.commands.bench.captures import sampled
from ledverif.flows.readers.wiring import Wire
from ledverif.flows.toolchain.build import build
from ledverif.flows.toolchain.design import design_for
from ledverif.flows.toolchain.simulate import simulate
from ledverif.models.chips import find_chip
from ledverif.models.run import run_model
from ledverif.models.trace import Trace
from ledverif.models.units import US, S
from ledverif.tb.case import Case, Job, bench_of

RATE = 24_000_000


def on_model(host, scale=1.0, phase=0.3, lead=0, drift=0.0, delay=0):
    """Every pin of a board whose oscillator starts at `scale` of nominal, and gains `drift` by the end.

    It was powered up `lead` before the capture began, and its outputs come `delay` late.
    """
    chip = find_chip(host.chip)
    knots = np.linspace(0, host.time, 200)
    own = lead + knots + drift * knots**2 / (2 * host.time)

    def moved(trace, old, new):
        trace = trace.between(old[0], old[-1])
        return Trace.of(trace.initial, np.rint(np.interp(trace.times, old, new)), trace.values)

    inputs = {name: moved(trace, knots, own) for name, trace in host.pins.items()}
    setup = chip.setup(clock_scale=scale, clock_phase=phase)
    pins = run_model(chip, inputs, int(own[-1]), setup, parts={})[0]
    return host.pins | {pin.name: moved(pins[pin.name], own, knots + delay) for pin in chip.outputs}


def on_rtl(host, scale, folder):
    """The same from the RTL, on Verilator."""
    chip = find_chip(host.chip)
    arguments = {"pins": host.pins, "end": host.time}
    case = Case("board", f"{__name__}:record", bench_of(chip.core), arguments, clock_scales=[scale])
    (outcome,) = simulate(build(design_for(chip, case), "verilator"), Job(chip.name, [case], seed=1), folder)
    assert not outcome.error, outcome.error
    return outcome.value


async def record(tb, pins, end):
    tb.allow_warnings(*(rule.name for rule in tb.chip.rules))
    tb.play(pins)
    return dict((await tb.watch(end)).pins)


def probes(host, board, rate=RATE):
    """What an analyser on the host's pins and the chip's lights sees. The SM8135B shows its level too."""
    chip = find_chip(host.chip)
    channels = {}
    for pin in chip.inputs + chip.outputs:
        for wire in (Wire(pin, bit) for bit in range(pin.width)):
            if pin.name in (*host.pins, "LEVEL", "RxD") or wire.name in chip.channels:
                channels[wire.name] = board[pin.name].map(lambda levels, bit=wire.bit: levels >> bit & 1)
    if "SDA" in channels:
        channels["SDA"] = Trace.combine(np.greater, board["SDA"], board["SDA_OE"])
    return {name: sampled(trace, rate).between(0, host.time) for name, trace in channels.items()}


def with_wider_pulses(light, extra, which=slice(None)):
    """Some of a light's pulses last `extra` longer."""
    times = light.times.copy()
    times[1::2][which] += extra
    return Trace.of(light.initial, times, light.values)


def active_low(chip, channels):
    """As the pins of current sinks show it."""
    lights = find_chip(chip).channels
    return {
        name: trace.map(lambda level: 1 - level) if name in lights else trace
        for name, trace in channels.items()
    }


def rtl_capture(folder, chip, scale, step=0, idle=100 * US):
    """The channels and their end. The board acts as if one duty were `step` higher than the host said."""
    host, heard = (typical_host(chip, off, idle) for off in (0, step))
    if not find_chip(chip).clock_hz:
        # With no oscillator, the board's clock is the one that it gives the chip.
        host, heard = host.faster(scale), heard.faster(scale)
    pins = on_rtl(heard, scale, folder) | host.pins
    if chip.startswith("an30259"):
        pins["LED2"] = with_wider_pulses(pins["LED2"], round(step * S / (2_400_000 * scale)))
    return probes(host, pins), host.time
