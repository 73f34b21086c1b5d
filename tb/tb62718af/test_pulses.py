"""The one-shot PWM: greys, the divider, BLANK and LED TEST."""

import itertools
import math

import numpy as np

from ledverif.models.trace import Trace
from ledverif.models.units import NS, US
from ledverif.tb.shift import pulse_train
from ledverif.tb.tb62718af.bench import Tb62718afBench

test = Tb62718afBench.test

RAMP = list(range(10, 170, 10))


@test()
async def each_of_256_greys_lasts_that_many_counts_at_each_of_8_dividers(tb):
    tb.start_pwmclk()
    for divider, longest in enumerate([255, 292, 340, 408, 510, 680, 1020, 2040]):
        await tb.load_brightness(divider=divider)
        shuffled, periods = tb.random.sample(range(256), 256), {}
        for first in range(0, 256, 16):
            greys = shuffled[first : first + 16]
            await tb.load_greys(greys)
            periods.update(zip(greys, await tb.pulse(longest + 3), strict=True))
        assert periods == {grey: math.ceil(8 * grey / (8 - divider)) for grey in range(256)}
        assert periods[255] == longest


@test()
async def every_output_shows_every_grey(tb):
    tb.start_pwmclk()
    for first in range(256):
        greys = [(first + 37 * output) % 256 for output in range(16)]
        await tb.load_greys(greys)
        assert await tb.pulse() == greys


@test()
async def all_outputs_light_together_at_the_first_clock_after_blank_falls(tb):
    tb.allow_warnings("cut-short")
    clock = tb.start_pwmclk()
    await tb.load_greys(RAMP)
    for lead, skipped in [(60 * NS, 0), (1, 0), (0, 1)]:
        edge = clock.first_after(tb.now + US)
        await tb.wait_until(clock.time_of(edge) - lead)
        with tb.recording() as pins:
            await tb.drive("BLANK", 0)
            await tb.clocks(2)
            await tb.drive("BLANK", 1)
        start = edge + skipped + tb.latencies["start"] - 1
        assert next(iter(pins["OUT"])) == (clock.time_of(start), 0xFFFF)


@test()
async def blank_rising_in_mid_pulse_ends_it_at_once_and_the_next_pulse_is_whole(tb):
    tb.start_pwmclk()
    await tb.load_greys(RAMP)
    warnings = tb.expect_warning("cut-short")
    with tb.recording() as pins:
        assert await tb.pulse(clocks=56) == [10, 20, 30, 40, 50, *[55] * 11]
    assert pins["OUT"].falls().tolist() == pins["BLANK"].rises().tolist()
    assert await tb.pulse() == RAMP
    assert [warning.time for warning in warnings] == pins["BLANK"].rises().tolist()


@test()
async def blank_held_low_gives_one_pulse_and_each_new_fall_gives_another(tb):
    tb.start_pwmclk()
    await tb.load_greys(RAMP)
    for _ in range(3):
        assert await tb.pulse(clocks=2500) == RAMP


@test()
async def greys_latched_during_a_pulse_wait_for_the_next(tb):
    tb.start_pwmclk()
    await tb.load_greys([0, *[200] * 15])
    with tb.recording() as pins:
        await tb.drive("BLANK", 0)
        await tb.load_greys(RAMP)
        assert tb.level("OUT") == 0xFFFE
        await tb.clocks(500)
        await tb.drive("BLANK", 1)
    assert tb.lit_periods(pins["OUT"]) == [0, *[200] * 15]
    assert await tb.pulse() == RAMP


@test()
async def any_divider_latched_in_mid_pulse_acts_after_its_crossing_and_keeps_the_count(tb):
    clock = tb.start_pwmclk()
    greys = np.arange(16, 32)
    await tb.load_greys(greys)
    for old, new in itertools.product(range(8), repeat=2):
        await tb.load_brightness(divider=old)
        await tb.parallel.shift([new << 5])
        with tb.recording() as pins:
            await tb.drive("BLANK", 0)
            await tb.wait(tb.random.randrange(100 * NS, 900 * NS))
            await tb.parallel.latch()
            await tb.clocks(8 * 32)
            await tb.drive("BLANK", 1)
        [start], [latch] = pins["OUT"].rises(), pins["PI_LATCH"].rises()
        at_old = clock.first_after(latch) - clock.first_after(start) + tb.latencies["divider"]
        eighths_left = 8 * greys - at_old * (8 - old)
        assert tb.lit_periods(pins["OUT"]) == (at_old + np.ceil(eighths_left / (8 - new))).tolist()


