"""The bus's limits all at once: the least times, a spike beside every edge, and each phase of the clock."""

from dataclasses import replace
from itertools import product

import numpy as np

from ledverif.models.an30259.registers import ADDRESS, Register
from ledverif.models.i2c.decoder import SPIKE
from ledverif.models.i2c.transfer import Message, Transfer
from ledverif.models.i2c.waveform import I2cWaveform
from ledverif.models.trace import Trace
from ledverif.models.units import NS, US
from ledverif.tb.an30259.bench import SHORT_TIME, An30259Bench
from ledverif.tb.an30259.test_bus import TIGHTEST

test = An30259Bench.test

LEAST_SET_UP = [replace(timing, data_hold=timing.low - 100 * NS) for timing in TIGHTEST.values()]
LEAST_HOLD = [replace(timing, data_hold=0) for timing in TIGHTEST.values()]
OFFSETS = [offset * NS for offset in (-110, -80, -51, 10, 35, 60, 85, 110, 150)]
"""From an edge to the start of its spike."""
ON_ONE_LINE = [{line: offset} for line in ("SCL", "SDA") for offset in OFFSETS]
ON_BOTH_LINES = [{"SCL": scl * NS, "SDA": sda * NS} for scl, sda in product((-51, 50, 85), repeat=2)]


def with_spikes(line, offset):
    starts = line.times + offset
    spikes = Trace.of(0, np.column_stack((starts, starts + SPIKE)).ravel(), [1, 0] * len(starts))
    return Trace.combine(np.bitwise_xor, line, spikes)


async def write_and_read_back(tb, timing, spikes, phases):
    """At each phase: a START, a write, a repeated START, a read and a STOP."""
    bus, period = I2cWaveform(timing, tb.now + US), tb.clock.period
    values = bytes(tb.random.sample(range(256), phases))
    first = tb.random.random()
    for phase, value in enumerate(values):
        bus.time = tb.clock.time_of(tb.clock.first_after(bus.time)) + round((first + phase) * period / phases)
        write = Message(ADDRESS, False, bytes([Register.LED1CC, value]))
        bus.transfer(Transfer((write, Message(ADDRESS, True, bytes(1)))))
    lines = bus.take()
    tb.play(lines | {name: with_spikes(lines[name], offset) for name, offset in spikes.items()})
    pins = await tb.watch(bus.time - tb.now)

    pulled = pins["SDA_OE"].at(lines["SCL"].rises()).reshape(phases, -1)
    assert pulled[:, [8, 17, 26, 36]].all(), f"an ACK is missing: {timing}, spikes at {spikes} ps"
    assert np.packbits(1 - pulled[:, 37:45]).tobytes() == values, f"{timing}, spikes at {spikes} ps"


@test(parameters=SHORT_TIME)
async def a_spike_in_the_least_set_up_time_loses_no_write(tb):
    for offset in (60 * NS, 85 * NS):
        await write_and_read_back(tb, LEAST_SET_UP[0], {"SDA": offset}, phases=4)


async def cross_the_limits(tb, spikes):
    # On the wire, a spike close to an edge cannot be told from that edge coming early or late.
    tb.allow_warnings(*(rule.name for rule in tb.chip.rules if rule.name != "tHD:DAT"))
    for timing, offsets in product(LEAST_SET_UP + LEAST_HOLD, spikes):
        await write_and_read_back(tb, timing, offsets, phases=12)


def at_rate(clock_hz):
    return test(parameters=SHORT_TIME | {"CLK_HZ": clock_hz}, simulators=["verilator"], long=True)


@at_rate(9_600_000)
async def the_limits_hold_together_at_9_6_mhz(tb):
    await cross_the_limits(tb, ON_ONE_LINE)


@test(parameters=SHORT_TIME, simulators=["verilator"], long=True)
async def the_limits_hold_together_at_12_mhz(tb):
    await cross_the_limits(tb, ON_ONE_LINE + ON_BOTH_LINES)


@at_rate(25_000_000)
async def the_limits_hold_together_at_25_mhz(tb):
    await cross_the_limits(tb, ON_ONE_LINE + ON_BOTH_LINES)


@at_rate(100_000_000)
async def the_limits_hold_together_at_100_mhz(tb):
    await cross_the_limits(tb, ON_ONE_LINE + ON_BOTH_LINES)
