"""Sequences for the pulses: greys, BLANK and the divider."""

from ledverif.models.units import US
from ledverif.tb.tb62718af.conformance.host import Host, ticks_for
from ledverif.tb.tb62718af.conformance.patterns import RAMP, inverse, noise, walking


def greys(host: Host) -> None:
    """Every bit of every grey, alone and among others."""
    for step in range(8):
        host.show(walking(step))
    for data in noise(3), inverse(noise(3)), [255] * 16, [0, 9] * 8, [9, 0] * 8, [254, 1] * 8, [0] * 16:
        host.show(data)


def blank(host: Host) -> None:
    """Pulses come once for each fall of BLANK, end at its rise, and keep their greys meanwhile."""
    host.greys(RAMP)
    host.tick(16)
    host.frame(600)
    host.frame(max(RAMP))

    host.greys([200] * 16)
    host.begin_frame()
    host.tick(20)
    host.end_frame()
    host.tick(10)
    host.frame(200)

    for old, new in (RAMP, [60] * 16), ([0, 70] * 8, [70, 0] * 8), ([80] * 16, RAMP):
        host.greys(old)
        host.begin_frame()
        end = host.tick_meanwhile(90)
        host.wait(5 * US)
        host.greys(new)
        host.standard(new[0])
        host.now = end
        host.end_frame()
        host.frame(max(new))


def divider(host: Host) -> None:
    """Each code, at several phases; BCEN, which must not matter; and a new code in mid-pulse."""
    for code in range(7, 0, -1):
        host.brightness(code, 31 - code)
        host.tick(8 + code)
        host.show([*range(1, 13), 31, 64, 100, 255 if code in (1, 7) else 42], code)
        host.set(BCEN=code % 2)
        host.tick(3)
        host.show(noise(code, below=24), code)
        host.set(BCEN=1)

    host.greys([30 + 2 * output for output in range(16)])
    for old, new in (0, 7), (7, 0), (2, 5):
        change_divider(host, old, new, 60)


def change_divider(host: Host, old: int, new: int, longest_grey: int) -> None:
    host.brightness(old)
    host.tick(8)
    host.begin_frame()
    host.tick(ticks_for(4, old))
    host.brightness(new)
    host.tick(ticks_for(longest_grey, new))
    host.end_frame()


def every_grey(host: Host) -> None:
    for grey in range(256):
        host.show([(grey + 16 * output) % 256 for output in range(16)])


def every_divided_grey(host: Host) -> None:
    for code in range(1, 8):
        host.brightness(code)
        host.tick(8)
        for first in range(0, 256, 16):
            host.show([first + (output + code) % 16 for output in range(16)], code)