@test()
async def a_divider_latched_while_pwmclk_stands_still_holds_from_the_first_count(tb):
    await tb.load_greys(3)
    for divider, blank in [(7, 1), (0, 1), (6, 0), (4, 0)]:
        with tb.recording() as pins:
            await tb.drive("BLANK", blank)
            await tb.load_brightness(divider=divider)
            await tb.drive("BLANK", 0)
            tb.start_pwmclk()
            await tb.clocks(30)
            await tb.stop_clock("PWMCLK")
            await tb.drive("BLANK", 1)
        assert tb.lit_periods(pins["OUT"]) == [24 // (8 - divider)] * 16


@test()
async def greys_are_taken_as_blank_falls_and_not_at_the_first_clock(tb):
    await tb.load_greys(5)
    with tb.recording() as pins:
        await tb.drive("BLANK", 0)
        await tb.load_greys(9)
        assert tb.level("OUT") == 0
        tb.start_pwmclk()
        await tb.clocks(20)
    assert tb.lit_periods(pins["OUT"]) == [5] * 16


@test()
async def pwmclk_may_come_in_bursts_and_stand_still_while_blank_is_high(tb):
    await tb.load_greys([3, 8, *[0] * 14])
    for _ in range(3):
        await tb.drive("BLANK", 0)
        gaps = [tb.random.randrange(100 * NS, 900 * NS) for _ in range(tb.latencies["start"] + 5)]
        rises = tb.now + np.cumsum(gaps)
        tb.play({"PWMCLK": pulse_train(rises, 50 * NS)})
        out = (await tb.watch(9 * US))["OUT"]
        assert list(out) == [(rises[-6], 0b11), (rises[-3], 0b10)]
        await tb.drive("BLANK", 1)
        assert tb.level("OUT") == 0


@test()
async def a_blank_pulse_that_no_clock_saw_lights_nothing(tb):
    await tb.load_greys(255)
    with tb.recording() as pins:
        await tb.strobe_low("BLANK")
        tb.start_pwmclk()
        await tb.clocks(10)
    assert pins["OUT"] == Trace.constant(0)
    assert await tb.pulse() == [255] * 16


@test()
async def reset_ends_a_pulse_at_once_and_only_a_new_fall_of_blank_brings_another(tb):
    tb.start_pwmclk()
    for pulses_before in range(2):
        await tb.load_greys(255)
        for _ in range(pulses_before):
            await tb.pulse()
        await tb.drive("BLANK", 0)
        await tb.clocks(tb.latencies["start"])
        with tb.recording() as pins:
            await tb.wait(tb.random.randrange(1, 20 * US))
            await tb.strobe_low("RESET")
            await tb.load_greys(RAMP)
            await tb.clocks(300)
        assert list(pins["OUT"]) == [(pins["RESET"].falls()[0], 0)]
        await tb.drive("BLANK", 1)
        assert await tb.pulse() == RAMP
        await tb.strobe_low("RESET")


@test(levels={"BLANK": 0})
async def blank_tied_low_from_power_up_never_lights_anything(tb):
    tb.start_pwmclk()
    await tb.load_greys(255)
    assert (await tb.watch(30 * US))["OUT"] == Trace.constant(0)


@test()
async def led_test_lights_every_output_whatever_blank_and_reset_do(tb):
    await tb.drive("LED_TEST", 1)
    with tb.recording() as pins:
        await tb.strobe_low("BLANK")
        await tb.strobe_low("RESET")
    assert pins["OUT"] == Trace.constant(0xFFFF)
    await tb.drive("LED_TEST", 0)
    assert tb.level("OUT") == 0


@test()
async def pulses_run_on_unseen_behind_led_test(tb):
    tb.start_pwmclk()
    await tb.load_greys(RAMP)
    with tb.recording() as pins:
        tb.set("BLANK", 0)
        await tb.clocks(tb.latencies["start"])
        tb.set("LED_TEST", 1)
        await tb.clocks(35)
        tb.set("LED_TEST", 0)
        await tb.clocks(200)
    assert tb.lit_periods(pins["OUT"]) == [35, 35, 35, *RAMP[3:]]
