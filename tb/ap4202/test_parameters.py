"""The timers at other lengths than the datasheet's."""

import numpy as np

from ledverif.models.ap4202 import CHIP
from ledverif.models.units import US
from ledverif.tb.ap4202.bench import CASCADE, FULL, Ap4202Bench, bits_of
from ledverif.tb.timers import patterned

TIMERS = {name: CHIP.parameters[name] for name in ("BOOT_CYCLES", "RETRY_CYCLES")}


def with_timers(pattern):
    parameters = patterned(TIMERS, pattern)
    return Ap4202Bench.test(
        parameters=parameters, levels=CASCADE | {"DRSET": 0}, long=True, simulators=["verilator"]
    )


async def each_timer_lasts_as_long_as_its_parameter(tb):
    tb.allow_warnings("too-early")
    for late in (0, 1):
        tb.set("POR_N", 0)
        await tb.cycles(2)
        tb.set("POR_N", 1)
        await tb.cycles(tb.parameters["BOOT_CYCLES"] - 1 + late)
        await tb.cascade.shift([1])
        await tb.cycles(2)
        with tb.recording() as pins:
            await tb.cascade.shift([0] * 72)
        assert len(pins["RxD"].rises()) == late, "only a chip that is awake takes the bit"

    await tb.cascade.load(bits_of(FULL))
    await tb.wait(600 * US)
    tb.set("OVERLOAD", 0x1FF)
    led = (await tb.watch((tb.parameters["RETRY_CYCLES"] + 10) * tb.clock.period))["LED"]
    assert led.values.tolist() == [0, 0x1FF, 0]
    assert np.rint(np.diff(led.times)[0] / tb.clock.period) == tb.parameters["RETRY_CYCLES"]


@with_timers("1")
async def timers_keep_their_lengths_from_1(tb):
    await each_timer_lasts_as_long_as_its_parameter(tb)


@with_timers("10")
async def timers_keep_their_lengths_from_10(tb):
    await each_timer_lasts_as_long_as_its_parameter(tb)


@with_timers("1100")
async def timers_keep_their_lengths_from_1100(tb):
    await each_timer_lasts_as_long_as_its_parameter(tb)


@with_timers("10010")
async def timers_keep_their_lengths_from_10010(tb):
    await each_timer_lasts_as_long_as_its_parameter(tb)
