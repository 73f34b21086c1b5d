"""Thermal detection and shutdown, and the detection of open outputs."""

from ledverif.models.trace import Trace
from ledverif.models.units import NS, US
from ledverif.tb.tb62718af.bench import Tb62718afBench

test = Tb62718afBench.test

LIT = {"LED_TEST": 1}


def alarm_and_outputs(tb, chip=0):
    return tb.level("ALARM1_OE", chip), tb.level("OUT", chip)


@test(levels=LIT)
async def at_140_degrees_alarm1_warns_and_the_outputs_stay_on(tb):
    for celsius, alarm in [(139, 0), (140, 1), (159, 1), (139, 0)]:
        await tb.heat(celsius)
        assert alarm_and_outputs(tb) == (alarm, 0xFFFF)


@test(levels=LIT)
async def alarm1_ignores_reset_and_tsena(tb):
    for flag in ("TSD1", "TSD2"):
        await tb.drive(flag, 1)
        with tb.recording() as pins:
            await tb.strobe_low("RESET")
            await tb.strobe_low("TSENA")
        assert pins["ALARM1_OE"] == Trace.constant(1)
        await tb.drive(flag, 0)


@test(levels=LIT)
async def at_160_degrees_the_outputs_go_off_until_tsena_rises(tb):
    await tb.load_standard(2, 37)
    for tsena in (1, 0):
        await tb.drive("TSENA", tsena)
        await tb.heat(160)
        assert alarm_and_outputs(tb) == (1, 0)
        await tb.heat(25)
        await tb.drive("TSENA", 0)
        assert alarm_and_outputs(tb) == (0, 0)
        await tb.drive("TSENA", 1)
        assert alarm_and_outputs(tb) == (0, 0xFFFF)
    assert tb.dacs() == (2, 37, 31)


@test(levels=LIT)
async def reset_going_low_ends_a_shutdown(tb):
    await tb.heat(160)
    await tb.heat(150)
    assert alarm_and_outputs(tb) == (1, 0)
    for reset in (0, 1):
        await tb.drive("RESET", reset)
        assert alarm_and_outputs(tb) == (1, 0xFFFF)


@test(levels=LIT)
async def nothing_ends_a_shutdown_while_the_chip_is_still_too_hot(tb):
    await tb.heat(170)
    with tb.recording() as pins:
        await tb.strobe_low("TSENA")
        await tb.strobe_low("RESET")
        await tb.heat(25)
    assert pins["OUT"] == Trace.constant(0)


@test(levels=LIT | {"TSD1": 1, "TSD2": 1})
async def a_chip_that_powers_up_hot_stays_off_until_it_cools_in_reset(tb):
    await tb.drive("RESET", 0)
    assert alarm_and_outputs(tb) == (1, 0)
    await tb.heat(25)
    assert alarm_and_outputs(tb) == (0, 0xFFFF)
    await tb.drive("RESET", 1)
    assert alarm_and_outputs(tb) == (0, 0xFFFF)


@test()
async def pulses_run_on_unseen_behind_a_shutdown_and_the_ports_still_work(tb):
    clock = tb.start_pwmclk()
    await tb.load_greys(200)
    with tb.recording() as pins:
        await tb.drive("BLANK", 0)
        await tb.clocks(tb.latencies["start"])
        await tb.heat(160)
        await tb.load_standard(1, 17)
        await tb.heat(25)
        await tb.strobe_low("TSENA")
        await tb.clocks(200)
    start, shutdown, release, end = pins["OUT"].times
    assert (shutdown, release) == (pins["TSD2"].rises()[0], pins["TSENA"].rises()[0])
    assert end - start == 200 * clock.period
    assert tb.dacs() == (1, 17, 31)


@test(chips=3, levels=LIT)
async def one_hot_chip_shuts_down_alone_and_still_passes_data_on(tb):
    await tb.heat(160, chip=1)
    await tb.load_brightness(dac3=[1, 2, 3])
    assert [alarm_and_outputs(tb, chip) for chip in range(3)] == [(0, 0xFFFF), (1, 0), (0, 0xFFFF)]
    assert tb.level("DAC3", chip=2) == 3


@test()
async def each_open_output_raises_alarm2_from_its_fourth_clock_to_the_end_of_its_pulse(tb):
    clock = tb.start_pwmclk()
    await tb.load_greys(range(20, 36))
    filtered = tb.latencies["open"]
    for output in range(16):
        tb.set("OPEN", 1 << output)
        with tb.recording() as pins:
            await tb.pulse(clocks=40)
        [start], [width] = pins["ALARM2_OE"].pulses()
        assert start - pins["OUT"].rises()[0] == filtered * clock.period
        assert width == (20 + output - filtered) * clock.period


@test()
async def an_open_output_that_is_dark_or_lit_for_three_clocks_raises_no_alarm(tb):
    tb.start_pwmclk()
    for output in range(16):
        tb.set("OPEN", 1 << output)
        for grey, alarms in [(0, 0), (tb.latencies["open"], 0), (tb.latencies["open"] + 1, 1)]:
            await tb.load_greys([grey if other == output else 20 for other in range(16)])
            with tb.recording() as pins:
                await tb.pulse(clocks=30)
            assert len(pins["ALARM2_OE"].rises()) == alarms


@test(levels=LIT)
async def a_break_in_the_fault_between_two_clocks_restarts_the_filter(tb):
    clock = tb.start_pwmclk()
    await tb.clocks(1)
    with tb.recording() as pins:
        for _ in range(5):
            await tb.wait(10 * NS)
            tb.set("OPEN", 0x0100)
            await tb.wait(max((tb.latencies["open"] - 1) * clock.period - 10 * NS, 1))
            tb.set("OPEN", 0)
    assert pins["ALARM2_OE"] == Trace.constant(0)


@test(levels=LIT | {"OPEN": 0x8000})
async def alarm2_needs_pwmclk_to_come_on_but_not_to_go_off(tb):
    assert (await tb.watch(100 * US))["ALARM2_OE"] == Trace.constant(0)
    tb.start_pwmclk()
    await tb.clocks(tb.latencies["open"])
    assert tb.level("ALARM2_OE") == 1
    await tb.stop_clock("PWMCLK")
    await tb.drive("LED_TEST", 0)
    await tb.drive("LED_TEST", 1)
    assert tb.level("ALARM2_OE") == 0


@test(levels=LIT | {"OPEN": 0x0001})
async def reset_and_shutdown_hold_alarm2_off(tb):
    tb.start_pwmclk()
    for pin, level, alarm in [("RESET", 1, 1), ("RESET", 0, 0), ("RESET", 1, 1), ("TSD2", 1, 0)]:
        await tb.drive(pin, level)
        await tb.clocks(tb.latencies["open"])
        assert tb.level("ALARM2_OE") == alarm
