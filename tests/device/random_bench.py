"""On any inputs, a live device does just what the model does when it is given them all at once."""

import logging
import os
from collections import Counter
from dataclasses import replace
from random import Random

import cocotb
import random_pins
from cocotb.simtime import get_sim_time
from cocotb.triggers import Timer

from ledverif.models.chips import find_chip
from ledverif.models.run import run_model, settle_races
from ledverif.models.trace import Trace
from ledverif.models.units import MS
from ledverif.scoreboards.checker import Checker
from ledverif.tb.device import attach

MORE = int(os.environ.get("ATTACH_SEEDS", "1"))
"""For a longer search, how many times as many seeds to try."""
EVERY = None
KINDS = [
    # chip, stimulus, connected outputs, parameters, seeds
    ("an30259a", "i2c", ["SDA_OE"], {}, 6),
    ("an30259a", "i2c", ["SDA_OE"], {"CLK_HZ": 50_000_000}, 2),
    ("an30259a", "short_i2c", EVERY, {}, 1),
    ("ap4202", "sci", ["RxD", "RxD_OE"], {}, 2),
    ("ap4202", "cascade", EVERY, {"BOOT_CYCLES": 100}, 1),
    ("tb62718af", "ports", EVERY, {}, 2),
    ("sm8135b", "one_wire", EVERY, {}, 2),
]
CASES = [(*kind, seed) for *kind, seeds in KINDS for seed in range(seeds * MORE)]


def now():
    return round(get_sim_time("ps"))


async def note_edges(signal, points):
    while True:
        await signal.value_change
        points.append((now(), int(signal.value)))


async def play(host, pins, origin):
    for time, name, level in sorted((at, name, to) for name, trace in pins.items() for at, to in trace):
        if origin + time > now():
            await Timer(origin + time - now(), "ps")
        host[name].value = level


async def ask_now_and_then(device, random, longest):
    while True:
        await Timer(random.randint(1, longest), "ps")
        device.currents()


def breaches(warnings, origin=0):
    """Warnings of one timing rule are merged within a window, so only their number and the first compare."""
    counts, firsts = Counter(), {}
    for warning in sorted(warnings):
        counts[warning.rule] += warning.count
        firsts.setdefault(warning.rule, replace(warning, time=warning.time - origin, count=1))
    return counts, firsts


@cocotb.test
@cocotb.parametrize((("name", "stimulus", "outputs", "parameters", "seed"), CASES))
async def live_results_are_the_batch_models(dut, name, stimulus, outputs, parameters, seed):
    chip, random = find_chip(name), Random(f"{stimulus} {parameters} {seed}")
    logging.getLogger(f"cocotb.{name}").setLevel(logging.ERROR)
    outputs = outputs or [pin.name for pin in chip.outputs if not pin.gated_clock]
    pins = settle_races(chip, getattr(random_pins, stimulus)(random, chip))
    host = {pin: dut[f"{chip.core}_{pin}_host"] for pin in pins}
    wires = {pin: dut[f"{chip.core}_{pin}"] for pin in (*pins, *outputs)}
    for pin, trace in pins.items():
        host[pin].value = trace.initial
    for pin in outputs:
        wires[pin].value = 0
    await Timer(random.randint(1, MS), "ps")

    origin, points = now(), {pin: [] for pin in wires}
    for pin, wire in wires.items():
        cocotb.start_soon(note_edges(wire, points[pin]))
    device = attach(name, parameters=parameters, **wires)
    busy = max(int(trace.times[-1]) for trace in pins.values() if len(trace))
    cocotb.start_soon(ask_now_and_then(device, random, max(busy // 2, MS // 8)))
    await play(host, pins, origin)
    await Timer(2 * MS, "ps")

    end, setup = now() - origin, chip.setup(parameters)
    first = {pin: trace.initial for pin, trace in pins.items()}
    seen = {pin: Trace.from_points(first.get(pin, 0), points[pin]).shifted(-origin) for pin in wires}
    batch, _ = run_model(chip, {pin: seen[pin] for pin in pins}, end, setup, parts={})
    for pin in outputs:
        expected = batch[pin].shifted(chip.pin(pin).delay)
        assert seen[pin].between(1, end) == expected.between(1, end), pin
    assert any(len(seen[pin]) > 1 for pin in outputs), "the stimulus drew no answer"

    checked = Checker(chip, setup).feed(batch)
    assert breaches(device.warnings, origin) == breaches(checked.warnings)
    assert [(item.time - origin, str(item)) for item in device.transactions] == [
        (item.time, str(item)) for item in checked.transactions
    ]
    currents = chip.currents(checked.pins, chip.parts)
    assert device.currents() == {channel: trace.shifted(origin) for channel, trace in currents.items()}
