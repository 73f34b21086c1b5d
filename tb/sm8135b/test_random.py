"""Seeded random stimulus. The scoreboard judges every cycle; the assertions show that it got somewhere."""

import numpy as np

from ledverif.models.sm8135b import Mode
from ledverif.models.trace import Trace
from ledverif.models.units import MS, US, S
from ledverif.tb.sm8135b.bench import SHORT_TIMERS, Sm8135bBench

test = Sm8135bBench.test


def noise(tb, duration, mean_low, mean_high, top=1):
    """A pin that leaves 0 at random, for values up to `top`. Some changes fall right on a clock edge."""
    rng = np.random.default_rng(tb.random.getrandbits(32))
    count = 2 * (duration // (mean_low + mean_high) + 1)
    times = tb.now + np.cumsum(rng.exponential(np.resize([mean_low, mean_high], count))).astype(np.int64)
    times = np.sort(np.where(rng.random(count) < 0.2, tb.clock.time_of(tb.clock.first_after(times)), times))
    values = np.resize([1, 0], count) * rng.integers(1, top + 1, count)
    return Trace.of(0, times, values).between(tb.now, tb.now + duration)


async def storm(tb, duration):
    tb.allow_warnings("tENH", "tENL", "tCEH", "tPOR", "led-switched")
    dips = noise(tb, duration, 3 * MS, 2 * US)
    lows = noise(tb, duration, 25 * US, 4 * US), noise(tb, duration, 600 * US, 35 * US)
    tb.play(
        {
            "POR_N": dips.map(lambda dip: 1 - dip),
            "EN": Trace.combine(lambda short, long: 1 - (short | long), *lows),
            "LOW_CURRENT": noise(tb, duration, 60 * US, 10 * US, top=15),
            "GROUNDED": noise(tb, duration, 80 * US, 80 * US, top=15),
            "ABOVE_170": noise(tb, duration, 1 * MS, 4 * US),
            "ABOVE_150": noise(tb, duration, 20 * US, 20 * US),
        }
    )
    pins = await tb.watch(duration)
    assert set(pins["MODE"].values) == set(Mode)
    assert set(pins["LEVEL"].values) == set(pins["SINK"].values) == set(range(16))


@test(parameters=SHORT_TIMERS, levels={"EN": 1}, each={"run": [1, 2]})
async def noise_on_every_input(tb, run):
    await storm(tb, 400 * MS)


@test(parameters=SHORT_TIMERS, levels={"EN": 1}, clock_scales=(0.75,), long=True, simulators=["verilator"])
async def noise_on_every_input_for_seconds(tb):
    await storm(tb, 2 * S)


async def lawful_host(tb, steps, longest_pause):
    """The host keeps to the datasheet, so its count must be the chip's, whatever the board does."""
    await tb.wait(20 * US)
    await tb.host.on()
    for _ in range(steps):
        if tb.random.random() < 0.15:
            await tb.host.off(tb.random.randint(1500 * US, 2 * MS))
            tb.fit(leds=tb.random.randint(1, 4))
            await tb.host.on()
        tb.fit(
            vin=tb.random.uniform(2.7, 4.6),
            vf1=tb.random.uniform(2.9, 4.4),
            temperature=tb.random.choice([25, 25, 25, 25, 160, 175]),
        )
        low, high = (tb.random.choice([3 * US, tb.random.randint(3 * US, 500 * US)]) for _ in range(2))
        await tb.host.dim_to(tb.random.randrange(16), low, high)
        await tb.wait(tb.random.randint(10 * US, longest_pause))
        assert [tb.level("LEVEL", chip) for chip in range(tb.chips)] == [tb.host.level] * tb.chips


@test(chips=3, clock_scales=(0.75, 1.0, 1.25))
async def a_lawful_host_never_loses_count(tb):
    await lawful_host(tb, steps=60, longest_pause=3 * MS)


@test(long=True, simulators=["verilator"])
async def a_lawful_host_never_loses_count_over_a_minute(tb):
    await lawful_host(tb, steps=50, longest_pause=3 * S)
