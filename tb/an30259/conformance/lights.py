"""Sequences for the currents, the fades and CLKPWM."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import product

from ledverif.models.clock import Clock
from ledverif.models.i2c.transfer import Message
from ledverif.models.units import MS, NS, US, S
from ledverif.models.window import Window
from ledverif.scoreboards.datasheet.an30259.figures import (
    DEFAULTS,
    FASTEST_HZ,
    LEDON,
    LONGEST_PERIOD,
    NEVER_SHOWN,
    SEL,
    SRESET,
    STEP_PERIODS,
    TICKS,
    TOTAL_PERIODS,
)
from ledverif.tb.an30259.conformance.host import (
    CLOCK_IN,
    CLOCK_OUT,
    CONSTANT,
    GATE,
    INTERNAL,
    SLOPED,
    Host,
    Slope,
)

_SHORT_DELAYS = 0x07
_LONG_ENOUGH = NEVER_SHOWN + MS
"""To tell a write that never shows from one that is late."""
_BRISK = (Slope((1, 2, 3)), Slope((6, 8, 9)), Slope((13, 14, 15)))


def _lit_host() -> Host:
    host = Host()
    host.set_currents(0x55, 0xAA, 0xFF)
    return host


def currents(codes: Iterable[int] = (0, 1, 2, 4, 7, 8, 16, 32, 64, 127, 128, 254, 255)) -> Window:
    host = _lit_host()
    for ledon in (0x70, 0x01, 0x02, 0x04, 0x61, 0x52, 0x34, 0x03, 0x05, 0x06, 0x00, CONSTANT):
        host.write(LEDON, ledon)
        host.watch(3)
    host.wait(_LONG_ENOUGH)
    for imax in range(4):
        host.write(SEL, imax << 6)
        for code in codes:
            host.set_currents(code, code if imax == 1 else 255 - code, code if imax == 1 else code ^ 0x0F)
            host.watch()
    host.wait(_LONG_ENOUGH)
    for turn_off in (host.soft_reset, host.cycle_power, host.turn_off):
        host.set_currents(0x55, 0xAA, 0xFF)
        host.write(LEDON, CONSTANT)
        host.watch(3)
        turn_off()
        host.watch(3)
    host.wait(_LONG_ENOUGH)
    return host.window()


def clkpwm() -> Window:
    host = _lit_host()
    host.write(SEL, CLOCK_OUT)
    host.watch(3)
    for ledon in (0x01, 0x70, 0x02, 0x00, 0x04, 0x00):
        host.write(LEDON, ledon)
        host.watch(3)
    host.wait(_LONG_ENOUGH)
    host.start(*_BRISK)
    host.wait(_LONG_ENOUGH)
    host.turn_off()
    host.watch()
    host.write(LEDON, CONSTANT)
    for sel in (0x58, 0x48, 0x50, GATE | 0x10, GATE):
        host.write(SEL, sel)
        host.watch()
        for high, low in (
            (25 * US, 25 * US),
            (2500 * NS, 47_500 * NS),
            (45 * US, 5 * US),
            (200 * US, 200 * US),
        ):
            host.pulse_clkpwm(high, low, 4)
            host.wait(4 * (high + low))
    host.wait(_LONG_ENOUGH)
    host.start(*_BRISK)
    for high, low, count in ((2 * MS, MS, 2), (25 * US, 25 * US, 20)):
        host.pulse_clkpwm(high, low, count)
        host.wait(count * (high + low))
    host.turn_off()
    host.watch()
    _follow_a_clock(host)
    return host.window()


def _follow_a_clock(host: Host) -> None:
    """Slower than any oscillator, then stopped, then at the fastest."""
    host.pulse_clkpwm(400 * NS, 400 * NS, 8_000)
    host.write(SEL, CLOCK_IN)
    host.write(LEDON, SLOPED)
    host.wait(9 * MS)
    host.pulse_clkpwm(174 * NS, 174 * NS, 9_000)
    host.wait(2 * MS)
    host.turn_off()
    host.watch(3)
    host.write(LEDON, CONSTANT)
    host.watch(3)


def duties(rounds: int = 6) -> Window:
    """The first milliseconds of many fades. Six rounds use every code on some channel."""
    host = _lit_host()
    for count in range(rounds):
        codes = [(3 * count + 5 * channel * (rounds > 6) + channel) % 14 for channel in range(3)]
        host.start(*(Slope((code, code + 1, code + 2)) for code in codes))
        host.watch(36)
        # The long step from DUTYMID shows where that is.
        host.start(*(Slope((max(code - 2, 0), code + 1, 15), dt=(0, 1, 0, 0)) for code in codes[::-1]))
        host.watch(32 + STEP_PERIODS * (2 if count == 0 else 0) + 8)
    host.start(Slope((0, 0, 0)), Slope((0, 15, 15)), Slope((0, 0, 15)))
    host.watch(140)
    out_of_order = (
        (9, 4, 12),
        (2, 12, 5),
        (7, 7, 9),
        (15, 15, 15),
        (10, 6, 3),
        (4, 8, 7),
        (8, 7, 8),
        (1, 0, 2),
    )
    for first in range(len(out_of_order)):
        host.start(*(Slope(out_of_order[(first + channel) % len(out_of_order)]) for channel in range(3)))
        host.watch(72)
    return host.window()


def steps(codes: Iterable[tuple[int, int, int]] = ((15, 15, 15),), count: int = 1) -> Window:
    """`count` steps of each slope. With TT1 at 0, slopes 3 and 4 need no long wait."""
    host = _lit_host()
    for three in codes:
        for slope in range(4):
            dts = [[code * (place == slope) for place in range(4)] for code in three]
            shapes = zip(((1, 2, 4), (4, 5, 7), (9, 11, 12)), dts, strict=True)
            host.start(*(Slope(codes, (a, b, c, d), (int(slope < 2), 8)) for codes, (a, b, c, d) in shapes))
            host.watch(count * max(three) * STEP_PERIODS + 32)
    return host.window()


def timer_codes() -> Window:
    """The start of every delay and total time, none of which may end at once."""
    host = _lit_host()
    for sel, delay in product((INTERNAL, INTERNAL | _SHORT_DELAYS), range(1, 16)):
        host.write(SEL, sel)
        host.start(*(replace(slope, delay=delay) for slope in _BRISK), ledon=(CONSTANT, SLOPED)[delay % 2])
        host.watch(4)
    for tt in ((0, 0), (2, 0), (4, 0), (0, 1), (0, 2), (0, 4)):
        host.start(*(replace(slope, tt=tt) for slope in _BRISK))
        host.watch(36)
    for duties in ((0, 0, 1), (7, 8, 9), (12, 14, 15)):
        host.start(*[Slope(duties, dt=(0, 0, 0, 1), tt=(0, 1))] * 3)
        host.watch(36)
    return host.window()


def rewrites() -> Window:
    """Drivers change a channel's mode and settings without turning it off."""
    host = _lit_host()
    host.start(*_BRISK, ledon=CONSTANT)
    for ledon in (0x17, 0x27, 0x47, SLOPED):
        host.watch(36)
        host.write(LEDON, ledon)
    for duties in ((9, 10, 12), (1, 2, 4), (5, 6, 7), (3, 4, 5)):
        host.watch(40)
        for channel in range(3):
            host.set_slope(channel, Slope(duties))
    host.watch(40)
    return host.window()


