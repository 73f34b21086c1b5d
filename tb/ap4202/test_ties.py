"""Things that fall on one picosecond give one answer, in the model and in both simulators."""

from ledverif.tb.ap4202.bench import CASCADE, FULL, MIXED, OTHER, Ap4202Bench, bits_of
from ledverif.tb.ties import OFFSETS, a_tie_goes_to_the_clock, shift_with_ties

test = Ap4202Bench.test


@test(levels={"DRSET": 0})
async def an_overload_that_comes_on_a_clock_edge_is_sampled_by_the_next(tb):
    async def light_afresh():
        await tb.power_cycle()
        await tb.write(FULL)
        await tb.cycles(800)

    await a_tie_goes_to_the_clock(tb, tb.clock, "OVERLOAD", 1, "LED", light_afresh)


@test(levels=CASCADE)
async def data_set_as_the_shift_clock_rises_is_for_the_next_rise(tb):
    tb.allow_warnings("tDIS", "tDIH")
    for offset, levels in zip(OFFSETS, (MIXED, OTHER, MIXED), strict=True):
        await shift_with_ties(tb, "SCK", "TxD", bits_of(levels).tolist(), offset)
        await tb.cascade.latch()
        assert await tb.shown() == levels
