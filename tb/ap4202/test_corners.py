"""Every corner of Tables 1 and 2, at each phase of the slowest and the fastest oscillator."""

from itertools import product

from ledverif.models.ap4202 import Frame, Line
from ledverif.models.units import NS, US
from ledverif.tb.ap4202.bench import ADDRESS, CASCADE, Ap4202Bench, bits_of
from ledverif.tb.ap4202.sci import SciTiming
from ledverif.tb.shift import ShiftTiming

PHASES = 12

# The least period is taken with the least high or low time, and with the least set-up or hold time.
SCI_CORNERS = [
    SciTiming(low=(200 - high) * NS, high=high * NS, data_setup=setup * NS, rests_high=rests_high)
    for high, setup, rests_high in product((60, 140), (50, 130), (False, True))
]
CASCADE_CORNERS = [
    ShiftTiming(
        low=(100 - high) * NS,
        high=high * NS,
        data_setup=setup * NS,
        latch_delay=(70 - high) * NS,
        latch_width=2 * US,
    )
    for high, setup in product((40, 60), (25, 60))
]


async def wait_for_phase(tb, phase):
    await tb.cycles(1)
    await tb.wait(1 + tb.clock.period * phase // PHASES)


async def sci_corners(tb):
    for tb.sci.timing, phase in product(SCI_CORNERS, range(PHASES)):
        levels, [hidden] = tb.random_levels(), tb.random_levels(1)
        frames = [Frame.write(ADDRESS, levels, reflect=bool(phase % 2)), Frame.latch()]
        await wait_for_phase(tb, phase)
        await tb.sci.stream([*frames, Frame.write(ADDRESS, [hidden], Line.EVERY_CHANNEL, reflect=False)])
        assert (await tb.read(Line.RGB1), await tb.shown()) == ([hidden] * 3, levels)


async def cascade_corners(tb):
    for tb.cascade.timing, phase in product(CASCADE_CORNERS, range(PHASES)):
        levels = tb.random_levels()
        await wait_for_phase(tb, phase)
        await tb.cascade.load(bits_of(levels))
        await tb.wait(max(50 * NS - max(tb.cascade.timing.low, tb.cascade.timing.data_setup), 1))
        await tb.cascade.shift(bits_of(tb.random_levels()))
        assert await tb.shown() == levels


def at(scale, levels):
    return Ap4202Bench.test(clock_scales=(scale,), levels=levels, long=True, simulators=["verilator"])


@at(0.9, {})
async def every_corner_of_table_1_works_on_a_slow_oscillator(tb):
    await sci_corners(tb)


@at(1.1, {})
async def every_corner_of_table_1_works_on_a_fast_oscillator(tb):
    await sci_corners(tb)


@at(0.9, CASCADE)
async def every_corner_of_table_2_works_on_a_slow_oscillator(tb):
    await cascade_corners(tb)


@at(1.1, CASCADE)
async def every_corner_of_table_2_works_on_a_fast_oscillator(tb):
    await cascade_corners(tb)
