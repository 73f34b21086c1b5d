"""The timers at other lengths than the datasheet's."""

from ledverif.models.sm8135b import CHIP, Mode
from ledverif.models.units import US
from ledverif.tb.sm8135b.bench import Sm8135bBench

test = Sm8135bBench.test


def lengths(pattern):
    """Timers as wide as the default ones, each with this pattern repeated through its bits.

    A counter that takes its steps in the wrong order can still give the right time from one start value.
    """
    return {name: int((pattern * 20)[: cycles.bit_length()], 2) for name, cycles in CHIP.parameters.items()}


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


@test(parameters=lengths("1100"), long=True, simulators=["verilator"])
async def timers_keep_their_lengths_from_1100(tb):
    await each_timer_lasts_as_long_as_its_parameter(tb)


@test(parameters=lengths("1001"), long=True, simulators=["verilator"])
async def timers_keep_their_lengths_from_1001(tb):
    await each_timer_lasts_as_long_as_its_parameter(tb)


@test(parameters=lengths("110"), long=True, simulators=["verilator"])
async def timers_keep_their_lengths_from_110(tb):
    await each_timer_lasts_as_long_as_its_parameter(tb)


@test(parameters=lengths("101"), long=True, simulators=["verilator"])
async def timers_keep_their_lengths_from_101(tb):
    await each_timer_lasts_as_long_as_its_parameter(tb)
