"""Seeded random traffic and faults. The scoreboard judges; each test also shows that it did something."""

from dataclasses import replace

from ledverif.models.ap4202 import Frame, Line
from ledverif.models.ap4202.frame import targets
from ledverif.models.trace import UNKNOWN, Trace
from ledverif.models.units import MS, NS, US
from ledverif.tb.ap4202.bench import (
    ADDRESS,
    CASCADE,
    CLRB,
    ENB,
    FRAME_WARNINGS,
    VARIANT,
    Ap4202Bench,
    bits_of,
)
from ledverif.tb.ap4202.sci import SciTiming
from ledverif.tb.shift import ShiftTiming

test = Ap4202Bench.test

DURATION = 30 * MS


def random_frame(tb):
    """Mostly a good frame for the chip under test; otherwise one with a wrong bit or a wrong length."""
    random = tb.random
    line = random.choice([*Line, Line.ALL | random.randrange(16)])
    data = [random.choice([0, 1, 254, 255, *tb.random_levels(6)]) for _ in targets(line)]
    write = Frame.write(ADDRESS, data, line, reflect=random.random() < 0.6)
    [frame] = random.choices(
        [write, Frame.read(ADDRESS, line), Frame.latch(), Frame.all_off(ADDRESS)], [9, 3, 2, 1]
    )
    if random.random() < 0.2:
        frame = replace(Frame.from_command(frame.command ^ 1 << random.randrange(16)), data=frame.data)
    if random.random() < 0.15:
        frame = frame.with_clocks(max(len(frame.bits()) + random.choice([-9, -8, -1, 1, 8, 50]), 0))
    return frame


def disturb(tb, pin, longest, values=(1,), count=8):
    """Take a pin away from its level now and then, at any picosecond."""
    rest = tb.level(pin)
    starts = [
        DURATION * slot // count + tb.random.randrange(DURATION // count - longest) for slot in range(count)
    ]
    times = [tb.now + start + offset for start in starts for offset in (1, tb.random.randrange(2, longest))]
    levels = [level for _ in starts for level in (rest ^ tb.random.choice(values), rest)]
    tb.play({pin: Trace.of(UNKNOWN, times, levels)})


def disturb_the_board(tb):
    tb.allow_warnings("supply-down", "too-early")
    for pin in ("UVLO", "TSD"):
        disturb(tb, pin, 200 * US)
    disturb(tb, "PWMSET", 3 * MS)
    disturb(tb, "DRSET", 3 * MS)
    disturb(tb, "OVERLOAD", MS, values=range(512), count=12)
    disturb(tb, "POR_N", 3 * US, count=1)


async def sci_traffic(tb):
    random = tb.random
    tb.allow_warnings(*FRAME_WARNINGS)
    disturb_the_board(tb)
    with tb.recording() as pins:
        while tb.now < DURATION:
            slow = random.choice([0, 0, random.randrange(US)])
            high = random.randrange(60 * NS, 140 * NS + slow)
            tb.sci.timing = SciTiming(
                low=200 * NS + slow - high,
                high=high,
                data_setup=random.randrange(50 * NS, 130 * NS),
                select_setup=50 * NS + random.choice([0, random.randrange(US)]),
                select_hold=70 * NS + random.choice([0, random.randrange(US)]),
                rests_high=random.random() < 0.5,
            )
            await tb.sci.stream([random_frame(tb) for _ in range(random.randint(1, 16))])
            await tb.wait(random.randrange(400 * US))
    assert len(pins["LED"]) > 30
    assert len(pins["RxD_OE"]) > 30


@test()
async def random_sci_traffic(tb):
    await sci_traffic(tb)


@test(parameters=VARIANT, clock_scales=(0.9,))
async def random_sci_traffic_with_quick_retries(tb):
    await sci_traffic(tb)


@test(parameters=VARIANT, levels=CASCADE, clock_scales=(1.1,))
async def random_cascade_traffic(tb):
    random = tb.random
    disturb_the_board(tb)
    disturb(tb, CLRB, 30 * US)
    disturb(tb, ENB, 300 * US)
    with tb.recording() as pins:
        while tb.now < DURATION:
            period = 100 * NS + random.choice([0, random.randrange(US)])
            high = random.randrange(40 * NS, period - 50 * NS)
            tb.cascade.timing = ShiftTiming(
                low=period - high,
                high=high,
                data_setup=random.randrange(25 * NS, period - 40 * NS),
                latch_delay=random.randrange(30 * NS, US),
                latch_width=random.randrange(2 * US, 3 * US),
            )
            bits = bits_of(tb.random_levels(20))[: random.choice([72, random.randrange(160)])]
            await random.choice([tb.cascade.load, tb.cascade.shift])(bits)
            await tb.wait(random.choice([10 * NS, random.randrange(10 * NS, 600 * US)]))
    assert len(pins["LED"]) > 30
    assert len(pins["RxD"]) > 30
