"""Sequences for the registers: reset, the cascade and the currents."""

from ledverif.models.units import US
from ledverif.tb.tb62718af.conformance.host import SETTLE, Host
from ledverif.tb.tb62718af.conformance.patterns import RAMP, inverse, noise, walking

REGISTERS = ("SI", 1, 1), ("SI", 0, 16), ("PI", 1, 1), ("PI", 0, 16)
"""Each one's port, SEL and bytes."""


def fill(host: Host, byte: int) -> None:
    for port, select, length in REGISTERS:
        host.load(port, select, [byte] * length)


def light(host: Host) -> None:
    """Start the longest pulses and stop PWMCLK, so that the currents can be read at leisure."""
    host.greys([255] * 16)
    host.begin_frame()
    host.tick(48)


def _show_reset_state(host: Host) -> None:
    host.frame(8)
    for port, select, length in REGISTERS:
        host.shift(port, select, noise(length, length))
    host.show(RAMP)
    light(host)
    host.wait()
    host.end_frame()


def reset(host: Host) -> None:
    """The state after power-on, after a reset of every bit, and after a reset that the ports run through."""
    host.wait()
    _show_reset_state(host)
    for byte in 0xFF, 0xE0:
        fill(host, byte)
        host.begin_frame()
        host.tick(48)
        host.wait()
        host.set(RESET=0)
        if byte == 0xE0:
            fill(host, 0x5A)
            host.tick(8)
        host.set(SETTLE, RESET=1)
        if byte == 0xE0:
            host.greys(RAMP)
        host.tick(16)
        host.end_frame()
        _show_reset_state(host)

    fill(host, 0xFF)
    host.reset()
    for port, select, _ in REGISTERS:
        host.latch(port, select)
    host.wait()
    host.frame(8)


def cascade(host: Host) -> None:
    """Data for several chips passes through each register, while the other keeps what it has."""
    for port, select, length in REGISTERS:
        data = noise(select, max(length, 4))
        host.shift(port, select, data + inverse(data) + walking(0)[:length])
    for turn in range(12):
        for port in "SI", "PI":
            for select in 0, 1:
                host.select(port, select)
                host.clock_in(port, noise(4 * turn + select, 1 + 7 * (turn % 2), 2 if port == "SI" else 256))
    for select in 0, 1:
        host.set(DOE=0)
        host.shift("PI", select, noise(5))
        host.set(DOE=1)
        host.shift("PI", select, noise(6))
    host.set(DOE=0)
    host.reset()
    host.set(DOE=1)


def currents(host: Host) -> None:
    """Every bit of every DAC, at both levels, with and without BCEN and DCEN."""
    light(host)
    host.dots([63] * 16)
    for byte in 0x00, 0x11, 0x51, 0xA5, 0xEF, 0x02, 0x84, 0x48, 0xE0, 0xFF:
        host.standard(byte)
        host.wait()
    for code in 0, 1, 2, 4, 8, 16, 31:
        host.brightness(0, code)
        host.wait()
    for dots in noise(1), inverse(noise(1)), *map(walking, range(0, 8, 2)), [0] * 16:
        host.dots(dots)
        host.wait()

    host.brightness(0, 0)
    host.wait()
    for pin, port, select, data in ("BCEN", "PI", 1, [10]), ("DCEN", "SI", 0, noise(2)):
        host.pulse(pin, SETTLE, SETTLE)
        host.set(SETTLE, **{pin: 0})
        host.load(port, select, data)
        host.wait()
        host.set(SETTLE, **{pin: 1})
    host.end_frame()


def latches(host: Host) -> None:
    """Only a rise of the latch moves data, and only into the register that SEL chooses."""
    light(host)
    for first in 0, 1:
        for port, select, length in REGISTERS:
            if length == 1 or port == "SI":
                host.shift(port, select, noise(10 + first, length, 32 if port == "PI" else 256))
        host.wait()
        for port, select in ("SI", first), ("PI", 0), ("SI", 1 - first), ("PI", 1):
            host.latch(port, select)
            host.wait()
    host.end_frame()

    for port, select, length in REGISTERS:
        host.shift(port, select, noise(12, length, 16))
        host.set(**{f"{port}_LATCH": 1})
        host.shift(port, select, [31 - byte for byte in noise(12, length, 16)])
        host.wait()
        host.set(SETTLE, **{f"{port}_LATCH": 0})
    host.begin_frame()
    host.tick(6)
    host.wait()
    host.tick(34)
    host.end_frame()

    host.greys(RAMP)
    host.shift("PI", 0, RAMP[::-1])
    host.brightness(0)
    host.frame(max(RAMP))
    host.shift("PI", 1, [0xE0])
    host.latch("PI", 0)
    host.wait(1 * US)
    host.frame(max(RAMP))


def every_code(host: Host) -> None:
    light(host)
    for code in range(256):
        host.standard(code)
        host.wait()
    for code in range(32):
        host.brightness(0, code)
        host.wait()
    for code in range(256):
        host.dots([(code + 17 * output) % 256 for output in range(16)])
        host.wait()
    host.end_frame()
