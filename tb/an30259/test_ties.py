"""Things that fall on one picosecond give one answer, in the model and in both simulators."""

from ledverif.models.units import US
from ledverif.tb.an30259.bench import SHORT_TIME, An30259Bench
from ledverif.tb.ties import OFFSETS, a_tie_goes_to_the_clock, levels_around_a_rise

test = An30259Bench.test


async def gate_led1_by_clkpwm(tb):
    await tb.start({"slope": 0})
    await tb.configure(IOEN=1, EXTPWM=1)


@test(parameters=SHORT_TIME)
async def clkpwm_changing_on_a_clock_edge_is_sampled_by_the_next(tb):
    await gate_led1_by_clkpwm(tb)
    tb.allow_warnings("fPWM", "WPWM")
    await a_tie_goes_to_the_clock(tb, tb.clock, "CLKPWM", 1, "LED1")


async def delays_of_an_outside_clock(tb, offset, cut):
    """At 20 kHz, its edges are 300 cycles apart, so each is as near to the core's as the first."""
    cycle = tb.clock.first_after(tb.now + 30 * US)
    await tb.wait_until(tb.clock.time_of(cycle) + offset - 25 * US)
    outside = tb.start_clock("CLKPWM", 20_000)
    assert outside.start == tb.clock.time_of(cycle) + offset
    with tb.recording() as pins:
        if cut is not None:
            await tb.wait_until(tb.clock.time_of(cycle) + cut)
            tb.check()
        await tb.wait_until(outside.start + 30 * US)
    assert await levels_around_a_rise(tb, outside, "CLKPWM") == [0, 0, 1]
    await tb.stop_clock("CLKPWM")
    rise, fall = tb.clock.first_after(pins["LED1"].times - 1) - cycle
    return rise, fall - 300


@test(parameters=SHORT_TIME)
async def an_outside_clock_that_ties_with_the_cores_is_sampled_by_the_next_edge(tb):
    await gate_led1_by_clkpwm(tb)
    for cut in (None, *OFFSETS):
        early, tied, late = [await delays_of_an_outside_clock(tb, offset, cut) for offset in OFFSETS]
        assert tied == late == (early[0] + 1, early[1] + 1), f"{cut=}"


class SkewedBench(An30259Bench):
    """Chips 1 to 3 have chip 0's clock, each at one of the offsets."""

    def _oscillators(self):
        period = self.chip.setup().clock.period
        return [(1.0, 0.5 + offset / period) for offset in (0, *OFFSETS)]


@SkewedBench.test(chips=4, parameters=SHORT_TIME)
async def a_clock_output_that_ties_with_a_followers_clock_is_sampled_by_the_next_edge(tb):
    tb.allow_warnings("fPWM", "WPWM")
    await tb.configure(IOEN=1, CLKDIR=1, LED1CC=1, LED1ON=1)
    for follower in (1, 2, 3):
        await tb.start({"slope": 0}, chip=follower)
        await tb.configure(IOEN=1, EXTPWM=1, chip=follower)
    with tb.recording(1) as early, tb.recording(2) as tied, tb.recording(3) as late:
        await tb.wait(5 * US)
    phases = [tb.clock.first_after(pins["LED1"].rises()[0] - 2) % 5 for pins in (early, tied, late)]
    assert phases == [phases[0], phases[0], (phases[0] - 1) % 5], "only the latest clock sees the new level"
