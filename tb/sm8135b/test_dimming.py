"""The EN counter, and the current that it sets."""

from pytest import approx

from ledverif.models.sm8135b import Mode
from ledverif.models.units import MS, NS, US
from ledverif.tb.sm8135b.bench import Sm8135bBench

test = Sm8135bBench.test

TABLE_1 = [20.00, 14.00, 10.00, 7.00, 5.00, 3.50, 2.50, 1.80, 1.27, 0.91, 0.64, 0.45, 0.32, 0.23, 0, 0]
OSCILLATORS = {"chips": 3, "clock_scales": (0.75, 1.0, 1.25)}


async def milliamps(tb):
    await tb.settle()
    return [current.final for current in (await tb.currents(10 * US)).values()]


def on_each_chip(tb, pin):
    return [tb.level(pin, chip) for chip in range(tb.chips)]


@test()
async def the_current_follows_table_1_and_wraps_every_16_pulses(tb):
    await tb.light()
    for pulses in range(51):
        # The table is rounded: its last figure is 4.1 % above the datasheet's own formula.
        assert await milliamps(tb) == approx([TABLE_1[pulses % 16]] * 4, rel=0.041), f"after {pulses} pulses"
        await tb.host.pulse()


@test()
async def rset_sets_the_full_current_and_two_pulses_halve_it(tb):
    await tb.light()
    for rset, leds, full in ((120e3, 4, 20.0), (82e3, 2, 29.3), (60e3, 2, 40.0), (480e3, 4, 5.0)):
        await tb.restart()
        tb.fit(rset=rset, leds=leds)
        await tb.light()
        assert await milliamps(tb) == approx([full] * leds + [0] * (4 - leds), abs=0.05)
        await tb.host.pulse(2)
        assert await milliamps(tb) == approx([full / 2] * leds + [0] * (4 - leds), abs=0.025)


@test()
async def the_current_changes_on_the_falling_edge(tb):
    await tb.light()
    with tb.recording() as pins:
        await tb.host.pulse(low=100 * US, high=100 * US)
    [(changed, level)] = pins["LEVEL"]
    [fell] = pins["EN"].falls()
    assert level == 1
    assert 0 < changed - fell < 10 * US


@test(**OSCILLATORS)
async def pulses_of_3_us_count_at_every_phase_of_the_oscillator(tb):
    await tb.host.on()
    await tb.wait(20 * US)
    # All three clocks repeat every 4 µs. Besides a sweep over that, try each side of each clock's edge.
    starts = [tb.now + 1 * MS + step * (40 * US + 25 * NS) for step in range(160)]
    for clock in (setup.clock for setup in tb.setups):
        starts += [clock.time_of(clock.first_after(starts[-1] + n * 40 * US)) + n - 2 for n in (1, 2, 3)]
    for count, start in enumerate(starts, 1):
        await tb.wait_until(start)
        await tb.host.pulse(3, low=3 * US, high=3 * US)
        await tb.wait(10 * US)
        assert on_each_chip(tb, "LEVEL") == [3 * count % 16] * 3


@test(**OSCILLATORS)
async def a_low_of_500_us_dims_and_one_of_1500_us_switches_off(tb):
    await tb.host.on()
    await tb.wait(3 * MS)
    await tb.host.pulse(5, low=500 * US, high=10 * US)
    assert on_each_chip(tb, "LEVEL") == [5] * 3
    assert on_each_chip(tb, "SINK") == [0b1111] * 3
    await tb.host.off(1500 * US)
    assert on_each_chip(tb, "MODE") == [Mode.OFF] * 3
    assert on_each_chip(tb, "SINK") == [0] * 3
    await tb.host.on()
    await tb.wait(3 * MS)
    assert on_each_chip(tb, "LEVEL") == [0] * 3


@test(each={"low_us": [999, 1000, 1001]})
async def only_a_low_longer_than_1_ms_clears_the_counter(tb, low_us):
    await tb.light()
    await tb.host.pulse(4)
    tb.expect_warning("tCEH")
    await tb.host.pulse(low=low_us * US)
    await tb.settle()
    assert (tb.level("LEVEL"), tb.mode) == ((0, Mode.X1_5) if low_us > 1000 else (5, Mode.X1))


@test()
async def the_fall_that_ends_in_standby_dims_for_1_ms_first(tb):
    await tb.light()
    with tb.recording() as pins:
        await tb.host.off()
    (dimmed, half_root_2), (dark, nothing) = pins["LEVEL"]
    assert (half_root_2, nothing, dark - dimmed) == (1, 0, 1 * MS)
    assert list(pins["SINK"]) == [(dark, 0)]


@test()
async def pulses_under_3_us_are_warned_of(tb):
    await tb.light()
    short_lows, short_highs = tb.expect_warning("tENL"), tb.expect_warning("tENH")
    await tb.host.pulse(2, low=3 * US - 1)
    await tb.host.pulse(4, high=3 * US - 1)
    await tb.settle()
    tb.check()
    assert [sum(warning.count for warning in found) for found in (short_lows, short_highs)] == [2, 3]


@test()
async def the_monitor_reports_each_train_of_pulses(tb):
    await tb.wait(10 * US)
    await tb.host.on()
    for level in (3, 4, 0):
        await tb.host.dim_to(level)
        await tb.wait(2 * MS)
    await tb.host.off()
    tb.check()
    trains = [str(train) for train in tb.monitors[0].transactions]
    assert trains == ["on, 3 pulses, DATA4", "1 pulse, DATA5", "12 pulses, DATA1", "off"]
