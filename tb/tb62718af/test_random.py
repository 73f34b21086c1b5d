"""Seeded random runs: a host that keeps every rule, and noise that keeps none."""

import cocotb
import numpy as np

from ledverif.models.tb62718af import CASCADE_RULES
from ledverif.models.trace import Trace
from ledverif.models.units import MS, NS, US
from ledverif.tb.shift import ShiftTiming
from ledverif.tb.tb62718af.bench import Tb62718afBench

test = Tb62718afBench.test

GRID = 25 * NS

# The mean time at each level, low then high. RESET and TSD2 are rare, so that much happens between them.
STAYS = {
    "RESET": (2 * US, 200 * US),
    "BLANK": (40 * US, 1 * US),
    "LED_TEST": (30 * US, 3 * US),
    "TSD1": (20 * US, 20 * US),
    "TSD2": (60 * US, 3 * US),
    "TSENA": (5 * US, 5 * US),
    "SI_CLK": (40 * NS, 40 * NS),
    "SI_LATCH": (3 * US, 200 * NS),
    "SI_SEL": (8 * US, 3 * US),
    "SI_DATA": (100 * NS, 100 * NS),
    "PI_CLK": (100 * NS, 100 * NS),
    "PI_LATCH": (2 * US, 200 * NS),
    "PI_SEL": (5 * US, 2 * US),
    "DOE": (2 * US, 20 * US),
    "BCEN": (5 * US, 20 * US),
    "DCEN": (5 * US, 20 * US),
}


def random_timing(tb):
    low = tb.random.randrange(30 * NS, 150 * NS)
    high = tb.random.randrange(max(30 * NS, 100 * NS - low), 150 * NS)
    setup = tb.random.randrange(10 * NS, low + 1)
    return ShiftTiming(low=low, high=high, data_setup=setup, latch_delay=0, latch_width=50 * NS)


@test(each={"clock": ["slow", "fast"]}, chips=3)
async def random_frames_show_as_sent_while_the_next_is_loaded(tb, clock):
    tb.start_pwmclk(
        tb.random.randrange(*{"slow": (500_000, 5_000_000), "fast": (5_000_000, 10_000_001)}[clock])
    )
    tb.allow_warnings("cut-short")
    shown = np.zeros((3, 16), int)
    for _ in range(8):
        tb.serial.timing, tb.parallel.timing = random_timing(tb), random_timing(tb)
        standard, brightness = np.array(tb.random_bytes(3)), np.array(tb.random_bytes(3))
        dots, greys = np.array(tb.random_bytes(48)), np.array(tb.random_bytes(48))

        async def trim(standard=standard, dots=dots):
            await tb.load_standard(standard >> 6, standard & 63)
            await tb.load_dots(dots)

        loads = [cocotb.start_soon(trim()), cocotb.start_soon(tb.load_greys(greys))]
        chip, clocks = tb.random.randrange(3), tb.random.randrange(6, 2 * shown.max() + 7)
        assert await tb.pulse(clocks, chip) == np.minimum(shown[chip], clocks - 1).tolist()
        for load in loads:
            await load
        await tb.load_brightness(brightness & 31, brightness >> 5)
        assert tb.dacs(chip) == (standard[chip] >> 6, standard[chip] & 63, brightness[chip] & 31)
        assert tb.dac4(chip) == (dots.reshape(3, 16)[chip] & 63).tolist()
        shown = np.ceil(8 * greys.reshape(3, 16) / (8 - (brightness[:, None] >> 5))).astype(int)


def on_the_grid(rng, stays, duration):
    """Times that lie these mean stays apart, in turn."""
    means = np.tile(stays, 2 * duration // sum(stays) + 8)
    times = GRID * np.cumsum(rng.geometric(GRID / means))
    return times[times < duration]


def noise(rng, tb, stays, duration):
    """Every input at random. The grid is coarse, so edges often coincide."""
    pins = {}
    for pin, (low, high) in stays.items():
        idle = tb.chip.pin(pin).idle
        times = on_the_grid(rng, (high, low) if idle else (low, high), duration)
        pins[pin] = Trace.of(idle, times, (idle + 1 + np.arange(len(times))) % 2)
    times = on_the_grid(rng, (150 * NS,), duration)
    corners = rng.choice([0, 1, 2, 3, 4, 128, 254, 255], len(times))
    pins["PI_DATA"] = Trace.of(
        0, times, np.where(rng.random(len(times)) < 0.3, corners, rng.integers(256, size=len(times)))
    )
    times = on_the_grid(rng, (2 * US,), duration)
    pins["OPEN"] = Trace.of(0, times, 1 << rng.integers(20, size=len(times)) & 0xFFFF)
    # Off the grid: a fault that changes its cause within one instant may or may not count as broken.
    return pins | {"OPEN": pins["OPEN"].shifted(7), "LED_TEST": pins["LED_TEST"].shifted(11)}


async def play_noise(tb, pwmclk, duration):
    tb.allow_warnings("partial-transfer", "cut-short", *(rule.name for rule in tb.chip.rules + CASCADE_RULES))
    stays = STAYS
    if pwmclk == "played":
        stays = stays | {"PWMCLK": (30 * NS, 30 * NS)}
    else:
        tb.start_pwmclk(20_000_000)
    rng = np.random.default_rng(tb.random.getrandbits(64))
    tb.play({pin: trace.shifted(tb.now) for pin, trace in noise(rng, tb, stays, duration).items()})
    with tb.recording() as pins:
        # Windows end on the grid too, where edges are.
        for time in on_the_grid(rng, (duration // 20,), duration):
            await tb.wait_until(int(time))
            tb.check()
        await tb.wait_until(duration + GRID)
    assert all(len(pins[pin.name]) for pin in tb.chip.outputs), "an output never moved"


@test(each={"pwmclk": ["free", "played"]})
async def random_noise_on_every_pin(tb, pwmclk):
    await play_noise(tb, pwmclk, 3 * MS)


@test(each={"pwmclk": ["free", "played"]}, chips=3, long=True, simulators=["verilator"])
async def long_noise_on_every_pin_of_a_cascade(tb, pwmclk):
    await play_noise(tb, pwmclk, 50 * MS)
