"""Sequences for the PWM and for the protections that override it."""

from ledverif.models.units import MS
from ledverif.models.window import Window
from ledverif.scoreboards.datasheet.ap4202 import figures as f
from ledverif.tb.ap4202.conformance.host import CascadeHost, SciHost

_EVERY_OVERLOAD = (1 << len(f.CHANNELS)) - 1


def levels() -> Window:
    """Every level on some channel, then both ends of the scale on each."""
    host = SciHost()
    host.light_up()
    for step in range(29):
        host.show([(29 * channel + step) % 256 for channel in f.EVERY_CHANNEL])
    for level in (f.FULL, 0, 2, 3, 4, 127, 128, 252, 253, 254, 1):
        host.show([level] * 9)
    return host.finish()


def fast_pwm() -> Window:
    host = SciHost(PWMSET=1)
    host.light_up()
    for bit in range(8):
        host.show([(1 << bit) ^ (f.FULL * (channel % 2)) for channel in f.EVERY_CHANNEL])
        host.show([(1 << bit) ^ (f.FULL * (1 - channel % 2)) for channel in f.EVERY_CHANNEL])
    for pwmset in (0, 1):
        host.drive(PWMSET=pwmset)
        host.show()
    return host.finish()


def every_level(pwmset: int) -> Window:
    host = SciHost(PWMSET=pwmset)
    host.light_up()
    for step in range(256):
        host.show([(29 * channel + step) % 256 for channel in f.EVERY_CHANNEL])
    return host.finish()


def supply() -> Window:
    """Under-voltage, overheating and a reset. The bus rests for t1 and t2 after each."""
    host = SciHost()
    host.light_up()
    for fault in ("UVLO", "TSD"):
        _suffer(host, fault)
        host.wait()
        host.read()
        host.write([f.FULL] * 9)
        _suffer(host, fault)
        host.show()
    host.drive(TSD=1)
    host.wait()
    host.read()
    host.drive(TSD=0)
    host.wait(f.START_UP)
    host.show([f.FULL] * 9)
    host.reboot()
    host.read()
    host.latch()
    host.wait()
    return host.finish()


def cascade_supply() -> Window:
    host = CascadeHost()
    host.write([f.FULL] * 9)
    host.wait_long()
    for fault in ("UVLO", "TSD"):
        _suffer(host, fault)
        host.show()
        host.write([f.FULL] * 9)
        host.wait()
    return host.window()


def _suffer(host: SciHost | CascadeHost, fault: str) -> None:
    host.drive(**{fault: 1})
    host.wait()
    host.drive(**{fault: 0})
    host.wait(f.START_UP)


def fixed_current() -> Window:
    host = SciHost()
    host.light_up()
    host.drive(OVERLOAD=_EVERY_OVERLOAD)
    host.wait_long()
    host.drive(OVERLOAD=0)
    host.wait()
    return host.finish()


def first_faults() -> Window:
    """Each channel's first fault ends after the slowest chip's second check, before the fastest's third."""
    host = SciHost(DRSET=0)
    host.light_up()
    host.drive(OVERLOAD=_EVERY_OVERLOAD)
    host.wait(735 * MS)
    host.drive(OVERLOAD=0)
    host.wait(720 * MS)  # A chip that has shown no check gets twice the time to relight.
    return host.finish()


def overcurrent() -> Window:
    """Each channel in turn meets two faults that pass, and then one that outlasts every check.

    LEDR2 is spared the first two: only a first fault's number of checks is stated.
    """
    host = SciHost(DRSET=0)
    host.drive(OVERLOAD=_EVERY_OVERLOAD)
    host.wait()
    host.drive(OVERLOAD=0)
    host.wait(MS)
    host.light_up()
    # The second comes just after the slowest chip's check, and the third once that chip has proved sound.
    for channels, lasting, until_next in ((8, 40, 345), (8, 40, 665), (9, 1033, 1403)):
        start = host.now
        for bit in range(channels):
            host.drive(OVERLOAD=(2 << bit) - 1)
            host.wait()
        host.wait(start + lasting * MS - host.now)
        host.drive(OVERLOAD=0)
        host.wait((until_next - lasting) * MS)
    host.reboot()
    host.show()
    return host.finish()


def overcurrent_checks() -> Window:
    """Faults that end before the first, second and third check, and after the last."""
    host = SciHost(DRSET=0)
    for turn in range(4):
        host.light_up()
        faulty = _EVERY_OVERLOAD
        for check, lasting in enumerate((150, 300, 300, 300)):
            host.drive(OVERLOAD=faulty)
            host.wait(lasting * MS)
            faulty &= ~sum(1 << channel for channel in f.EVERY_CHANNEL if (channel + turn) % 4 == check)
        host.drive(OVERLOAD=0)
        host.wait(1000 * MS)
        host.reboot()
    return host.finish()
