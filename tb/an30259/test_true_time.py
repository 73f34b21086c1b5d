"""Every timer at its true length, against the datasheet's seconds."""

from itertools import groupby

from pytest import approx

from ledverif.models.an30259.registers import CHANNELS
from ledverif.models.units import MS, US, S, seconds
from ledverif.tb.an30259.bench import AT_ONCE, PWM_PERIOD, An30259Bench, half, ramp

test = An30259Bench.test

TRUE_TIME = {"simulators": ["verilator"]}
TRUE_COUNTS = TRUE_TIME | {"parameters": {"STEP_PERIODS": 1}}
PERIODS_A_SECOND = 18750


async def delays(tb, longest, *channels):
    """For how many seconds each channel stays dark."""
    with tb.recording() as pins:
        on = await tb.start(*({"slope": 0, **codes} for codes in channels))
        await tb.wait(seconds(longest) + MS)
    return approx([(pins[name].rises()[-1] - on) / S for name in CHANNELS], abs=AT_ONCE / S)


async def total_times(tb, longest, *pairs):
    """For how many seconds each channel rises, and then falls. Neither half gets to its end value."""
    slow = {"min": 0, "mid": 8, "max": 15, "dt1": 15, "dt2": 15, "dt3": 15, "dt4": 15}
    channels = [slow | {"tt1": tt1, "tt2": tt2} for tt1, tt2 in pairs]
    found = []
    for duties in await tb.fades(round(longest * PERIODS_A_SECOND) + 1, *channels):
        top = duties.index(127)
        found.append((top / PERIODS_A_SECOND, (duties.index(0, top) - top) / PERIODS_A_SECOND))
    return found


@test()
async def the_pwm_period_is_53_3_us_and_the_first_step_time_4_ms(tb):
    await tb.start({"min": 8, "mid": 9, "dt1": 1})
    starts, widths = (await tb.watch(9 * MS))["LED1"].pulses()
    assert (starts[1:] - starts[:-1]) / US == approx(53.333, abs=0.001)
    assert widths[0] / PWM_PERIOD == approx(0.5)
    first_step, second_step = starts[1:][widths[1:] > widths[:-1] + 1]
    assert second_step - first_step == 4 * MS


@test(**TRUE_TIME)
async def units_of_delay_are_0_5_and_0_124_seconds(tb):
    for short in range(3):
        channels = [{"delay": 1, "dlysel": int(n == short)} for n in range(3)]
        assert [0.124 if n == short else 0.5 for n in range(3)] == await delays(tb, 0.5, *channels)


@test(**TRUE_TIME)
async def a_unit_of_total_time_is_0_5_seconds(tb):
    assert await total_times(tb, 1.5, (1, 1), (2, 1), (1, 2)) == [(0.5, 0.5), (1.0, 0.5), (0.5, 1.0)]


@test(**TRUE_TIME)
async def step_times_run_from_4_to_60_ms(tb):
    for codes in zip(range(1, 6), range(6, 11), range(11, 16), strict=True):
        seen = await tb.fades(150 * max(codes) + 1, *({"dt1": code} for code in codes))
        for duties, code in zip(seen, codes, strict=True):
            holds = [len(list(run)) / PERIODS_A_SECOND for _, run in groupby(duties)]
            assert holds[:2] == approx([0.004 * code] * 2)


@test(**TRUE_TIME)
async def timers_count_periods_of_any_length_on_an_outside_clock(tb):
    """On the chip's own clock a period is always 640 cycles, which hides a counter that stirs in between."""
    await tb.start(*[{"on": 0, "min": 1, "dt1": 15, "delay": 1, "dlysel": 1}] * 3)
    await tb.configure(IOEN=1, LED1ON=1, LED2ON=1, LED3ON=1)
    tick = tb.start_clock("CLKPWM", 2_873_000).period
    pins = await tb.watch((2325 + 2 * 1125 + 2) * 128 * tick)
    for name in CHANNELS:
        starts, widths = pins[name].pulses()
        assert (starts[0] - pins.start) / (128 * tick) == approx(2325, abs=0.1)
        assert [round(width / tick) for width in widths[:2251]] == [*ramp(8, 10, hold=1125), 10]


@test(**TRUE_COUNTS, long=True)
async def with_steps_of_one_period_every_time_code_has_its_count_on_every_channel(tb):
    """Each channel has its own tables of counts, whose upper bits short prescalers leave out."""
    for dlysel, unit in ((0, 125), (1, 31)):
        for code in range(16):
            seen = await tb.fade(unit * code + 1, slope=0, dlysel=dlysel, delay=code)
            assert seen == [0] * unit * code + [128]


@test(**TRUE_COUNTS)
async def with_steps_of_one_period_long_counts_hold_still_on_an_outside_clock(tb):
    """Periods of odd and even length show a stirring bit, and only long times reach the upper ones."""
    tick = tb.start_clock("CLKPWM", 2_873_000).period
    for code in (3, 7, 11, 15):
        await tb.start(*[{"on": 0, "slope": 0, "delay": code}] * 3)
        on = await tb.configure(IOEN=1, LED1ON=1, LED2ON=1, LED3ON=1)
        pins = await tb.watch((125 * code + 1) * 128 * tick)
        for name in CHANNELS:
            assert (pins[name].rises() - on) / (128 * tick) == approx([125 * code], abs=0.1)


@test(**TRUE_COUNTS)
async def with_steps_of_one_period_a_half_counts_to_1875(tb):
    seen = await tb.fade(1875 + 500 + 1, tt1=15, tt2=4, dt1=3, dt2=3, dt3=0, dt4=2)
    rising = half(1875, ramp(0, 127, hold=3), 127)
    assert seen == rising + half(500, ramp(127, 71) + ramp(71, 0, hold=2), 0) + [0]


@test(**TRUE_TIME, long=True)
async def delays_run_to_7_5_and_to_1_86_seconds(tb):
    for dlysel, unit in ((0, 0.5), (1, 0.124)):
        for first in range(1, 16, 3):
            codes = range(first, first + 3)
            channels = [{"dlysel": dlysel, "delay": code} for code in codes]
            assert [unit * code for code in codes] == await delays(tb, unit * codes[-1], *channels)


@test(**TRUE_TIME, long=True)
async def total_times_run_to_7_5_seconds(tb):
    for codes in ((1, 14, 3), (12, 5, 10), (7, 8, 15)):
        pairs = [(code, 16 - code) for code in codes]
        assert await total_times(tb, 8, *pairs) == [(0.5 * tt1, 0.5 * tt2) for tt1, tt2 in pairs]


@test(**TRUE_TIME, long=True)
async def the_longest_delay_leads_into_a_15_second_fade(tb):
    seen = await tb.fade(421_876, delay=15, tt1=15, tt2=15, min=1, dt1=15, dt2=14, dt3=13, dt4=12)
    seconds_7_5, ms_4 = 140_625, 75
    rising = half(seconds_7_5, ramp(8, 71, 15 * ms_4) + ramp(71, 127, 14 * ms_4), 127)
    falling = half(seconds_7_5, ramp(127, 71, 13 * ms_4) + ramp(71, 8, 12 * ms_4), 8)
    assert seen == [0] * seconds_7_5 + rising + falling + [8]
