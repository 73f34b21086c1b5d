"""Things that fall on one picosecond give one answer, in the model and in both simulators."""

from ledverif.models.shift import regroup
from ledverif.tb.tb62718af.bench import Tb62718afBench
from ledverif.tb.ties import OFFSETS, a_tie_goes_to_the_clock, levels_around_a_rise, shift_with_ties

test = Tb62718afBench.test


@test()
async def blank_changing_on_a_clock_edge_is_sampled_by_the_next(tb):
    await tb.load_brightness()
    await tb.load_greys(3)
    clock = tb.start_pwmclk()
    await a_tie_goes_to_the_clock(tb, clock, "BLANK", 0, "OUT")
    assert await levels_around_a_rise(tb, clock, "PWMCLK") == [0, 0, 1]


@test()
async def data_set_as_a_port_clock_rises_is_for_the_next_rise(tb):
    tb.allow_warnings(*(rule.name for rule in tb.chip.rules))
    for offset, dac2 in zip(OFFSETS, (0x15, 0x2A, 0x33), strict=True):
        port = await tb.select("standard")
        await shift_with_ties(tb, "SI_CLK", "SI_DATA", regroup([0x80 | dac2], 8, 1).tolist(), offset)
        await port.latch()
        assert tb.dacs()[:2] == (2, dac2)
