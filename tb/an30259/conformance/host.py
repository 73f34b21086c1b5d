"""A host that writes down what it drives. Its waits are reckoned for the slowest legal oscillator."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np

from ledverif.models.clock import Clock
from ledverif.models.i2c.transfer import Message, Transfer
from ledverif.models.i2c.waveform import I2cWaveform
from ledverif.models.trace import Times, Trace
from ledverif.models.units import MS, US
from ledverif.models.window import Window
from ledverif.scoreboards.datasheet.an30259.figures import (
    CONTINUOUS,
    DEFAULTS,
    FIRST_ADDRESS,
    LED1CC,
    LED1CNT1,
    LED1SLP,
    LEDON,
    LONGEST_PERIOD,
    SHOW_TIME,
    SRESET,
)

CONSTANT, SLOPED = 0x07, 0x77
"""LEDON with every channel on."""
INTERNAL, GATE, CLOCK_IN, CLOCK_OUT = 0x40, 0x68, 0x60, 0x70
"""SEL for each mode of CLKPWM."""


@dataclass(frozen=True)
class Slope:
    """One channel's codes."""

    duties: tuple[int, int, int] = (0, 8, 15)
    """DUTYMIN, DUTYMID and DUTYMAX."""
    dt: tuple[int, int, int, int] = (0, 0, 0, 0)
    tt: tuple[int, int] = (1, 1)
    delay: int = 0


class Host:
    def __init__(self, straps: int = 0) -> None:
        self.bus = I2cWaveform(time=MS)
        self.address = FIRST_ADDRESS + straps
        self._straps = straps
        self._taken: list[dict[str, Trace]] = []
        self._flips: dict[str, list[int]] = {"SCL": [], "SDA": [], "CLKPWM": [], "POR_N": []}

    @property
    def now(self) -> int:
        return self.bus.time

    def wait(self, time: int) -> None:
        self.bus.time += time

    def watch(self, periods: int = 1) -> None:
        """Until the last write has shown, and then this many PWM periods."""
        self.wait(SHOW_TIME + periods * LONGEST_PERIOD)

    def send(self, *messages: Message) -> None:
        self.bus.transfer(Transfer(messages))

    def write(self, sub_address: int, *data: int) -> None:
        self.send(Message(self.address, False, bytes((sub_address, *data))))

    def write_from(self, register: int, data: Iterable[int]) -> None:
        self.write(CONTINUOUS | register, *data)

    def read(self, sub_address: int | None, count: int = 1) -> None:
        read = Message(self.address, True, bytes(count))
        if sub_address is None:
            self.send(read)
        else:
            self.send(Message(self.address, False, bytes((sub_address,))), read)

    def read_all(self) -> None:
        self.watch(0)
        self.read(CONTINUOUS | LEDON, len(DEFAULTS) - 1)

    def set_currents(self, *codes: int) -> None:
        self.write_from(LED1CC, codes)

    def set_slope(self, channel: int, slope: Slope) -> None:
        (low, middle, high), (dt1, dt2, dt3, dt4), (tt1, tt2) = slope.duties, slope.dt, slope.tt
        self.write(LED1SLP + channel, tt2 << 4 | tt1)
        controls = (high << 4 | middle, slope.delay << 4 | low, dt2 << 4 | dt1, dt4 << 4 | dt3)
        self.write_from(LED1CNT1 + 4 * channel, controls)

    def start(self, *slopes: Slope, ledon: int = SLOPED) -> None:
        """Turns every channel off, sets them up, and turns them on together."""
        self.turn_off()
        for channel, slope in enumerate(slopes):
            self.set_slope(channel, slope)
        self.write(LEDON, ledon)

    def recent(self, line: str) -> Trace:
        """A line of the bus since the last call."""
        self._taken.append(self.bus.take())
        return self._taken[-1][line]

    def flip(self, pin: str, times: Iterable[int]) -> None:
        """Inverts a pin at each of these times."""
        self._flips[pin] += times

    def pulse(self, pin: str, times: Times, width: int) -> None:
        self.flip(pin, [*times.tolist(), *(times + width).tolist()])

    def pulse_clkpwm(self, high: int, low: int, count: int) -> None:
        """From now on, while the bus does other things."""
        self.pulse("CLKPWM", self.now + (high + low) * np.arange(count), high)

    def turn_off(self) -> None:
        self.write(LEDON, 0)

    def soft_reset(self) -> None:
        self.write(SRESET, 1)

    def cycle_power(self) -> None:
        self.flip("POR_N", (self.now, self.now + 100 * US))
        self.wait(MS)

    def window(self, clocks: Mapping[str, Clock] | None = None) -> Window:
        """All that was driven. A pin that was never used is left out."""
        pieces = [*self._taken, self.bus.take()]
        pins = {line: Trace.join([piece[line] for piece in pieces]) for line in ("SCL", "SDA")}
        if self._straps:
            pins |= {"ADSEL1": Trace.constant(self._straps & 1), "ADSEL2": Trace.constant(self._straps >> 1)}
        for pin, times in self._flips.items():
            if times:
                flips = Trace.of(0, sorted(times), np.arange(1, len(times) + 1) % 2)
                plain = pins.get(pin, Trace.constant(int(pin == "POR_N")))
                pins[pin] = Trace.combine(np.bitwise_xor, plain, flips)
        return Window(0, self.now + 10 * US, pins, clocks or {})
