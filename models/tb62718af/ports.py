"""The serial and the parallel port. Each has two shift registers, with a latch behind each."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ledverif.models.shift import ShiftRegister, Words
from ledverif.models.trace import Times, Trace
from ledverif.models.window import Window

_NONE: Times = np.empty(0, np.int64)


@dataclass(frozen=True)
class Register:
    """`length` words of `width` bits, each of which RESET sets to `reset_word`."""

    name: str
    length: int
    width: int
    reset_word: int = 0


STANDARD = Register("standard", 8, 1)
DOTS = Register("dots", 128, 1)
BRIGHTNESS = Register("brightness", 1, 8, 0x1F)
GREYS = Register("greys", 16, 8)

BY_RESET = -1
"""Stands for the clock count of a load that RESET made."""


class Loads(NamedTuple):
    """What a latch held over one window."""

    register: Register
    times: Times
    data: Words
    """A row of bytes, top byte first, for the start of the window and then for each load."""
    clocks: Words
    """For each load, the clocks that the register had since the one before, or `BY_RESET`."""

    def traces(self, fields: Iterable[Words]) -> list[Trace]:
        """A trace for each field, which has a value for each row of `data`."""
        if not len(self.times):
            return [Trace(levels.item(), _NONE, _NONE) for levels in fields]
        return [Trace.of(levels.item(0), self.times, levels[1:]) for levels in fields]

    def rows_before(self, times: Times) -> Words:
        """Which row of `data` an edge at each of these times samples."""
        return self.times.searchsorted(times)


def outside_reset(edges: Times, reset: Trace) -> Times:
    """The edges that act: RESET is high both just before and at them."""
    if not len(reset):
        return edges if reset.initial else _NONE
    acting: Times = edges[(reset.before(edges) != 0) & (reset.at(edges) != 0)]
    return acting


class _LatchedRegister:
    def __init__(self, register: Register) -> None:
        self._register = register
        self._stages = ShiftRegister(register.length, register.width)
        self._latched = self._stages.shift([register.reset_word] * register.length).contents(
            [register.length], 8
        )
        self._unlatched_clocks = 0

    def advance(
        self, clocks: Times, data: Trace, latches: Times, resets: Times, passes_on: bool
    ) -> tuple[Trace, Loads]:
        """The top word of the shift register, if it `passes_on` its data, and the loads of the latch."""
        top = int(self._stages.words[0])
        loads = Loads(self._register, _NONE, self._latched, _NONE)
        if not (len(clocks) or len(latches) or len(resets)):
            return Trace.constant(top), loads
        words = data.before(clocks) if passes_on else self._kept_words(clocks, data, latches)
        by_reset = np.zeros(len(latches), bool)
        if len(resets):
            # A reset is as good as shifting the reset value in, all in one instant, and latching that.
            fills = np.repeat(resets, self._register.length)
            places = clocks.searchsorted(fills)
            words = np.insert(words, places, self._register.reset_word)
            clocks = np.insert(clocks, places, fills)
            places = latches.searchsorted(resets)
            by_reset = np.insert(by_reset, places, True)
            latches = np.insert(latches, places, resets)
        shifts = self._stages.shift(words)
        if len(latches):
            counts = clocks.searchsorted(latches + by_reset)
            had = counts - np.concatenate(([-self._unlatched_clocks], counts[:-1]))
            had[by_reset] = BY_RESET
            rows = np.concatenate((self._latched, shifts.contents(counts, 8)))
            loads = Loads(self._register, latches, rows, had)
            self._latched = rows[-1:].copy()
            self._unlatched_clocks = -int(counts[-1])
        self._unlatched_clocks += len(clocks)
        return Trace.of(top, clocks, shifts.far_end()) if passes_on else Trace.constant(top), loads

    def _kept_words(self, clocks: Times, data: Trace, latches: Times) -> Words:
        """The words that a latch or the window's end finds inside, and 0 for the many that pass through."""
        ends = np.append(clocks.searchsorted(latches), len(clocks))
        if len(ends) * self._register.length > len(clocks):
            return np.asarray(data.before(clocks))
        kept = np.maximum(ends[:, None] - np.arange(self._register.length, 0, -1), 0)
        words = np.zeros(len(clocks), np.int64)
        words[kept] = data.before(clocks[kept])
        return words


class Port:
    """The pins whose names start with `prefix`, and the registers that SEL chooses when low and when high."""

    def __init__(self, prefix: str, low: Register, high: Register) -> None:
        self._pins = [f"{prefix}_{name}" for name in ("CLK", "DATA", "LATCH", "SEL")]
        self._low, self._high = _LatchedRegister(low), _LatchedRegister(high)

    def advance(self, inputs: Window, passes_on: bool = True) -> tuple[Trace, Loads, Loads]:
        """The data for the next chip, if it `passes_on`, then the loads of the low and the high register."""
        clock, data, latch, select = (inputs[pin] for pin in self._pins)
        reset = inputs["RESET"]
        resets = reset.falls() if len(reset) else _NONE
        low_clocks, high_clocks = _route(clock, select, reset)
        low_latches, high_latches = _route(latch, select, reset)
        low_top, low = self._low.advance(low_clocks, data, low_latches, resets, passes_on)
        high_top, high = self._high.advance(high_clocks, data, high_latches, resets, passes_on)
        return choose(select, high_top, low_top), low, high


def serial_port() -> Port:
    """SI: `dots`, then `standard`."""
    return Port("SI", DOTS, STANDARD)


def parallel_port() -> Port:
    """PI: `greys`, then `brightness`."""
    return Port("PI", GREYS, BRIGHTNESS)


def choose(select: Trace, high: Trace | int, low: Trace | int) -> Trace:
    """A multiplexer, which costs nothing while `select` stands still."""
    if not len(select):
        return _as_trace(high if select.initial else low)
    return Trace.combine(np.where, select, _as_trace(high), _as_trace(low))


def _as_trace(signal: Trace | int) -> Trace:
    return signal if isinstance(signal, Trace) else Trace.constant(signal)


def _route(strobe: Trace, select: Trace, reset: Trace) -> tuple[Times, Times]:
    """The rises of a strobe that act with SEL low, and those that act with it high."""
    if not len(strobe):
        return _NONE, _NONE
    rises = outside_reset(strobe.times[strobe.initial :: 2], reset)  # one bit, so every other change
    if not len(select):
        return (_NONE, rises) if select.initial else (rises, _NONE)
    high = select.before(rises) != 0
    return rises[~high], rises[high]
