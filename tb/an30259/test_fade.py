"""Duties, step times, total times and delays, with short prescalers. Times are in PWM periods."""

from ledverif.tb.an30259.bench import SHORT_TIME, An30259Bench, half, ramp

test = An30259Bench.test

DUTYMAX = [7, 15, 23, 31, 39, 47, 55, 63, 71, 79, 87, 95, 103, 111, 119, 127]
DUTYMID = [0, 15, 23, 31, 39, 47, 55, 63, 71, 79, 87, 95, 103, 111, 119, 127]
DUTYMIN = [0, 8, 16, 24, 32, 40, 48, 56, 64, 72, 80, 88, 96, 104, 112, 120]
QUICKEST = {"dt1": 0, "dt2": 0, "dt3": 0, "dt4": 0}
SWEEP = {"parameters": SHORT_TIME, "simulators": ["verilator"]}
"""For tests of every code, which take Icarus minutes."""


def every_code():
    """Sixteen rounds in which each channel gets every code, and never its neighbour's."""
    return [[(code + 5 * channel) % 16 for channel in range(3)] for code in range(16)]


@test(parameters=SHORT_TIME)
async def a_fade_runs_through_its_four_slopes_and_repeats(tb):
    seen = await tb.fade(340, delay=1, min=1, mid=2, max=3, dt1=1, dt2=2, dt3=3, dt4=0, tt1=4, tt2=5)
    rising = half(80, ramp(8, 23, hold=2) + ramp(23, 31, hold=4), 31)
    falling = half(100, ramp(31, 23, hold=6) + ramp(23, 8), 8)
    assert seen == [0] * 20 + rising + falling + rising + falling[:60]


@test(parameters=SHORT_TIME)
async def a_full_fade_shows_every_duty(tb):
    seen = await tb.fade(280, tt1=7, tt2=7, **QUICKEST)
    assert seen == half(140, ramp(0, 127), 127) + half(140, ramp(127, 0), 0)


@test(**SWEEP)
async def every_duty_code_gives_the_tables_duty(tb):
    for codes in every_code():
        seen = await tb.fades(21, *({"max": code, "mid": 0, "tt1": 1, **QUICKEST} for code in codes))
        assert [duties[20] for duties in seen] == [DUTYMAX[code] for code in codes]

        seen = await tb.fades(160, *({"mid": code, "dt1": 0, "dt2": 15} for code in codes))
        for duties, code in zip(seen, codes, strict=True):
            assert duties[: DUTYMID[code] + 30] == ramp(0, DUTYMID[code]) + [DUTYMID[code]] * 30

        fall = {"tt1": 1, "tt2": 8, "dt3": 0, "dt4": 15}
        seen = await tb.fades(180, *(fall | {"mid": code} for code in codes))
        for duties, code in zip(seen, codes, strict=True):
            assert duties[20 : 177 - DUTYMID[code]] == ramp(127, DUTYMID[code]) + [DUTYMID[code]] * 30

        seen = await tb.fades(1, *({"min": code, "mid": 15} for code in codes))
        # No MID is above MIN's code 15, so the table's last row can never be seen.
        assert seen == [[DUTYMIN[code] if code < 15 else 127] for code in codes]


@test(**SWEEP)
async def every_step_time_code_holds_each_duty_of_its_slope(tb):
    for slope in ("dt1", "dt2", "dt3", "dt4"):
        for codes in every_code():
            shape = {"min": 1, "mid": 2, "max": 3, "tt1": 6, "tt2": 6, **QUICKEST}
            seen = await tb.fades(240, *(shape | {slope: code} for code in codes))
            for duties, code in zip(seen, codes, strict=True):
                hold = dict.fromkeys(QUICKEST, 1) | {slope: 2 * code or 1}
                assert duties[:120] == half(120, ramp(8, 23, hold["dt1"]) + ramp(23, 31, hold["dt2"]), 31)
                assert duties[120:] == half(120, ramp(31, 23, hold["dt3"]) + ramp(23, 8, hold["dt4"]), 8)


