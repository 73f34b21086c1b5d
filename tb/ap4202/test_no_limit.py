"""Where the datasheet sets no limit: lengths, counts and waits, past where a counter would wrap."""

import numpy as np

from ledverif.models.ap4202 import Frame, Line
from ledverif.models.units import US
from ledverif.tb.ap4202.bench import ADDRESS, CASCADE, DARK, ENB, FULL, MIXED, OTHER, Ap4202Bench, bits_of

MANY = 2**16 + 1000
AGES = 2**23 + 1000
"""Cycles: 6 s, or twenty times the chip's longest timer."""


def test(**options):
    return Ap4202Bench.test(long=True, simulators=["verilator"], **options)


async def clock_in(tb, bits):
    """Part of a frame, with CSB left as it is."""
    for bit in bits.tolist():
        for pin, level in (("TxD", bit), ("SCK", 1), ("SCK", 0)):
            tb.set(pin, level)
            await tb.wait(US)


@test()
async def a_frame_may_run_on_for_any_length(tb):
    tb.expect_warning("long-frame")
    decoy = Frame.write(ADDRESS, FULL).command.to_bytes(2)
    await tb.write([*MIXED, *decoy[1:], *decoy * (MANY // 8)])
    assert await tb.shown() == await tb.read() == MIXED
    await tb.write(OTHER, reflect=False)
    for frame, expected in (
        (Frame.read(ADDRESS), MIXED),
        (Frame.all_off(ADDRESS), DARK),
        (Frame.latch(), OTHER),
    ):
        await tb.sci.send(frame.with_clocks(2 * MANY))
        assert await tb.shown() == expected


@test()
async def any_number_of_commands_may_follow_each_other(tb):
    for frame in (Frame.write(ADDRESS, [7], Line.EVERY_CHANNEL), Frame.latch()):
        await tb.sci.stream([frame] * MANY)
        levels = tb.random_levels()
        await tb.write(levels, reflect=frame != Frame.latch())
        await tb.latch()
        assert await tb.shown() == await tb.read() == levels


@test(levels=CASCADE)
async def a_cascade_may_have_any_length_and_any_number_of_latches(tb):
    levels = tb.random_levels(MANY // 4)
    await tb.cascade.load(bits_of(levels))
    assert await tb.shown() == levels[-9:]
    bits = bits_of(tb.random_levels(MANY // 8 - 9) + MIXED)
    await tb.cascade.load(bits[:, None])
    assert await tb.shown() == MIXED


@test(levels={"DRSET": 0}, each={"paused_in": ["write", "read", "nothing"]})
async def levels_blocks_and_open_frames_last_for_ever(tb, paused_in):
    await tb.write([255, *MIXED[1:]])
    await tb.write(OTHER, reflect=False)
    tb.set("OVERLOAD", 0x100)
    await tb.cycles(4 * tb.parameters["RETRY_CYCLES"])
    tb.set("OVERLOAD", 0)
    frame = Frame.read(ADDRESS) if paused_in == "read" else Frame.write(ADDRESS, FULL, reflect=False)
    tb.set("CSB", paused_in == "nothing")
    await clock_in(tb, frame.bits()[:30])
    await tb.cycles(AGES)
    assert (await tb.shown(), tb.level("RxD_OE")) == ([0, *MIXED[1:]], paused_in == "read")
    await clock_in(tb, frame.bits()[30:])
    tb.set("CSB", 1)
    await tb.wait(US)
    assert await tb.read() == (FULL if paused_in == "write" else OTHER)


@test(levels=CASCADE)
async def the_cascade_keeps_its_data_through_a_blackout_of_any_length(tb):
    await tb.cascade.load(bits_of(MIXED))
    first, second = np.split(bits_of(OTHER), [30])
    await tb.cascade.shift(first)
    await tb.wait(US)
    for level, cycles in ((1, AGES), (0, 5000)):
        for pin in (ENB, "UVLO", "TSD"):
            tb.set(pin, level)
        await tb.cycles(cycles)
        assert await tb.shown() == (DARK if level else MIXED)
    await tb.cascade.load(second)
    assert await tb.shown() == OTHER
