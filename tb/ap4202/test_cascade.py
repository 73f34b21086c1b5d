"""The serial F/F cascade: section 10.3, with every row of Table 9."""

import numpy as np

from ledverif.models.ap4202 import Frame, Load
from ledverif.models.units import NS, US
from ledverif.tb.ap4202.bench import (
    ADDRESS,
    CASCADE,
    CLRB,
    DARK,
    ENB,
    FULL,
    MIXED,
    OTHER,
    Ap4202Bench,
    bits_of,
)

test = Ap4202Bench.test


@test(levels=CASCADE)
async def the_first_bit_in_is_the_top_bit_of_r2(tb):
    await tb.cascade.load([1] + [0] * 70 + [1])
    assert await tb.shown() == [0x80, 0, 0, 0, 0, 0, 0, 0, 0x01]
    lit = {channel for channel, current in (await tb.currents(600 * US)).items() if len(current)}
    assert lit == {"LEDR2", "LEDB0"}
    for levels in (MIXED, OTHER, FULL, DARK):
        await tb.cascade.send(bits_of(levels))
        assert await tb.shown() == levels
        assert tb.monitors[0].transactions[-1] == Load(bytes(levels))


@test(levels=CASCADE | {"SCIEN": 1})
async def scien_may_fall_before_the_first_clock(tb):
    await tb.wait(US)
    assert not tb.level("RxD_OE")
    tb.set("SCIEN", 0)
    await tb.wait(US)
    await tb.cascade.send(bits_of(MIXED))
    assert await tb.shown() == MIXED


@test(levels=CASCADE)
async def so_repeats_si_72_clocks_later(tb):
    bits = bits_of(tb.random_levels(40))
    with tb.recording() as pins:
        await tb.wait(US)
        await tb.cascade.shift(bits)
    rises = pins["SCK"].rises()
    assert pins["RxD"].before(rises).tolist() == [0] * 72 + bits[:-72].tolist()
    assert np.isin(pins["RxD"].times, rises).all()
    assert pins["RxD_OE"].levels.tolist() == [1]


@test(levels=CASCADE)
async def shifting_without_a_latch_shows_no_flicker(tb):
    await tb.cascade.load(bits_of([100] * 9))
    await tb.wait(600 * US)
    with tb.recording() as pins:
        await tb.cascade.shift(bits_of(tb.random_levels(2500)))
    starts, widths = pins["LED"].pulses()
    assert set(pins["LED"].levels) == {0, 0x1FF}
    assert set(np.rint(widths / tb.clock.period)) == {300}
    assert set(np.rint(np.diff(starts) / tb.clock.period)) == {765}


@test(levels=CASCADE)
async def lat_transfers_without_shifting(tb):
    await tb.cascade.load(bits_of(MIXED))
    await tb.cascade.latch()
    assert await tb.shown() == MIXED
    await tb.cascade.load(bits_of([0x55]))
    assert await tb.shown() == [*MIXED[1:], 0x55]


@test(levels=CASCADE | {ENB: 1})
async def data_shifts_and_latches_while_enb_keeps_the_leds_off(tb):
    with tb.recording() as pins:
        await tb.cascade.load(bits_of(MIXED))
        await tb.cascade.shift(bits_of(OTHER))
        await tb.wait(1200 * US)
    assert pins["LED"].levels.tolist() == [0]
    tb.set(ENB, 0)
    assert await tb.shown() == MIXED


@test(levels=CASCADE)
async def enb_acts_at_once(tb):
    await tb.cascade.load(bits_of(FULL))
    await tb.wait(600 * US)
    with tb.recording() as pins:
        for count in range(1, 21):
            await tb.wait(tb.random.randrange(10 * NS, 3 * US))
            tb.set(ENB, count % 2)
        await tb.wait(US)
    assert pins["LED"] == pins[ENB].map(lambda enb: 0x1FF * (1 - enb))


@test(levels=CASCADE)
async def clrb_empties_the_register_and_the_latch_at_once(tb):
    await tb.cascade.load(bits_of(FULL))
    await tb.wait(600 * US)
    assert (tb.level("LED"), tb.level("RxD")) == (0x1FF, 1)
    tb.set(CLRB, 0)
    await tb.wait(10 * NS)
    tb.set(CLRB, 1)
    assert (tb.level("LED"), tb.level("RxD")) == (0, 0)
    assert await tb.shown() == DARK
    await tb.cascade.latch()
    assert await tb.shown() == DARK


@test(levels=CASCADE | {CLRB: 0})
async def clk_and_lat_do_nothing_while_clrb_is_low(tb):
    for enb in (1, 0):
        tb.set(ENB, enb)
        await tb.cascade.load(bits_of(FULL))
    tb.set(CLRB, 1)
    assert await tb.shown() == DARK
    await tb.cascade.load(bits_of([0x77]))
    assert await tb.shown() == [*DARK[1:], 0x77]


@test(levels=CASCADE)
async def clrb_cancels_a_latch_that_is_on_its_way(tb):
    for delay in range(100 * NS, 2 * US, 300 * NS):
        await tb.cascade.shift(bits_of(FULL))
        await tb.wait(100 * NS)
        for pin, level, duration in (
            ("CSB", 1, delay),
            (CLRB, 0, 10 * NS),
            (CLRB, 1, 2 * US),
            ("CSB", 0, US),
        ):
            tb.set(pin, level)
            await tb.wait(duration)
        assert await tb.shown() == DARK


@test(levels=CASCADE)
async def lat_is_an_edge_so_clocks_while_it_is_high_only_shift(tb):
    tb.expect_warning("latch-overlap")
    await tb.cascade.shift(bits_of(MIXED))
    await tb.wait(100 * NS)
    tb.set("CSB", 1)
    await tb.cascade.shift(bits_of(OTHER))
    assert await tb.shown() == MIXED
    tb.set("CSB", 0)
    assert await tb.shown() == MIXED
    await tb.cascade.latch()
    assert await tb.shown() == OTHER


@test(levels=CASCADE | {"A0": 0, "A1": 0, "A2": 0})
async def an_sci_frame_is_only_bits_to_the_cascade(tb):
    tb.expect_warning("latch-overlap")
    await tb.cascade.shift(bits_of(FULL))
    await tb.wait(US)
    tb.set("CSB", 1)
    await tb.wait(2 * US)
    await tb.sci.send(Frame.all_off(0b01000))
    assert await tb.shown() == [*FULL[2:], 0b1010_0100, 0b0111_0000]


@test()
async def clrb_and_enb_are_only_address_pins_to_the_sci(tb):
    await tb.write(MIXED)
    for address in (0b10111, 0b01111, 0b00111, ADDRESS):
        tb.strap_address(address)
        assert await tb.shown() == MIXED
