"""The CLKPWM pin: off, as PWM input, as clock input and as clock output."""

import numpy as np
from pytest import approx

from ledverif.models.an30259.registers import CHANNELS, Register
from ledverif.models.trace import Trace
from ledverif.models.units import MS, NS, US
from ledverif.tb.an30259.bench import AT_ONCE, PWM_PERIOD, SHORT_TIME, TICK, An30259Bench

test = An30259Bench.test

HALF_LIT = {"min": 8, "mid": 9, "dt1": 15}
"""A duty of 64/128 for the first 30 periods."""


def pulses(tb, count, period, width):
    """Queue pulses on CLKPWM, and give them."""
    rises = tb.now + US + period * np.arange(count)
    trace = Trace.of(0, np.column_stack((rises, rises + width)).ravel(), [1, 0] * count)
    tb.play({"CLKPWM": trace})
    return trace


@test(parameters=SHORT_TIME)
async def the_three_sel_bits_choose_the_pins_mode(tb):
    for bits, mode in enumerate(["off"] * 4 + ["clock in", "PWM", "clock out", "PWM"]):
        await tb.start(HALF_LIT, HALF_LIT, HALF_LIT)
        await tb.configure(IOEN=bits >> 2, CLKDIR=bits >> 1 & 1, EXTPWM=bits & 1)
        running = {}
        for level in (1, 0):
            tb.set("CLKPWM", level)
            await tb.wait(US)
            pins = await tb.watch(110 * US)
            running[level] = [len(pins[name]) > 0 for name in CHANNELS]
        assert running == {1: [mode != "clock in"] * 3, 0: [mode in ("off", "clock out")] * 3}
        assert tb.level("CLKPWM_OE") == (len(pins["CLKPWM_OUT"]) > 0) == (mode == "clock out")


@test(parameters=SHORT_TIME)
async def the_pwm_input_gates_the_light_in_both_modes(tb):
    await tb.start({"slope": 0}, HALF_LIT, {"on": 0})
    await tb.configure(IOEN=1, EXTPWM=1)
    sent = pulses(tb, 8, period=50 * US, width=2500 * NS)
    pins = await tb.watch(410 * US)
    latencies, cycle = tb.setups[0].latencies, tb.clock.period
    due = sent.times + (latencies["pin"] + latencies["led"] - 0.5) * cycle
    assert pins["LED1"].times == approx(due, abs=cycle / 2 + NS), "20 kHz, at the shortest width"
    assert len(pins["LED3"]) == 0

    tb.set("CLKPWM", 1)
    starts, widths = (await tb.watch(200 * US))["LED2"].pulses()
    assert (starts[-1] - starts[-2], widths[-1]) == approx((PWM_PERIOD, PWM_PERIOD / 2), abs=1)


@test(parameters=SHORT_TIME)
async def a_fade_runs_on_behind_the_pwm_input(tb):
    on = await tb.start({"dt1": 0})
    await tb.configure(IOEN=1, EXTPWM=1)
    assert list((await tb.watch(2 * MS))["LED1"].levels) == [0]
    tb.set("CLKPWM", 1)
    starts, widths = (await tb.watch(200 * US))["LED1"].pulses()
    assert round(widths[-1] / TICK) == round((starts[-1] - on) / PWM_PERIOD) > 37


@test(parameters=SHORT_TIME)
async def a_pwm_input_above_20_khz_gives_a_warning(tb):
    await tb.configure(IOEN=1, EXTPWM=1)
    tb.expect_warning("fPWM")
    pulses(tb, 2, period=49_999 * NS, width=10 * US)
    await tb.wait(100 * US)


@test(parameters=SHORT_TIME)
async def a_pwm_pulse_under_2_us_gives_a_warning(tb):
    await tb.configure(IOEN=1, EXTPWM=1)
    pulses(tb, 2, period=50 * US, width=2 * US)
    await tb.wait(100 * US)
    tb.expect_warning("WPWM")
    pulses(tb, 2, period=50 * US, width=2 * US - 1)
    await tb.wait(100 * US)


@test(parameters=SHORT_TIME, simulators=["verilator"])
async def a_clock_input_that_rests_for_over_20_ms_gives_a_warning(tb):
    await tb.configure(IOEN=1, LED1CC=1, LED1ON=1)
    rises = pulses(tb, 2, period=20 * MS, width=US).rises()
    warnings = tb.expect_warning("no-clock")
    await tb.wait(45 * MS)
    tb.check()
    assert [warning.time for warning in warnings] == [rises[1] + 20 * MS]


