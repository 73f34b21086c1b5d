"""The chip's answers on the bus, an edge at a time: the model's own I²C target, with no lights behind it."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Mapping

import numpy as np

from ledverif.models.an30259 import registers
from ledverif.models.an30259.registers import ADDRESS, DEFAULTS
from ledverif.models.chip import Setup
from ledverif.models.clock import NEVER
from ledverif.models.i2c.target import I2cTarget
from ledverif.models.trace import Trace


class _Samples:
    """A pin's changes by the cycle that sees them. Of several for one cycle, the last counts."""

    def __init__(self, level: int) -> None:
        self._steady = Trace.constant(level)
        self._cycles: list[int] = []
        self._levels: list[int] = []

    def put(self, cycle: int, level: int) -> None:
        cycles, levels = self._cycles, self._levels
        if cycles and cycles[-1] == cycle:
            del cycles[-1], levels[-1]
        if level != (levels[-1] if levels else self._steady.initial):
            cycles.append(cycle)
            levels.append(level)

    def take(self, end: int) -> Trace:
        """The changes before cycle `end` that have not been taken yet."""
        count = bisect_left(self._cycles, end)
        if not count:
            return self._steady
        trace = Trace(self._steady.initial, np.array(self._cycles[:count]), np.array(self._levels[:count]))
        self._steady = Trace(self._levels[count - 1], self._steady.times, self._steady.values)
        del self._cycles[:count], self._levels[:count]
        return trace


class BusResponder:
    """See `ledverif.models.chip.Responder`. It is due only after those falls of SCL that may move SDA."""

    outputs: tuple[str, ...] = ("SDA_OE",)

    def __init__(self, setup: Setup, levels: Mapping[str, int]) -> None:
        assert setup.clock, "the AN30259 core has a clock"
        self.due = NEVER
        self._clock, self._latency = setup.clock, setup.latencies["bus"]
        self._strap_latency = setup.latencies["pin"]
        self._target = I2cTarget(self, setup.parameters["CLK_HZ"], self._latency)
        self._bus = {name: _Samples(1) for name in ("POR_N", "SCL", "SDA")}
        self._straps = {name: _Samples(levels[name]) for name in ("ADSEL1", "ADSEL2")}
        for name, samples in self._bus.items():
            samples.put(0, levels[name])
        self._quiet_falls = 0
        self._settled = 0
        """The last cycle on which the edges so far can move SDA."""
        self._sub_address, self._image = 0, DEFAULTS

    def change(self, pin: str, time: int, level: int) -> None:
        cycle = self._clock.first_after(time)
        if pin in self._bus:
            self._bus[pin].put(cycle, level)
        elif pin in self._straps:
            self._straps[pin].put(cycle + self._strap_latency, level)
        if pin == "SCL":
            self._settled = cycle + self._latency
            if not level:
                self._quiet_falls -= 1
                if self._quiet_falls < 0:
                    self.due = min(self.due, self._clock.time_of(self._settled))
        elif pin == "POR_N":
            self._settled = max(self._settled, cycle)
            self.due = min(self.due, self._clock.time_of(cycle))

    def levels(self, now: int) -> dict[str, int]:
        end, target = self._clock.first_after(now), self._target
        target.feed(self._bus["SCL"].take(end), self._bus["SDA"].take(end))
        for cycle, released in self._bus["POR_N"].take(end):
            target.run(cycle)
            target.set_reset(cycle, not released)
            if not released:
                self._sub_address, self._image = 0, DEFAULTS
        target.run(end)
        # While an edge is inside the spike filter, any cycle may be the one on which it comes out.
        settling = self._settled >= end
        self._quiet_falls = 0 if settling else target.quiet_falls()
        self.due = self._clock.time_of(end) if settling else NEVER
        return {"SDA_OE": target.sda_oe.take(end).final}

    def answers(self, cycle: int, address: int) -> bool:
        """For the I²C target: whether this address is ours."""
        adsel1, adsel2 = (strap.take(cycle + 1).final for strap in self._straps.values())
        return bool(address == ADDRESS + 2 * adsel2 + adsel1)

    def write(self, cycle: int, index: int, byte: int) -> None:
        """For the I²C target: take a sub-address or a data byte."""
        if index == 0:
            self._sub_address = byte
        else:
            register = registers.pointer(self._sub_address, index - 1)
            self._image = registers.written(self._image, register, byte)

    def read(self, cycle: int, index: int) -> int:
        """For the I²C target: give a data byte."""
        register = registers.pointer(self._sub_address, index)
        return self._image[register] if register < len(self._image) else 0
