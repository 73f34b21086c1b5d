"""The timers at other lengths than the datasheet's."""

from ledverif.models.sm8135b import CHIP, Mode
from ledverif.models.units import US
from ledverif.tb.sm8135b.bench import Sm8135bBench
from ledverif.tb.timers import patterned


def with_timers(pattern):
    return Sm8135bBench.test(
        parameters=patterned(CHIP.parameters, pattern), long=True, simulators=["verilator"]
    )


async def each_timer_lasts_as_long_as_its_parameter(tb):
    cycles = tb.parameters
    tb.need(Mode.X1_5)
    await tb.wait(20 * US)
    await tb.host.on()
    tb.set("POR_N", 0)
    await tb.cycles(5)
    with tb.recording() as pins:
        tb.set("POR_N", 1)
        await tb.cycles(cycles["MODE_RESET_CYCLES"] + 3000)
        await tb.host.off()
    started, lit, boosted, probed, _, standby = (tb.clock.first_after(t - 1) for t in pins["MODE"].times)
    assert started - tb.clock.first_after(pins["POR_N"].times[0]) == cycles["POR_CYCLES"]
    assert lit - started == cycles["SOFT_START_CYCLES"]
    assert boosted - lit == cycles["MODE_HOLD_CYCLES"]
    assert probed - lit == cycles["MODE_RESET_CYCLES"]
    assert standby - tb.clock.first_after(pins["LEVEL"].times[0] - 1) == cycles["EN_HOLD_CYCLES"]


@with_timers("1100")
async def timers_keep_their_lengths_from_1100(tb):
    await each_timer_lasts_as_long_as_its_parameter(tb)


@with_timers("1001")
async def timers_keep_their_lengths_from_1001(tb):
    await each_timer_lasts_as_long_as_its_parameter(tb)


@with_timers("110")
async def timers_keep_their_lengths_from_110(tb):
    await each_timer_lasts_as_long_as_its_parameter(tb)


@with_timers("101")
async def timers_keep_their_lengths_from_101(tb):
    await each_timer_lasts_as_long_as_its_parameter(tb)
