"""Thirty-two chips, each on an oscillator of its own."""

import numpy as np

from ledverif.models.ap4202 import Frame
from ledverif.tb.ap4202.bench import ADDRESS, CASCADE, DARK, Ap4202Bench, bits_of

test = Ap4202Bench.test
SCALES = tuple(np.linspace(0.9, 1.1, 32).tolist())


@test(chips=32, clock_scales=SCALES)
async def thirty_two_chips_on_one_bus_obey_a_common_latch(tb):
    levels = [tb.random_levels() for _ in range(32)]
    await tb.sci.stream([Frame.write(ADDRESS - chip, levels[chip], reflect=False) for chip in range(32)])
    assert await tb.shown_by_all() == [DARK] * 32
    assert [await tb.read(chip=chip) for chip in range(32)] == levels
    await tb.sci.stream([Frame.latch(), Frame.all_off(ADDRESS - 5)])
    assert await tb.shown_by_all() == [*levels[:5], DARK, *levels[6:]]


@test(chips=32, clock_scales=SCALES, levels=CASCADE)
async def a_cascade_of_32_takes_the_farthest_chips_data_first(tb):
    for _ in range(2):
        levels = [tb.random_levels() for _ in range(32)]
        await tb.cascade.load(bits_of(np.ravel(levels[::-1])))
        assert await tb.shown_by_all() == levels
