"""Things that fall on one picosecond give one answer, in the model and in both simulators."""

from ledverif.models.sm8135b import Mode
from ledverif.tb.sm8135b.bench import Sm8135bBench
from ledverif.tb.ties import a_tie_goes_to_the_clock, levels_around_a_rise

test = Sm8135bBench.test


@test()
async def en_changing_on_a_clock_edge_is_sampled_by_the_next(tb):
    await tb.light()
    await a_tie_goes_to_the_clock(tb, tb.clock, "EN", 0, "LEVEL")


@test()
async def a_test_that_wakes_on_a_clock_edge_sees_the_pump_from_before_it(tb):
    tb.need(Mode.X2)
    await tb.light()
    assert await levels_around_a_rise(tb, tb.clock, "PUMP") == [0, 0, 1]