@test(**SWEEP)
async def every_total_time_code_sets_the_length_of_its_half(tb):
    tb.allow_warnings("zero-total-time")
    for codes in every_code():
        seen = await tb.fades(
            620, *({"max": 1, "mid": 1, "tt1": code, "tt2": 15 - code, **QUICKEST} for code in codes)
        )
        for duties, code in zip(seen, codes, strict=True):
            cycle = half(20 * code, ramp(0, 15), 15) + half(20 * (15 - code), ramp(15, 0), 0)
            assert duties == (cycle * 3)[:620]


@test(**SWEEP)
async def every_delay_code_holds_off_both_modes(tb):
    for dlysel, unit in ((0, 20), (1, 6)):
        for slope, first_duty in ((0, 128), (1, 8)):
            for codes in every_code():
                settings = {"dlysel": dlysel, "slope": slope, "min": 1}
                seen = await tb.fades(unit * max(codes) + 2, *(settings | {"delay": code} for code in codes))
                for duties, code in zip(seen, codes, strict=True):
                    assert duties[: unit * code + 1] == [0] * unit * code + [first_duty]


@test(parameters=SHORT_TIME)
async def each_channel_has_its_own_delay_range(tb):
    for short in range(3):
        seen = await tb.fades(45, *({"slope": 0, "delay": 2, "dlysel": int(n == short)} for n in range(3)))
        assert seen == [half(45, [0] * (12 if n == short else 40), 128) for n in range(3)]


@test(parameters=SHORT_TIME)
async def total_time_may_run_out_in_any_slope(tb):
    shape = {"min": 1, "mid": 2, "max": 6, "tt1": 1, "tt2": 1}
    in_slopes_1_and_3 = await tb.fade(41, **shape, dt1=1, dt3=1)
    assert in_slopes_1_and_3 == [*ramp(8, 18, hold=2), *ramp(55, 45, hold=2), 8]

    in_slopes_2_and_4 = await tb.fade(61, **shape | {"tt2": 2}, **QUICKEST)
    assert in_slopes_2_and_4 == [*ramp(8, 28), *ramp(55, 15), 8]


@test(parameters=SHORT_TIME)
async def a_total_time_of_0_leaves_that_half_out(tb):
    warnings = tb.expect_warning("zero-total-time")
    shape = {"min": 1, "mid": 2, "max": 2, **QUICKEST}
    assert await tb.fade(60, **shape, tt1=0, tt2=1) == half(20, ramp(23, 8), 8) * 3
    assert await tb.fade(60, **shape, tt1=1, tt2=0) == half(20, ramp(8, 23), 23) * 3
    assert await tb.fade(30, **shape, tt1=0, tt2=0) == [8] * 30
    assert len(warnings) == 9


@test(parameters=SHORT_TIME)
async def equal_or_inverted_duty_codes_drop_a_slope(tb):
    tb.expect_warning("duty-order")
    times = {"dt1": 0, "dt2": 1, "dt3": 1, "dt4": 0, "tt1": 1, "tt2": 1}
    only_slopes_2_and_3 = half(20, ramp(23, 31, hold=2), 31) + half(20, ramp(31, 23, hold=2), 23)
    only_slopes_1_and_4 = half(20, ramp(8, 23), 23) + half(20, ramp(23, 8), 8)
    for (low, mid, high), expected in {
        (2, 2, 3): only_slopes_2_and_3,
        (9, 2, 3): only_slopes_2_and_3,
        (1, 2, 2): only_slopes_1_and_4,
        (1, 9, 2): only_slopes_1_and_4,
        (5, 5, 5): [47] * 40,
        (4, 9, 4): [39] * 40,
        (15, 8, 0): [7] * 40,
        (0, 0, 0): [7] * 40,
    }.items():
        assert await tb.fade(40, min=low, mid=mid, max=high, **times) == expected, (low, mid, high)


@test(**SWEEP, long=True)
async def every_order_of_duty_codes_has_the_right_ends(tb):
    tb.allow_warnings("duty-order")
    for high in range(16):
        for mids in every_code():
            lows = [(mid + tb.random.choice([-1, 0, 1, tb.random.randrange(16)])) % 16 for mid in mids]
            codes = [{"min": low, "mid": mid, "max": high} for low, mid in zip(lows, mids, strict=True)]
            for (duty,), low, mid in zip(await tb.fades(1, *codes), lows, mids, strict=True):
                middle = DUTYMID[mid] if mid < high else DUTYMAX[high]
                assert duty == (DUTYMIN[low] if low < min(mid, high) else middle), (low, mid, high)