@test(parameters=SHORT_TIME)
async def the_clock_input_sets_the_pace(tb):
    for hz in (1_000_000, 1_920_000, 2_880_000):
        await tb.start(HALF_LIT, HALF_LIT, HALF_LIT)
        await tb.configure(IOEN=1)
        tick = tb.start_clock("CLKPWM", hz).period
        pins = await tb.watch(4 * 128 * tick)
        await tb.stop_clock("CLKPWM")
        for name in CHANNELS:
            starts, widths = pins[name].pulses()
            assert np.diff(starts) == approx([128 * tick] * (len(starts) - 1), abs=tb.clock.period)
            assert widths[:3] == approx([64 * tick] * 3, abs=tb.clock.period)


@test(parameters=SHORT_TIME)
async def without_a_clock_on_its_input_a_channel_stands_still(tb):
    await tb.start({"slope": 0, "on": 0}, HALF_LIT | {"on": 0})
    await tb.configure(IOEN=1, LED1ON=1, LED2ON=1)
    for count, lit in ((0, [0, 0]), (1, [1, 1]), (63, [1, 1]), (1, [1, 0]), (63, [1, 0]), (1, [1, 1])):
        pulses(tb, count, period=400 * NS, width=200 * NS)
        await tb.wait(100 * US)
        assert [tb.level("LED1"), tb.level("LED2")] == lit


@test(parameters=SHORT_TIME)
async def the_clock_output_is_2_4_mhz_while_any_channel_is_on(tb):
    await tb.configure(IOEN=1, CLKDIR=1, EXTPWM=0, LED1CC=1, LED2CC=1, LED3CC=1)
    for ledon in (0x00, 0x01, 0x70, 0x02, 0x00, 0x04, 0x00) * 3:
        await tb.cycles(tb.random.randrange(1, 30))
        await tb.write(Register.LEDON, ledon)
        pins = await tb.watch(10 * US)
        assert list(pins["CLKPWM_OE"].levels) == [1]
        if ledon & 7:
            assert len(pins["CLKPWM_OUT"].rises()) == 24
            assert 0.4 <= pins["CLKPWM_OUT"].mean(pins.start, pins.end) <= 0.601
        else:
            assert list(pins["CLKPWM_OUT"].levels) == [0]


async def first_pulses(tb, leader, follower_sel):
    """Start the same fade on four chips, the leader last. Gives each one's first 50 edges."""
    fade = {"min": 1, "dt1": 0, "delay": 1, "dlysel": 1, "on": 0}
    for chip in range(4):
        await tb.start(fade, chip=chip)
        await tb.configure(chip=chip, **({"IOEN": 1, "CLKDIR": 1} if chip == leader else follower_sel))
    with tb.recording(0) as a, tb.recording(1) as b, tb.recording(2) as c, tb.recording(3) as d:
        for chip in sorted(range(4), key=lambda chip: chip == leader):
            await tb.configure(chip=chip, LED1ON=1)
        await tb.wait(round(42 * PWM_PERIOD))
    for chip in range(4):
        await tb.write(Register.SRESET, 1, chip=chip)
    return np.array([pins["LED1"].times[:50] for pins in (a, b, c, d)])


@test(chips=4, parameters=SHORT_TIME, clock_scales=(1.0, 0.8, 1.2, 0.93))
async def one_clock_output_holds_four_unequal_chips_in_step(tb):
    for leader in (1, 2):
        edges = await first_pulses(tb, leader, {"IOEN": 1})
        assert np.ptp(edges, axis=0).max() < AT_ONCE / 4
    edges = await first_pulses(tb, 0, {"IOEN": 0})
    assert np.ptp(edges[:, -1]) > 5 * PWM_PERIOD, "left to their own oscillators, they drift apart"


@test(chips=4, parameters=SHORT_TIME, clock_scales=(1.2, 1.0, 0.9, 0.8))
async def four_chips_on_one_bus_keep_their_own_registers(tb):
    values = [list(tb.random.randbytes(6)) for _ in range(4)]
    for chip in range(4):
        await tb.write(Register.LED1CC, *values[chip], chip=chip)
    await tb.write(Register.SRESET, 1, chip=2)
    values[2] = [0, 0, 0, 0x88, 0x88, 0x88]
    assert [await tb.read(Register.LED1CC, 6, chip) for chip in range(4)] == values
