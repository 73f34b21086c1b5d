"""An I²C target at its pins, for any chip. All times here are clock cycles."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator
from enum import Enum, auto
from typing import Protocol

from ledverif.models.clock import NEVER
from ledverif.models.i2c.decoder import SPIKE
from ledverif.models.schedule import Schedule
from ledverif.models.trace import Trace
from ledverif.models.units import NS, S

SDA_HOLD = 300 * NS
"""How long a target bridges SDA over the fall of SCL."""


def filter_cycles(clock_hz: int) -> int:
    """How many samples in a row make a level: one more than a spike can cover."""
    return SPIKE * clock_hz // S + 2


def settle_cycles(clock_hz: int) -> int:
    """How long a spike can hold up an edge: the samples that it covers, and as many before it."""
    return 2 * (filter_cycles(clock_hz) - 1)


class Device(Protocol):
    """The chip behind a target. `index` counts the bytes since the address."""

    def answers(self, cycle: int, address: int) -> bool:
        """Whether this address is the chip's."""

    def write(self, cycle: int, index: int, byte: int) -> None:
        """Take a byte."""

    def read(self, cycle: int, index: int) -> int:
        """Give a byte."""


class _Phase(Enum):
    IDLE = auto()
    ADDRESS = auto()
    WRITE = auto()
    READ = auto()


class _Line:
    """A wired-AND line behind a spike filter. It takes a level on that level's `length`th cycle."""

    def __init__(self, length: int) -> None:
        self.level = 1
        self.interrupted = False
        """The latest level had come before, and gone again for a single cycle."""
        self.outside: deque[tuple[int, int]] = deque()
        self.own: deque[tuple[int, int]] = deque()
        self._length = length
        self._outside = self._own = self._wire = 1
        self._due = -NEVER

    def changes(self, end: int) -> Iterator[int]:
        """The cycles before `end` at which `level` changes. It has its new value as each is given."""
        outside, own = self.outside, self.own
        while True:
            cycle = min(outside[0][0] if outside else end, own[0][0] if own else end, end)
            if self._wire != self.level and self._due < cycle:
                self.level = self._wire
                yield self._due
            if cycle == end:
                return
            if outside and outside[0][0] == cycle:
                self._outside = outside.popleft()[1]
            if own and own[0][0] == cycle:
                self._own = own.popleft()[1]
            if self._outside & self._own != self._wire:
                self._wire ^= 1
                due = cycle + self._length - 1
                self.interrupted, self._due = due == self._due + 1, due


class I2cTarget:
    """Acts `latency` cycles after a level is first sampled, and never stretches the clock.

    Its own drive is ANDed into SDA, so it may be fed the wire or only what the others drive.
    """

    def __init__(self, device: Device, clock_hz: int, latency: int) -> None:
        self.sda_oe = Schedule()
        self._device = device
        length = min(filter_cycles(clock_hz), latency + 1)
        self._lag = latency - (length - 1)
        self._hold = -(-SDA_HOLD * clock_hz // S)
        self._scl, self._sda = _Line(length), _Line(length)
        self._settle = settle_cycles(clock_hz)
        self._scl_high = True
        self._rise = NEVER
        """When a rise of SCL will count, if SCL stays high."""
        self._condition: tuple[int, int] | None = None
        """When a change of SDA will have become a START or a STOP, and SDA's new level."""
        self._in_reset = False
        self._pulling = False
        self._phase = _Phase.IDLE
        self._clocks = self._received = self._sending = self._index = 0

    def feed(self, scl: Trace, sda: Trace) -> None:
        """Queue the samples of both lines."""
        for line, samples in ((self._scl, scl), (self._sda, sda)):
            if len(samples):
                line.outside.extend(samples.shifted(self._lag))

    def run(self, end: int) -> None:
        """Act on every cycle before `end`."""
        for cycle in self._scl.changes(end):
            self._take_bit(cycle)
            self._rise = cycle + self._settle if self._scl.level else NEVER
            if self._scl_high:
                self._move_scl(cycle)
                self._pull(cycle, self._on_fall(cycle))
        self._take_bit(end)
        self._follow_sda(end)

    def quiet_falls(self) -> int:
        """How many falls of SCL, from where `run` has stopped, are sure to leave `sda_oe` as it is."""
        if self._pulling or self._phase is _Phase.READ:
            return 0
        if self._phase is _Phase.IDLE:
            return 8
        return max(7 + self._scl_high - self._clocks, 0)

    def set_reset(self, cycle: int, active: bool) -> None:
        """Enter or leave reset on this cycle, which is where `run` has stopped."""
        self._in_reset = active
        if active:
            self._phase, self._condition = _Phase.IDLE, None
            self._pull(cycle, False)

    def _take_bit(self, end: int) -> None:
        """Act on a rise of SCL that counts before `end`."""
        if self._rise < end:
            self._move_scl(self._rise)
            self._rise = NEVER
            self._clocks += 1
            self._received = (self._received << 1 | self._sda.level) & 0xFF

    def _move_scl(self, cycle: int) -> None:
        self._follow_sda(cycle + 1)
        self._settle_condition(cycle)
        self._scl_high = not self._scl_high

    def _follow_sda(self, end: int) -> None:
        for cycle in self._sda.changes(end):
            self._settle_condition(cycle)
            if self._scl_high and not self._in_reset:
                hold = max(self._hold - self._sda.interrupted, 1)
                self._condition = (cycle + hold, self._sda.level)

    def _settle_condition(self, cycle: int) -> None:
        """A line moves on this cycle: a START or STOP has either had its time by now, or is none."""
        if self._condition and self._condition[0] < cycle:
            self._phase = _Phase.IDLE if self._condition[1] else _Phase.ADDRESS
            self._clocks = self._index = 0
        self._condition = None

    def _on_fall(self, cycle: int) -> bool:
        """Whether to pull SDA low for the clock pulse to come."""
        if self._phase is _Phase.IDLE:
            return False
        if self._clocks == 8:
            return self._end_byte(cycle)
        if self._clocks == 9:
            self._begin_byte(cycle)
        return self._phase is _Phase.READ and not self._sending << self._clocks & 0x80

    def _end_byte(self, cycle: int) -> bool:
        if self._phase is _Phase.ADDRESS:
            if not self._device.answers(cycle, self._received >> 1):
                self._phase = _Phase.IDLE
            return self._phase is _Phase.ADDRESS
        if self._phase is _Phase.WRITE:
            self._device.write(cycle, self._index, self._received)
        self._index += 1
        return self._phase is _Phase.WRITE

    def _begin_byte(self, cycle: int) -> None:
        self._clocks = 0
        if self._phase is _Phase.ADDRESS:
            self._phase = _Phase.READ if self._received & 0b10 else _Phase.WRITE
        elif self._phase is _Phase.READ and self._received & 1:
            self._phase = _Phase.IDLE
        if self._phase is _Phase.READ:
            self._sending = self._device.read(cycle, self._index)

    def _pull(self, cycle: int, low: bool) -> None:
        if low != self._pulling:
            self._pulling = low
            self.sda_oe.put(cycle, int(low))
            self._sda.own.append((cycle + 1 + self._lag, int(not low)))
