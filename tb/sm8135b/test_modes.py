"""The choice of ×1, ×1.5 or ×2, with the board answering the RTL."""

import numpy as np
from pytest import approx

from ledverif.models.sm8135b import Mode, board
from ledverif.models.trace import Trace
from ledverif.models.units import MS, US, S
from ledverif.models.window import Window
from ledverif.tb.sm8135b.bench import SHORT_TIMERS, Sm8135bBench

test = Sm8135bBench.test
OFF, X1, X1_5, X2 = Mode


async def start(tb):
    """Gives the time at which soft start will end, which is when the mode reset starts counting."""
    with tb.recording() as pins:
        await tb.host.on()
        await tb.settle()
    return pins["MODE"].times[0] + tb.parameters["SOFT_START_CYCLES"] * US


async def modes_around(tb, time):
    """Each change of mode until 1 ms after a time, in µs from that time."""
    pins = await tb.watch(time + 1 * MS - tb.now)
    return [((when - time) / US, mode) for when, mode in pins["MODE"]]


def flag_for_one_edge(tb, answered, channels=0b0001):
    """Raise LOW_CURRENT so that only the edge at this time sees it."""
    sampled = answered - tb.setups[0].latencies["pin"] * US
    tb.play({"LOW_CURRENT": Trace.of(0, [sampled - US // 2, sampled + US // 2], [channels, 0])})


@test()
async def every_arc_of_the_flow_chart_at_its_true_period(tb):
    lit = await start(tb)
    assert await modes_around(tb, lit) == [(0, X1)]
    assert await modes_around(tb, lit + 1 * S) == [], "×1 is enough, so it stays"

    tb.need(X1_5)
    assert (await tb.watch(1 * MS))["MODE"].values.tolist() == [X1_5], "×1 is not, and ×1.5 is"
    assert await modes_around(tb, lit + 2 * S) == [(0, X1), (140, X1_5)], "the probe of ×1 fails"

    tb.need(X2)
    assert (await tb.watch(1 * MS))["MODE"].values.tolist() == [X2], "×1.5 is not enough"
    assert await modes_around(tb, lit + 3 * S) == [(0, X1_5), (140, X2)], "the probe of ×1.5 fails"

    tb.need(X1)
    assert await modes_around(tb, lit + 4 * S) == [(0, X1_5)], "never straight from ×2 to ×1"
    assert await modes_around(tb, lit + 5 * S) == [(0, X1)]


@test(long=True, simulators=["verilator"], chips=3, clock_scales=(0.75, 1.0, 1.25))
async def the_mode_reset_keeps_its_period_on_any_oscillator(tb):
    tb.need(X1_5)
    with tb.recording(0) as slow, tb.recording(1) as typical, tb.recording(2) as fast:
        await tb.host.on()
        await tb.wait(13 * S)
    for pins, period, count in ((slow, 4 / 3, 9), (typical, 1.0, 12), (fast, 0.8, 16)):
        probes = pins["MODE"].times[pins["MODE"].values == X1]
        assert np.diff(probes) == approx([period * S] * count, abs=1)


@test()
async def the_pump_climbs_one_mode_for_each_hold_and_stops_at_x2(tb):
    tb.set("LOW_CURRENT", 0b1111)
    assert await modes_around(tb, await start(tb)) == [(0, X1), (140, X1_5), (280, X2)]


@test(each={"after_us": [139, 140]})
async def a_detector_pulse_counts_only_once_the_hold_after_a_mode_reset_is_over(tb, after_us):
    tb.need(X1_5)
    lit = await start(tb)
    await tb.wait(3 * MS)
    tb.need(X1)
    flag_for_one_edge(tb, lit + 1 * S + after_us * US)
    assert await modes_around(tb, lit + 1 * S) == ([(0, X1)] if after_us < 140 else [(0, X1), (140, X1_5)])


@test(parameters=SHORT_TIMERS)
async def a_mode_reset_overrides_the_detector_and_a_hold_but_does_nothing_in_x1(tb):
    period = SHORT_TIMERS["MODE_RESET_CYCLES"] * US
    lit = await start(tb)
    await tb.wait_until(lit + 1 * US)
    tie_in_x1, tie_in_x1_5, just_before = lit + period, lit + 2 * period, lit + 3 * period - 1 * US
    for time in (tie_in_x1, tie_in_x1_5, just_before):
        flag_for_one_edge(tb, time)
    modes = (await tb.watch(4 * period))["MODE"]
    assert list(modes) == [(tie_in_x1, X1_5), (tie_in_x1_5, X1), (just_before, X1_5), (just_before + US, X1)]


@test()
async def one_weak_led_on_any_channel_boosts_them_all(tb):
    for weak in ("vf1", "vf2", "vf3", "vf4"):
        tb.fit(**{weak: 3.41})
        await tb.light()
        assert tb.mode == X1_5, weak
        assert [current.final for current in (await tb.currents(10 * US)).values()] == [20] * 4
        await tb.restart()


@test()
async def a_grounded_pin_is_left_out_of_detection(tb):
    for grounded in range(16):
        tb.set("GROUNDED", grounded)
        tb.set("LOW_CURRENT", grounded)
        await tb.light()
        assert (tb.mode, tb.level("SINK")) == (X1, 0b1111 ^ grounded)
        await tb.host.off()


@test()
async def leds_switched_after_start_up_upset_the_choice_of_mode(tb):
    tb.fit(leds=3)
    await tb.light()
    tb.expect_warning("led-switched")
    tb.fit(leds=4)
    assert (await tb.currents(1 * MS))["DIN4"].final == 0
    tb.expect_warning("starved")
    tb.fit(leds=2)
    await tb.wait(1 * MS)
    assert tb.mode == X2


@test(parameters=SHORT_TIMERS)
async def dimming_lets_the_pump_back_down_to_x1(tb):
    tb.fit(vin=3.3)
    await tb.light()
    for level, mode in ((2, X1_5), (3, X1), (0, X1_5), (14, X1)):
        await tb.host.dim_to(level)
        await tb.wait(1 * MS)
        assert round((await tb.watch(1 * MS))["MODE"].mean(tb.now - 1 * MS, tb.now)) == mode, level


@test()
async def the_pump_clock_runs_at_1_mhz_in_x1_5_and_x2_only(tb):
    for mode, running in ((X1, False), (X1_5, True), (X2, True)):
        tb.need(mode)
        await tb.light()
        assert tb.mode == mode
        levels = []
        await tb.cycles(1)
        await tb.wait(US // 4)
        for _ in range(20):
            levels.append(tb.level("PUMP"))
            await tb.wait(US // 2)
        assert levels == [running, 0] * 10
        await tb.restart()


@test(parameters=SHORT_TIMERS)
async def the_harness_answers_as_the_board_model_does(tb):
    seen = set()
    for _ in range(40):
        await tb.restart()
        voltages = {f"vf{channel}": tb.random.uniform(2.9, 4.3) for channel in (1, 2, 3, 4)}
        tb.fit(vin=tb.random.uniform(2.7, 4.2), leds=tb.random.randint(1, 4), rpump=10, **voltages)
        await tb.wait(1 * US)
        began = tb.now
        with tb.recording() as pins:
            await tb.light()
            await tb.host.pulse(17, high=40 * US)
        for flag, trace in board.feedback(Window(began, tb.now, pins), tb.parts).items():
            assert pins[flag] == trace, flag
        seen.update(pins["MODE"].values.tolist())
    assert seen == {X1, X1_5, X2}
