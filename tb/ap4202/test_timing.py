"""Tables 1 and 2: each figure is met exactly without a warning, and missed by 1 ps with one."""

from dataclasses import replace

from ledverif.models.ap4202 import Frame
from ledverif.models.trace import Trace
from ledverif.models.units import NS, US
from ledverif.tb.ap4202.bench import ADDRESS, CASCADE, CASCADE_LIMITS, DARK, MIXED, Ap4202Bench, bits_of
from ledverif.tb.ap4202.sci import SciTiming

test = Ap4202Bench.test

# A rule, timing that just meets it, and the change in picoseconds that breaks it and no other.
TABLE_1 = [
    ("tSCKP", SciTiming(), {"low": -1}),
    ("tSCKW", SciTiming(low=140 * NS, high=60 * NS), {"low": 1, "high": -1}),
    ("tSCKW", SciTiming(low=60 * NS, high=140 * NS), {"low": -1, "high": 1}),
    ("tCSS", SciTiming(), {"select_setup": -1}),
    ("tCSH", SciTiming(), {"select_hold": -1}),
    ("tDIS", SciTiming(), {"data_setup": -1}),
    ("tDIH", SciTiming(data_setup=130 * NS), {"data_setup": 1}),
    ("tCS", SciTiming(), {"deselect": -1}),
]
SHORT_LOW = replace(CASCADE_LIMITS, low=40 * NS, high=60 * NS, data_setup=50 * NS)
TABLE_2 = [
    ("tCLP", CASCADE_LIMITS, {"low": -1}),
    ("tCLW", CASCADE_LIMITS, {"low": 1, "high": -1, "latch_delay": 1}),
    ("tCLW", SHORT_LOW, {"low": -1, "high": 1}),
    ("tDIS", CASCADE_LIMITS, {"data_setup": -1}),
    ("tDIH", replace(CASCADE_LIMITS, data_setup=60 * NS), {"data_setup": 1}),
    ("tLAW", CASCADE_LIMITS, {"latch_width": -1}),
    ("tCSH", CASCADE_LIMITS, {"latch_delay": -1}),
    ("tCSS", SHORT_LOW, {"data_setup": -1}),
]


async def meet_and_break(tb, driver, table, send):
    broken = []
    tb.allow_warnings(*(rule for rule, _, _ in table))
    tb.listeners.append(lambda chip, checked: broken.extend(warning.rule for warning in checked.warnings))
    for rule, timing, change in table:
        spoiled = replace(timing, **{name: getattr(timing, name) + delta for name, delta in change.items()})
        for driver.timing, expected in ((timing, set()), (spoiled, {rule})):
            broken.clear()
            levels = tb.random_levels()
            await send(levels)
            assert await tb.shown() == levels
            assert set(broken) == expected, driver.timing


@test()
async def each_host_figure_of_table_1_is_checked(tb):
    async def send(levels):
        await tb.sci.stream([Frame.write(ADDRESS, MIXED), Frame.write(ADDRESS, levels), Frame.read(ADDRESS)])

    await meet_and_break(tb, tb.sci, TABLE_1, send)


@test(levels=CASCADE)
async def each_host_figure_of_table_2_is_checked(tb):
    await meet_and_break(tb, tb.cascade, TABLE_2, lambda levels: tb.cascade.load(bits_of([MIXED, levels])))


@test()
async def sck_may_stop_for_as_long_as_it_likes(tb):
    for rests_high in (False, True):
        tb.sci.timing = SciTiming(low=20 * US, high=3 * US, data_setup=US, rests_high=rests_high)
        levels = tb.random_levels()
        await tb.write(levels)
        assert await tb.read() == await tb.shown() == levels


@test()
async def sck_rising_with_csb_samples_csb_from_before(tb):
    tb.allow_warnings("tCSS", "tCSH", "short-frame")
    await tb.write(MIXED, reflect=False)
    for timing, expected in ((SciTiming(select_setup=0), DARK), (SciTiming(select_hold=0), MIXED)):
        tb.sci.timing = timing
        await tb.latch()
        assert await tb.shown() == expected


@test(levels=CASCADE)
async def lat_rising_with_clk_takes_that_bit_too(tb):
    tb.allow_warnings("tCSH")
    tb.expect_warning("latch-overlap")
    tb.set("TxD", 1)
    pulse = Trace.of(0, [tb.now + US, tb.now + 3 * US], [1, 0])
    tb.play({"SCK": pulse, "CSB": pulse})
    tb.allow_warnings("tLAW")  # LAT's rise is played 1 ps late
    assert await tb.shown() == [*DARK[1:], 1]
