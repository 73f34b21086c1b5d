"""Resets and protection: sections 10.6 to 10.8, with every column of Table 14."""

import itertools

import numpy as np
import pytest

from ledverif.models.ap4202 import Frame, overheated, under_voltage
from ledverif.models.trace import Trace
from ledverif.models.units import MS, NS, US, S
from ledverif.tb.ap4202.bench import (
    ADDRESS,
    CASCADE,
    CLRB,
    DARK,
    ENB,
    FULL,
    MIXED,
    OTHER,
    RETRY_CYCLES,
    VARIANT,
    Ap4202Bench,
    bits_of,
    gates,
)
from ledverif.tb.ap4202.sci import NoReplyError

test = Ap4202Bench.test
OPEN_DRAIN = {"DRSET": 0}


@test()
async def power_up_leaves_every_level_at_0(tb):
    assert await tb.read() == DARK
    await tb.latch()
    assert await tb.shown() == DARK
    assert tb.level("VDC1_EN")


@test(clock_scales=(0.9,))
async def commands_are_refused_for_2800_us_on_the_slowest_oscillator(tb):
    tb.expect_warning("too-early")
    tb.allow_warnings("short-frame")
    for start, expected in ((2780 * US, DARK), (2801 * US, MIXED)):
        tb.set("POR_N", 0)
        await tb.wait(10 * US)
        tb.set("POR_N", 1)
        await tb.wait(start)
        await tb.write(MIXED)
        assert await tb.shown() == expected


@test()
async def vdc2_falling_loses_the_data(tb):
    for down_for in (10 * NS, 10 * US):
        await tb.write(FULL)
        assert await tb.shown() == FULL
        with tb.recording() as pins:
            await tb.power_cycle(down_for)
            await tb.latch()
            assert await tb.shown() == await tb.read() == DARK
        assert pins["LED"].times.tolist() == pins["POR_N"].falls().tolist()


@test()
async def a_reset_lets_go_of_rxd_and_drops_the_frame(tb):
    await tb.write(FULL)
    tb.allow_warnings("too-early")
    tb.play({"POR_N": Trace.of(1, [tb.now + 6 * US, tb.now + 7 * US], [0, 1])})
    with pytest.raises(NoReplyError, match="bit 14"):
        await tb.read()
    await tb.wait(3 * MS)
    await tb.write(MIXED)
    assert await tb.shown() == MIXED


@test(levels=CASCADE)
async def a_reset_empties_the_cascades_register(tb):
    await tb.cascade.load(bits_of(FULL))
    await tb.power_cycle()
    await tb.cascade.latch()
    assert await tb.shown() == DARK


async def ramp(tb, flag, comparator, values):
    """Step an analog level through these values, 10 µs each, and give the pins at each."""
    times = tb.now + 10 * US * np.arange(1, len(values))
    tb.play({flag: comparator(Trace.of(values[0], times, values[1:]))})
    start = tb.now
    pins = await tb.watch(10 * US * len(values))
    return {name: pins[name].at(np.append(start, times)).tolist() for name in ("LED", "VDC1_EN")}


@test()
async def the_leds_are_off_from_3_6_v_down_until_3_8_v(tb):
    await tb.write(FULL)
    await tb.wait(600 * US)
    pins = await ramp(tb, "UVLO", under_voltage, [12.0, 3.61, 3.6, 3.79, 3.8, 12.0])
    assert pins == {"LED": [0x1FF, 0x1FF, 0, 0, 0x1FF, 0x1FF], "VDC1_EN": [1] * 6}


@test()
async def leds_and_vdc1_are_off_from_140_degrees_until_120(tb):
    await tb.write(FULL)
    await tb.wait(600 * US)
    pins = await ramp(tb, "TSD", overheated, [25.0, 139.9, 140.0, 120.1, 120.0, 139.9])
    assert pins == {"LED": [0x1FF, 0x1FF, 0, 0, 0x1FF, 0x1FF], "VDC1_EN": [1, 1, 0, 0, 1, 1]}


@test(each={"flag": ["UVLO", "TSD"]})
async def data_is_held_while_vin_or_vdc1_is_down(tb, flag):
    await tb.write(MIXED)
    tb.set(flag, 1)
    assert await tb.shown() == DARK
    tb.expect_warning("supply-down")
    await tb.write(OTHER, reflect=False)
    tb.set(flag, 0)
    assert await tb.shown() == MIXED
    await tb.wait(2 * MS)
    assert await tb.read() == OTHER


@test()
async def t1_and_t2_apply_again_after_a_supply_dip(tb):
    for early in (0, 1):
        tb.set("UVLO", 1)
        await tb.wait(US)
        tb.set("UVLO", 0)
        if early:
            tb.expect_warning("too-early")
        await tb.wait(3 * MS - tb.sci.timing.select_setup - early)
        await tb.write(MIXED)


@test()
async def rxd_is_let_go_while_vdc1_is_off(tb):
    await tb.write(FULL)
    tb.play({"TSD": Trace.of(0, [tb.now + 6 * US, tb.now + 7 * US], [1, 0])})
    with pytest.raises(NoReplyError, match="bit 14"):
        await tb.read()
    assert await tb.read() == FULL