def first_light() -> Window:
    """A little of everything that a logic analyser can see, around one whole fade."""
    host = Host()
    host.soft_reset()
    host.read_all()
    host.write(LEDON, 0x88)
    host.set_currents(0x40, 0x55, 0x2A)
    host.read_all()
    host.write(SEL, CLOCK_OUT)
    host.watch(3)
    host.read(None)
    host.write(LEDON, CONSTANT)
    host.wait(2 * MS)
    host.start(Slope((1, 3, 5), (0, 2, 0, 1)), Slope((1, 12, 14), (2, 0, 11, 0)), Slope((2, 3, 4), delay=1))
    began = host.now
    host.wait(3 * MS)
    host.write(SEL, INTERNAL)
    host.watch(TOTAL_PERIODS + 64)
    host.write(LEDON, 0x33)
    host.write(SEL, INTERNAL | 0x04)
    host.set_slope(2, Slope((0, 2, 4), (3, 4, 0, 0), delay=1))
    host.write(LEDON, 0x37)
    host.wait(160 * MS)
    host.write(LEDON, 0x33)
    host.watch()
    host.write(LEDON, SLOPED)
    host.wait(began + (2 * TOTAL_PERIODS + 5 * STEP_PERIODS) * LONGEST_PERIOD - host.now)
    host.turn_off()
    host.read_all()
    _glance_at_the_rest(host)
    return host.window()


def _glance_at_the_rest(host: Host) -> None:
    host.start(Slope((9, 4, 12)), Slope((2, 3, 4), tt=(0, 1)), Slope((1, 2, 3)))
    host.watch(40)
    host.set_slope(2, Slope((5, 6, 7)))
    host.watch(40)
    host.start(*_BRISK, ledon=CONSTANT)
    host.write(SEL, GATE)
    host.watch()
    for high in (25 * US, 2500 * NS):
        host.pulse_clkpwm(high, 50 * US - high, 4)
        host.wait(200 * US)
    host.turn_off()
    host.pulse_clkpwm(500 * NS, 500 * NS, 5_000)
    host.write(SEL, CLOCK_IN)
    host.wait(MS)
    host.write(LEDON, SLOPED)
    host.wait(3 * MS)
    host.soft_reset()
    host.wait(_LONG_ENOUGH)
    host.send(Message(host.address ^ 1, False, b""))
    host.read(SRESET, 2)
    host.read(len(DEFAULTS))


def _on_a_clock(sel: int, units: int, *slopes: Slope) -> Window:
    """On the fastest clock that another chip could give, the timers run soonest, and alike in every core."""
    host = _lit_host()
    host.write(SEL, CLOCK_IN | sel)
    host.watch()
    host.start(*slopes)
    host.wait((units * TOTAL_PERIODS + 3 * STEP_PERIODS) * TICKS * S // FASTEST_HZ)
    return host.window({"CLKPWM": Clock(FASTEST_HZ)})


def timers() -> Window:
    return _on_a_clock(
        _SHORT_DELAYS,
        3,
        Slope((4, 6, 14), (1, 3, 0, 0), delay=9),
        Slope((3, 4, 6), delay=9),
        Slope((0, 5, 9), (1, 6, 1, 3), tt=(3, 1)),
    )


def long_timers() -> Window:
    return _on_a_clock(
        0, 30, Slope(tt=(15, 15)), Slope(dt=(8, 8, 8, 8), tt=(8, 7)), Slope(tt=(4, 10), delay=15)
    )


def long_delays() -> Window:
    """On the chip's own oscillator."""
    host = _lit_host()
    host.write(SEL, INTERNAL | 0x06)
    host.start(Slope(delay=6), Slope(tt=(3, 1), delay=15), Slope(delay=5), ledon=0x27)
    host.watch(7 * TOTAL_PERIODS)
    return host.window()
