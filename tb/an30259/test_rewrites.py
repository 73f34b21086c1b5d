"""Writes to a channel that is on, with short prescalers. Times are in PWM periods."""

from itertools import product

from ledverif.models.an30259.registers import CHANNELS, ChannelCodes, Register, led
from ledverif.tb.an30259.bench import (
    AT_ONCE,
    PWM_PERIOD,
    SHORT_TIME,
    An30259Bench,
    duties,
    half,
    period_start,
    ramp,
)

test = An30259Bench.test

SHAPE = {"min": 1, "mid": 2, "max": 4, "dt1": 0, "dt2": 0, "dt3": 0, "dt4": 0, "tt1": 2, "tt2": 2}
RISING, FALLING = half(40, ramp(8, 39), 39), half(40, ramp(39, 8), 8)


async def rewritten(tb, periods, codes, *rewrites):
    """The duties of a channel whose codes change, for each (period, codes), in the middle of that period.

    All three channels go through it, two periods apart so that their writes do not collide.
    """
    with tb.recording() as pins:
        await tb.start(*[SHAPE | codes | {"on": 0}] * 3)
        base = period_start(tb.now, 2)
        ons = {number: period_start(base, 2 * number) for number in (1, 2, 3)}
        steps = [(-0.5, {"on": 1}), *rewrites]
        writes = [(period_start(on, at + 0.5), led(n, **new)) for n, on in ons.items() for at, new in steps]
        for time, fields in sorted(writes, key=lambda write: write[0]):
            await tb.configure(at=time, **fields)
        await tb.wait_until(period_start(ons[3], periods) + AT_ONCE)
    first, *others = (duties(pins[f"LED{number}"], on, periods) for number, on in ons.items())
    assert others == [first, first], "equal writes gave unequal channels"
    return first


@test(parameters=SHORT_TIME)
async def a_time_cut_below_what_has_passed_ends_at_the_next_period(tb):
    assert await rewritten(tb, 35, {"tt1": 9}, (29, {"tt1": 1})) == RISING[:30] + FALLING[:5]
    assert await rewritten(tb, 53, {"tt1": 1}, (49, {"tt2": 1})) == RISING[:20] + FALLING[:30] + RISING[:3]
    assert await rewritten(tb, 14, {"dt1": 15}, (9, {"dt1": 1})) == [8] * 10 + [9, 9, 10, 10]
    assert await rewritten(tb, 33, {"delay": 9}, (29, {"delay": 1})) == [0] * 30 + RISING[:3]
    assert await rewritten(tb, 13, {"delay": 1}, (9, {"dlysel": 1})) == [0] * 10 + RISING[:3]


@test(parameters=SHORT_TIME)
async def a_time_made_longer_counts_from_its_start(tb):
    assert await rewritten(tb, 43, {"tt1": 1}, (9, {"tt1": 2})) == RISING + FALLING[:3]
    assert await rewritten(tb, 21, {"dt1": 6}, (9, {"dt1": 10})) == [8] * 20 + [9]
    assert await rewritten(tb, 23, {"delay": 2, "dlysel": 1}, (9, {"delay": 3})) == [0] * 18 + RISING[:5]
    assert await rewritten(tb, 20, {}, (9, {"delay": 9})) == RISING[:20], "a delay that is over stays over"


@test(parameters=SHORT_TIME)
async def a_duty_outside_new_limits_jumps_to_the_nearer_one(tb):
    assert await rewritten(tb, 30, {}, (24, {"max": 2})) == RISING[:25] + [23] * 5
    slow = {"mid": 3, "dt1": 2}
    assert await rewritten(tb, 15, slow, (9, {"min": 2})) == ramp(8, 11, hold=4)[:10] + [16] * 4 + [17]
    assert await rewritten(tb, 44, {"max": 2, "tt1": 9}, (39, {"max": 3})) == half(
        40, ramp(8, 23), 23
    ) + ramp(24, 28), "a limit moved away is approached by steps"


@test(parameters=SHORT_TIME)
async def a_duty_held_past_the_longest_step_time_steps_as_soon_as_it_may(tb):
    for period in (50, 52):
        seen = await rewritten(tb, period + 3, {"max": 2, "dt2": 15, "tt1": 9}, (period, {"max": 3}))
        assert seen == [*half(period + 1, ramp(8, 23), 23), 24, 24]


