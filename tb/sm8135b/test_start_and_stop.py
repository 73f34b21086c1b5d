"""Power-on reset, soft start, standby and thermal shutdown."""

from pytest import approx

from ledverif.models.sm8135b import Mode
from ledverif.models.units import MS, US
from ledverif.tb.sm8135b.bench import Situation, Sm8135bBench

test = Sm8135bBench.test

OUTPUTS = {
    Situation.SOFT_START: (Mode.X1_5, 3, 0),
    Situation.X1: (Mode.X1, 3, 0b1111),
    Situation.X1_5: (Mode.X1_5, 3, 0b1111),
    Situation.X2: (Mode.X2, 3, 0b1111),
    Situation.PROBING: (Mode.X1, 3, 0b1111),
    Situation.DARK: (Mode.X1_5, 14, 0),
    Situation.OVERHEATED: (Mode.OFF, 3, 0),
}
STANDBY = (Mode.OFF, 0, 0)


def outputs(tb):
    return tb.mode, tb.level("LEVEL"), tb.level("SINK")


async def every_situation(tb):
    for situation in Situation:
        await tb.reach(situation)
        assert outputs(tb) == OUTPUTS[situation], situation
        yield situation
        await tb.restart()


@test(levels={"EN": 1})
async def with_en_high_at_power_up_the_chip_starts_after_50_us(tb):
    started, lit = (await tb.watch(2 * MS))["MODE"].times
    assert started + tb.chip.boot_time == approx(50 * US, abs=1 * US)
    assert lit - started == 1430 * US


@test()
async def with_en_low_at_power_up_the_chip_waits_for_it(tb):
    assert not len((await tb.watch(3 * MS))["MODE"])
    assert outputs(tb) == STANDBY
    await tb.host.on()
    await tb.settle()
    assert tb.mode == Mode.X1_5


@test()
async def soft_start_is_1430_us_in_x1_5_and_counts_pulses(tb):
    tb.need(Mode.X1)
    tb.set("LOW_CURRENT", 0b1111)
    with tb.recording() as pins:
        await tb.host.on()
        await tb.host.pulse(6, low=100 * US, high=100 * US)
        tb.set("LOW_CURRENT", 0)
        await tb.wait(1 * MS)
    (started, boost), (lit, through) = pins["MODE"]
    assert (boost, through, lit - started) == (Mode.X1_5, Mode.X1, 1430 * US)
    assert list(pins["SINK"]) == [(lit, 0b1111)]
    assert pins["LEVEL"].at(lit) == 6


@test(chips=3, clock_scales=(0.75, 1.0, 1.25))
async def times_keep_to_their_limits_across_the_oscillator_range(tb):
    tb.need(Mode.X1_5)
    await tb.wait(20 * US)
    with tb.recording(0) as slow, tb.recording(1) as typical, tb.recording(2) as fast:
        await tb.host.on()
        await tb.wait(4 * MS)
        await tb.host.off()
    for pins in (slow, typical, fast):
        rose, fell = pins["EN"].times
        _, lit, boosted, standby = pins["MODE"].times
        assert 0.70 * MS <= lit - rose <= 3.00 * MS
        assert 85 * US <= boosted - lit <= 200 * US
        assert 0.50 * MS <= standby - fell <= 1.50 * MS


@test()
async def standby_is_reached_from_everywhere_and_clears_the_counter(tb):
    async for situation in every_situation(tb):
        await tb.host.off()
        assert (*outputs(tb), tb.level("PUMP")) == (*STANDBY, 0), situation
        tb.fit(temperature=25)
        await tb.light()
        assert outputs(tb)[1:] == (0, 0b1111), situation


@test()
async def a_supply_dip_resets_from_everywhere_for_50_us(tb):
    async for situation in every_situation(tb):
        tb.fit(temperature=160)
        tb.set("POR_N", 0)
        await tb.cycles(1)
        tb.set("POR_N", 1)
        await tb.cycles(50)
        assert outputs(tb) == STANDBY, situation
        await tb.cycles(1)
        assert outputs(tb) == (Mode.X1_5, 0, 0), situation


@test()
async def overheating_stops_vout_from_everywhere_and_keeps_the_level(tb):
    async for situation in every_situation(tb):
        _, level, _ = OUTPUTS[situation]
        tb.fit(temperature=171)
        await tb.settle()
        assert (*outputs(tb), tb.level("PUMP")) == (Mode.OFF, level, 0, 0), situation
        tb.need(Mode.X1)
        tb.fit(temperature=149)
        pins = await tb.watch(2 * MS)
        (recovered, _), (lit, _) = pins["MODE"]
        assert lit - recovered == 1430 * US, situation
        assert outputs(tb) == (Mode.X1, level, 0b1111 if level < 14 else 0), situation


@test()
async def shutdown_is_above_170_degrees_and_recovery_below_150(tb):
    await tb.light()
    for degrees, milliamps in ((149, 20), (169, 20), (171, 0), (169, 0), (151, 0), (149, 20), (169, 20)):
        tb.fit(temperature=degrees)
        assert (await tb.currents(2 * MS))["DIN1"].final == milliamps, f"at {degrees} °C"


@test()
async def pulses_count_while_overheated(tb):
    tb.fit(temperature=175)
    with tb.recording() as pins:
        await tb.light()
        await tb.host.pulse(2)
    assert not len(pins["MODE"])
    tb.fit(temperature=25)
    assert (await tb.currents(2 * MS))["DIN1"].final == 10


@test()
async def standby_forgets_overheating(tb):
    await tb.reach(Situation.OVERHEATED)
    tb.fit(temperature=160)
    await tb.host.off()
    await tb.light()
    assert tb.level("SINK") == 0b1111


@test()
async def vin_under_1_5_volts_is_a_power_on_reset(tb):
    await tb.reach(Situation.X2)
    tb.expect_warning("VIN")
    tb.fit(vin=1.49)
    await tb.wait(100 * US)
    assert (*outputs(tb), tb.level("PUMP")) == (*STANDBY, 0)
    tb.fit(vin=3.6)
    await tb.wait(100 * US)
    assert outputs(tb) == (Mode.X1_5, 0, 0)
    tb.expect_warning("tPOR")
    await tb.host.pulse()