@test(levels=CASCADE)
async def so_is_let_go_while_vdc1_is_off(tb):
    await tb.cascade.load(bits_of(FULL))
    for tsd in (1, 0):
        tb.set("TSD", tsd)
        await tb.wait(US)
        assert tb.level("RxD") == tb.level("RxD_OE") == 1 - tsd


async def short_circuit(tb, channel, duration):
    """Overload one channel from the next edge on. Gives the pins of all nine."""
    await tb.cycles(1)
    tb.set("OVERLOAD", 0x100 >> channel)
    return gates((await tb.watch(duration))["LED"])


@test(levels=OPEN_DRAIN, simulators=["verilator"])
async def an_over_current_is_retried_three_times_0_3_s_apart_and_then_latched(tb):
    await tb.write(FULL)
    await tb.wait(600 * US)
    start = tb.now
    tb.set("OVERLOAD", 0x1FF)
    for shorted in gates((await tb.watch(S))["LED"]):
        retries, widths = shorted.pulses()
        assert (retries - start) / S == pytest.approx([0.3, 0.6, 0.9], abs=1e-5)
        assert np.rint(widths / tb.clock.period).tolist() == [tb.latency("pin") + 1] * 3
    tb.set("OVERLOAD", 0)
    assert (await tb.watch(700 * MS))["LED"].levels.tolist() == [0]


@test(levels=OPEN_DRAIN, simulators=["verilator"])
async def a_power_cycle_forgets_the_trips_so_far(tb):
    tb.set("OVERLOAD", 0x1FF)
    for lit_for, trips in ((1 * MS, 1), (310 * MS, 2), (610 * MS, 3), (910 * MS, 4)):
        await tb.power_cycle()
        with tb.recording() as pins:
            await tb.write(FULL)
            await tb.wait(lit_for)
        assert pins["LED"].values.tolist() == [0x1FF, 0] * trips


@test(levels=OPEN_DRAIN, parameters=VARIANT)
async def each_channel_latches_off_alone_until_the_power_is_cycled(tb):
    await tb.write(FULL)
    await tb.wait(600 * US)
    for channel in range(9):
        lit = await short_circuit(tb, channel, 7 * RETRY_CYCLES // 2 * tb.clock.period)
        assert [len(gate.falls()) for gate in lit] == [4 * (other == channel) for other in range(9)]
        assert [gate.final for gate in lit] == [int(other > channel) for other in range(9)]
    tb.set("OVERLOAD", 0)
    await tb.sci.stream([Frame.all_off(ADDRESS), Frame.write(ADDRESS, MIXED), Frame.latch()])
    await tb.cycles(3 * RETRY_CYCLES)
    assert await tb.shown() == DARK
    await tb.power_cycle()
    await tb.write(MIXED)
    assert await tb.shown() == MIXED


async def trip(tb, cycle):
    """Overload every channel for one sample, so that they trip on this cycle."""
    times = tb.clock.time_of(cycle - tb.latency("pin") - np.array([1, 0])) + 1
    tb.play({"OVERLOAD": Trace.of(0, times, [0x1FF, 0])})
    await tb.wait_until(tb.clock.time_of(cycle) + 1)
    assert tb.level("LED") == 0


@test(levels=OPEN_DRAIN, parameters=VARIANT, each={"late": [0, 1]})
async def a_retry_passes_once_it_has_lasted_as_long_as_the_wait(tb, late):
    await tb.write(FULL)
    cycle = tb.clock.first_after(tb.now + 600 * US)
    for gap in (0, RETRY_CYCLES + 7, RETRY_CYCLES + 500, 2 * RETRY_CYCLES + late):
        cycle += gap
        await trip(tb, cycle)
    await tb.cycles(RETRY_CYCLES)
    assert await tb.shown() == (FULL if late else DARK)


@test(parameters=VARIANT)
async def over_current_needs_a_lit_channel_in_open_drain_mode(tb):
    tb.set("OVERLOAD", 0x1FF)
    await tb.write(MIXED)
    assert await tb.shown() == MIXED
    await tb.all_off()
    await tb.cycles(tb.latency("update") + 2)
    tb.set("DRSET", 0)
    await tb.cycles(4 * RETRY_CYCLES)
    tb.set("OVERLOAD", 0)
    await tb.latch()
    assert await tb.shown() == MIXED


@test(levels=OPEN_DRAIN | {"PWMSET": 1}, parameters=VARIANT)
async def the_shortest_pulse_is_enough_to_trip(tb):
    await tb.write([1] * 9)
    tb.set("OVERLOAD", 0x1FF)
    starts, _ = (await tb.watch(6 * RETRY_CYCLES * tb.clock.period))["LED"].pulses()
    assert len(starts) == 4


@test(levels=CASCADE)
async def whatever_darkens_the_leds_does_so_at_once_from_any_state(tb):
    for pin, levels in itertools.product(("UVLO", "TSD", ENB, CLRB, "POR_N"), (DARK, [255, 0, 0] * 3, FULL)):
        await tb.cascade.load(bits_of(levels))
        await tb.wait(550 * US)
        rest = tb.level(pin)
        tb.set(pin, 1 - rest)
        await tb.wait(1)
        assert tb.level("LED") == 0
        tb.set(pin, rest)
        await tb.wait(3 * MS if pin in ("POR_N", "UVLO") else US)
        assert await tb.shown() == (DARK if pin in (CLRB, "POR_N") else levels)