@test(parameters=SHORT_TIME)
async def a_change_of_mode_starts_no_new_delay(tb):
    seen = await rewritten(
        tb, 55, {"delay": 1, "slope": 0}, (29, {"slope": 1}), (39, {"slope": 0}), (49, {"slope": 1})
    )
    assert seen == [0] * 20 + [128] * 10 + RISING[:10] + [128] * 10 + RISING[:5]


@test(parameters=SHORT_TIME)
async def only_a_rise_of_on_restarts_a_channel(tb):
    assert await rewritten(tb, 20, {}, (9, {"on": 1})) == RISING[:20]
    seen = await rewritten(tb, 30, {"delay": 1, "dlysel": 1}, (10, {"on": 0}), (19.5, {"on": 1}))
    assert seen == [0] * 6 + RISING[:5] + [0] * 15 + RISING[:4]


def phases(tb, stride):
    """Times within a PWM period: every clock cycle around its start, and every `stride`th after that."""
    cycles = round(PWM_PERIOD / tb.clock.period)
    chosen = [*range(-12, 8), *range(8, cycles - 12, stride)]
    return [cycle * tb.clock.period for cycle in chosen]


async def rewrite_the_duty(tb, offsets):
    tb.allow_warnings("zero-total-time")
    with tb.recording() as pins:
        on = await tb.start({"min": 0, "mid": 15, "tt1": 0, "tt2": 0})
        writes = []
        for index, offset in enumerate(offsets, 1):
            code = 1 + index % 14
            writes.append(
                (await tb.configure(at=period_start(on, 3 * index) + offset, DUTYMIN1=code), 8 * code)
            )
        await tb.wait(round(3 * PWM_PERIOD))
    seen, old = duties(pins["LED1"], on, 3 * len(offsets) + 3), 0
    for time, new in writes:
        assert seen[int((time - on - AT_ONCE) // PWM_PERIOD)] == old, "the running period is not disturbed"
        assert seen[int((time - on + AT_ONCE) // PWM_PERIOD) + 1] == new
        old = new


@test(parameters=SHORT_TIME)
async def a_new_duty_shows_from_the_next_period(tb):
    await rewrite_the_duty(tb, phases(tb, stride=31))


@test(parameters=SHORT_TIME, simulators=["verilator"])
async def a_duty_may_be_rewritten_on_every_cycle_of_a_period(tb):
    await rewrite_the_duty(tb, phases(tb, stride=1))


@test(parameters=SHORT_TIME)
async def turning_off_and_a_new_current_act_at_once(tb):
    await tb.start(*[{"min": 14, "mid": 15, "on": 0}] * 3)
    for code, offset in enumerate(phases(tb, stride=31), 1):
        with tb.recording() as pins:
            on = await tb.write(Register.LEDON, 0x77)
            changed = await tb.write(Register.LED2CC, code, at=period_start(on, 2) + offset)
            off = await tb.write(Register.LEDON, 0x70, at=period_start(on, 4) + offset)
        assert 0 < pins["LED2CC"].times[0] - changed < AT_ONCE
        assert all(pins[name].final == 0 and on < pins[name].times[-1] < off + AT_ONCE for name in CHANNELS)


@test(parameters=SHORT_TIME, simulators=["verilator"], long=True)
async def any_setting_may_be_rewritten_in_any_phase_of_a_fade(tb):
    tb.allow_warnings("zero-total-time", "duty-order")
    moments = {"delay": 9, "1": 26, "2": 42, "top": 55, "3": 66, "4": 82, "bottom": 95, "constant": 24}
    for field, (phase, moment) in product(ChannelCodes._fields, moments.items()):
        codes = SHAPE | {"on": 1, "slope": int(phase != "constant"), "dlysel": 0, "delay": 1, "cc": 100}
        choices = range(2) if field in ("on", "slope", "dlysel") else range(1, 16)
        code = tb.random.choice([code for code in choices if code != codes[field]])
        seen = await rewritten(tb, moment + 25, codes, (moment, {field: code}))
        undisturbed = [0] * 20 + (RISING + FALLING if codes["slope"] else [128] * 80)
        assert seen[:moment] == undisturbed[:moment]
        codes[field] = code
        assert max(seen[moment + 1 :]) <= codes["on"] * (8 * codes["max"] + 7 if codes["slope"] else 128)
