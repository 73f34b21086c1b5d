"""Every figure of the timing table: met exactly it passes, and one picosecond short it is caught."""

from functools import partial
from itertools import product

import cocotb

from ledverif.models.trace import Trace
from ledverif.models.units import NS, US
from ledverif.tb.shift import ShiftTiming
from ledverif.tb.tb62718af.bench import Tb62718afBench

test = Tb62718afBench.test

LONG = 1 * US


# Each of these gives, for a time `gap`, when pins toggle from their idle levels.
def first_level(pin, gap):
    return {pin: [0, gap]}


def second_level(pin, gap):
    return {pin: [0, LONG, LONG + gap, 2 * LONG + gap]}


def period(pin, gap):
    return {pin: [0, 33 * NS, gap, gap + 33 * NS]}


def one_after_the_other(first, second, gap):
    return {first: [0, 2 * LONG], second: [gap, LONG]}


def widths(pin, least, idle=0):
    high, low = (second_level, first_level) if idle else (first_level, second_level)
    return {f"twH:{pin}": (partial(high, pin), least), f"twL:{pin}": (partial(low, pin), least)}


def set_up_and_hold(name, data, edge, set_up, hold):
    return {
        f"tsetup:{name}": (partial(one_after_the_other, data, edge), set_up),
        f"thold:{name}": (partial(one_after_the_other, edge, data), hold),
    }


def port_figures(port):
    clock, latch, select, data = (f"{port}_{pin}" for pin in ("CLK", "LATCH", "SEL", "DATA"))
    return {
        f"f{port}": (partial(period, clock), 66_666),
        **widths(clock, 30 * NS),
        **widths(latch, 50 * NS),
        **set_up_and_hold(data, data, clock, 10 * NS, 5 * NS),
        **set_up_and_hold(latch, latch, clock, 10 * NS, 5 * NS),
        **set_up_and_hold(select, select, clock, 10 * NS, 5 * NS),
        **set_up_and_hold(f"{select}-LATCH", select, latch, 50 * NS, 50 * NS),
    }


FIGURES = {
    "fPWM": (partial(period, "PWMCLK"), 100 * NS),
    **widths("PWMCLK", 30 * NS),
    **widths("RESET", 50 * NS, idle=1),
    **widths("BLANK", 400 * NS, idle=1),
    **widths("LED_TEST", 400 * NS),
    **port_figures("SI"),
    **port_figures("PI"),
    **set_up_and_hold("latch-blank", "PI_LATCH", "BLANK", 50 * NS, 5 * NS),
}
CASCADE_FIGURES = {
    "fSI2": (partial(period, "SI_CLK"), 100 * NS),
    "fPI2": (partial(period, "PI_CLK"), 100 * NS),
}


async def rules_broken_by(tb, toggles):
    traces, broken = {}, set()
    for pin, offsets in toggles.items():
        idle = tb.chip.pin(pin).idle
        levels = [1 - idle, idle] * (len(offsets) // 2)
        traces[pin] = Trace.of(idle, offsets, levels).shifted(tb.now + LONG)
    tb.listeners.append(lambda chip, checked: broken.update(warning.rule for warning in checked.warnings))
    tb.play(traces)
    await tb.wait(5 * LONG)
    tb.check()
    tb.listeners.pop()
    return broken - {"partial-transfer", "low-current"}


async def check_figures(tb, figures):
    tb.allow_warnings("partial-transfer", *figures)
    for rule, (toggles, least) in figures.items():
        assert await rules_broken_by(tb, toggles(least)) == set(), rule
        assert await rules_broken_by(tb, toggles(least - 1)) == {rule}


@test()
async def each_timing_rule_is_caught_one_picosecond_short(tb):
    assert FIGURES.keys() == {rule.name for rule in tb.chip.rules}
    await check_figures(tb, FIGURES)


@test(chips=3)
async def a_cascade_is_held_to_10_mhz(tb):
    await check_figures(tb, CASCADE_FIGURES)


@test(chips=3)
async def every_chip_of_a_cascade_needs_its_set_up_time_after_the_previous_chips_delay(tb):
    tb.allow_warnings("partial-transfer")
    for port, least in [("SI", 30 * NS), ("PI", 40 * NS)]:
        warnings = tb.expect_warning(f"tsetup:{port}_DATA")
        for gap, late_chips in [(least, []), (least - 1, ["tb62718af[1]", "tb62718af[2]"])]:
            await tb.load_standard(3, 63)
            await tb.load_brightness(31)
            await tb.drive(f"{port}_SEL", 0)
            tb.set(f"{port}_SEL", 1)
            await tb.wait(gap)
            await tb.drive(f"{port}_CLK", 1)
            await tb.drive(f"{port}_CLK", 0)
            tb.check()
            assert [warning.chip for warning in warnings] == late_chips


@test(chips=3, long=True)
async def both_ports_work_with_every_time_at_its_limit_at_each_phase_of_pwmclk(tb):
    clock = tb.start_pwmclk()
    # The least low or high time, with the least set-up or hold time, and the shortest latch.
    for low, setup, phase in product((30 * NS, 70 * NS), (10 * NS, 95 * NS), range(0, 100 * NS, 10 * NS)):
        tb.serial.timing = tb.parallel.timing = ShiftTiming(
            low=low, high=100 * NS - low, data_setup=setup, latch_delay=0, latch_width=50 * NS
        )
        dots, greys = ([byte & 63 for byte in tb.random_bytes(48)] for _ in range(2))
        await tb.wait_until(clock.time_of(clock.first_after(tb.now)) + phase)
        for load in [cocotb.start_soon(tb.load_dots(dots)), cocotb.start_soon(tb.load_greys(greys))]:
            await load
        assert tb.dac4(0) + tb.dac4(1) + tb.dac4(2) == dots
        assert await tb.pulse(64, chip=2) == greys[32:]


@test()
async def a_free_running_pwmclk_is_held_to_the_same_figures(tb):
    for hz, rules in [
        (10_000_000, []),
        (10_000_001, ["fPWM"]),
        (20_000_000, ["fPWM", "twH:PWMCLK", "twL:PWMCLK"]),
    ]:
        warnings = [tb.expect_warning(rule) for rule in rules]
        tb.start_pwmclk(hz)
        await tb.wait(LONG)
        await tb.stop_clock("PWMCLK")
        assert [len(found) for found in warnings] == [1] * len(rules)
