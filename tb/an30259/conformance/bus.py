"""Sequences for the I²C port and the registers."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import product

from ledverif.models.i2c.transfer import Message
from ledverif.models.i2c.waveform import FAST, STANDARD, I2cTiming
from ledverif.models.units import NS, US
from ledverif.models.window import Window
from ledverif.scoreboards.datasheet.an30259.figures import (
    CONTINUOUS,
    DEFAULTS,
    LED1CC,
    LED1SLP,
    LEDON,
    SEL,
    SRESET,
)
from ledverif.tb.an30259.conformance.host import GATE, Host

_REGISTERS = range(LEDON, len(DEFAULTS))
_TIGHT_CONDITIONS = I2cTiming(
    start_setup=600 * NS, start_hold=600 * NS, stop_setup=600 * NS, bus_free=1300 * NS
)
_LEAST_SETUP = replace(FAST, data_hold=FAST.low - 100 * NS)


def addresses(straps: int) -> Window:
    """Every address but the general call. The others' data looks like a message to this chip."""
    host = Host(straps)
    for address in range(1, 128):
        if address != host.address:
            near = (address ^ host.address).bit_count() == 1
            host.send(Message(address, False, bytes((host.address << 1, LED1CC, 0xFF) if near else ())))
            if near:
                host.send(Message(address, False, bytes((LED1CC, 0xFF))), Message(address, True, bytes(1)))
    host.write(LED1SLP, 0x5A)
    host.read_all()
    # The straps must not disturb the other input.
    host.write_from(LEDON, (0x01, GATE, 0xFF))
    host.watch()
    host.pulse_clkpwm(25 * US, 25 * US, 4)
    host.wait(200 * US)
    return host.window()


def registers() -> Window:
    host = Host()
    for register in range(len(DEFAULTS)):
        host.read(register)
    for pattern in (0x55, 0xAA):
        for register in _REGISTERS:
            host.write(register, _harmless(register, pattern ^ 13 * register % 256))
        host.read_all()
    for step in (29, 71, 113):
        host.write_from(SRESET, [0xFE, *(_harmless(at, step * at % 256) for at in _REGISTERS)])
        host.read_all()
    host.write(LEDON, 0xFF)
    host.watch(0)
    host.read(None)
    _try_each_sub_address(host)
    for reset in (host.soft_reset, host.cycle_power):
        host.write_from(LEDON, [_harmless(at, ~DEFAULTS[at] % 256) for at in _REGISTERS])
        host.watch(0)
        reset()
        host.read_all()
        host.read(SRESET)
        host.write(LED1CC, 0x3C)
        host.read_all()
    _leave_the_beaten_track(host)
    return host.window()


def _harmless(register: int, value: int) -> int:
    """Keeps CLKPWM out of use."""
    return value & ~0x20 if register == SEL else value


def _try_each_sub_address(host: Host) -> None:
    for register in _REGISTERS:
        host.write(CONTINUOUS * (register % 2) | register, _harmless(register, 0xC3 ^ register))
        host.watch(0)
        host.read(None, 1 + register % 2)
    # After a STOP, the nine clocks that clear a stuck bus are no byte.
    host.write(CONTINUOUS | LED1CC, 0x11)
    host.bus.byte(0xFF)
    host.wait(2 * US)
    host.read_all()


def _leave_the_beaten_track(host: Host) -> None:
    """What the datasheet leaves open comes last, so that it puts nothing else in doubt."""
    host.write_from(LEDON, [0x70, 0x87, *range(0x31, 0x43)])
    host.watch(0)
    host.read(LED1SLP, 3)
    host.read(None)
    host.read(CONTINUOUS | LED1SLP, 3)
    host.read(None, 2)
    host.write(LED1CC, 1, 2, 3)
    host.read_all()
    for register in (*range(len(DEFAULTS), 0x20), 0x20, 0x23, 0x40, 0x43, 0x66):
        host.write(register, 0xFF)
    host.read(CONTINUOUS | LEDON, 140)


def _limits() -> Iterator[I2cTiming]:
    """Each limit alone, and then all together."""
    short_low, short_high = {"low": 1300 * NS, "high": 1200 * NS}, {"low": 1900 * NS, "high": 600 * NS}
    yield from (
        FAST,
        replace(FAST, data_hold=0),
        replace(FAST, data_hold=900 * NS),
        _LEAST_SETUP,
        _TIGHT_CONDITIONS,
    )
    for clock in (short_low, short_high):
        yield replace(FAST, **clock)
        for hold in (0, clock["low"] - 100 * NS):
            yield replace(_TIGHT_CONDITIONS, **clock, data_hold=hold)


def bus_timing(phases: int = 12) -> Window:
    host = Host()
    slow = I2cTiming(*(10 * time for time in vars(STANDARD).values()))
    for timing in (replace(FAST, low=2 * US), STANDARD, slow):
        host.bus.timing = timing
        host.wait(timing.bus_free)
        host.write(LED1CC, timing.low // US)
        host.watch(0)
        host.read(LED1CC)
    for count, (timing, _) in enumerate(product(_limits(), range(phases))):
        host.bus.timing = timing
        host.wait(US + 17 * count % 211 * NS)
        # The read is of the write before last, which has had its time to show.
        host.write(LED1SLP + count % 4, 0x55 + 37 * count & 0xFF)
        host.read(LED1SLP + (count + 2) % 4)
    return host.window()


def odd_rates() -> Window:
    """Bursts and single bytes. At a round rate every byte takes a round number of a core's cycles."""
    host = Host()
    for count in range(1, 9):
        host.bus.timing = replace(FAST, low=FAST.low + 37 * count * NS)
        host.write_from(LED1SLP, [0x55 + 37 * (count + 8 * place) & 0xFF for place in range(6)])
        host.watch(0)
        host.read(CONTINUOUS | LED1SLP, 6)
        host.read(LED1SLP + count % 6)
    return host.window()


def spikes(phases: int = 12) -> Window:
    """In mid-pulse on each line, while writing and while reading."""
    host = Host()
    places = (("SCL", 450 * NS), ("SCL", -450 * NS), ("SDA", 450 * NS))
    for count, ((line, offset), phase) in enumerate(product(places, range(phases))):
        host.wait(US + 17 * count % 211 * NS)
        host.write(LED1SLP + count % 4, 0x55 + 37 * count & 0xFF)
        host.read(LED1SLP + (count + 2) % 4)
        width = 20 * NS if phase == 0 else 50 * NS
        host.pulse(line, host.recent("SCL").rises() + offset + 7 * phase * NS, width)
    host.read_all()
    return host.window()


def spikes_in_setup(phases: int = 7) -> Window:
    """SDA changes 100 ns before SCL rises, and then flicks back for 50 ns."""
    host = Host()
    for count, (offset, _) in enumerate(product((60 * NS, 85 * NS, 110 * NS), range(phases))):
        host.wait(US + 17 * count % 211 * NS)
        host.bus.timing = _LEAST_SETUP
        host.recent("SDA")
        host.write(LED1SLP, 0x55 + 37 * count & 0xFF)
        host.pulse("SDA", host.recent("SDA").times[1:-1] + offset, 50 * NS)
        host.bus.timing = FAST
        host.watch(0)
        host.read(LED1SLP)
    return host.window()
