"""SCL and SDA to transfers, a window at a time."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ledverif.models.clock import NEVER
from ledverif.models.i2c.transfer import Message, Transfer
from ledverif.models.spikes import SpikeFilter
from ledverif.models.trace import Times, Trace, Values
from ledverif.models.units import NS
from ledverif.models.window import Window

SPIKE = 50 * NS
"""A pulse this short, or shorter, is ignored."""
SDA_LEAD = 250 * NS
"""SDA may change this long before SCL falls and still be data, not a START or a STOP."""


@dataclass(frozen=True)
class Frame:
    """The clock pulses from a START to the next START or STOP.

    Bit n is set up from `falls[n]`, sampled at `rises[n]`, and over at `falls[n + 1]`.
    """

    start: int
    end: int
    stopped: bool
    falls: Times
    rises: Times
    bits: Values

    def message(self) -> Message | None:
        """The bytes whose eight clock pulses were whole, or None if the address was cut short."""
        count = len(self.falls) // 9
        if not count:
            return None
        bits = np.ones(9 * count, np.uint8)
        bits[: len(self.bits)] = self.bits[: 9 * count]
        rows = bits.reshape(count, 9)
        octets = np.packbits(rows[:, :8]).tobytes()
        read = bool(octets[0] & 1)
        if read and rows[1:, 8].any():  # The target lets go at the controller's NACK.
            octets = octets[: int(rows[1:, 8].argmax()) + 2]
        acked = not rows[0, 8]
        refused = int(self.bits[17::9].sum()) if acked and not read else 0
        return Message(octets[0] >> 1, read, octets[1:], acked, refused)


class Framer:
    """Cuts a bus into frames. An edge is judged only once the 300 ns after it are known."""

    def __init__(self) -> None:
        self._filters: list[SpikeFilter] = []
        self._start: int | None = None
        self._pieces: list[tuple[Times, Times, Values]] = []
        self._end = 0

    def feed(self, scl: Trace, sda: Trace, end: int) -> list[Frame]:
        """The frames that are known to be over by `end`."""
        self._end = end
        self._filters = self._filters or [SpikeFilter(scl.initial, SPIKE), SpikeFilter(sda.initial, SPIKE)]
        if not len(scl) + len(sda) + sum(len(line.held) for line in self._filters):
            return []
        return self._cut(scl, sda, end - SDA_LEAD - SPIKE - 1)

    def finish(self) -> list[Frame]:
        """What is left when the bus ends, a frame that is still open included."""
        if not self._filters:
            return []
        scl, sda = (Trace.constant(line.held.final) for line in self._filters)
        return self._cut(scl, sda, NEVER) + self._close(self._end, stopped=False)

    def _cut(self, scl: Trace, sda: Trace, horizon: int) -> list[Frame]:
        scl, sda = self._filters[0].feed(scl, horizon), self._filters[1].feed(sda, horizon)
        sda = sda.between(-NEVER, horizon)
        # A change at the same instant as either edge of SCL is data: a coarse sampler merges them.
        next_edge = np.append(scl.times, NEVER)[np.searchsorted(scl.times, sda.times)]
        is_condition = (scl.before(sda.times) == 1) & (next_edge - sda.times > SDA_LEAD)
        conditions = sda.times[is_condition]
        scl = scl.between(-NEVER, horizon)
        falls, rises = scl.falls(), scl.rises()
        bits = sda.at(rises)
        fall_cuts = [0, *np.searchsorted(falls, conditions).tolist(), len(falls)]
        rise_cuts = [0, *np.searchsorted(rises, conditions).tolist(), len(rises)]

        def collect(index: int) -> None:
            if self._start is not None:
                pulses = slice(rise_cuts[index], rise_cuts[index + 1])
                self._pieces.append(
                    (falls[fall_cuts[index] : fall_cuts[index + 1]], rises[pulses], bits[pulses])
                )

        frames = []
        for index, (time, is_stop) in enumerate(
            zip(conditions.tolist(), sda.values[is_condition], strict=True)
        ):
            collect(index)
            frames += self._close(time, stopped=bool(is_stop))
            self._start = None if is_stop else time
        collect(len(conditions))
        return frames

    def _close(self, end: int, stopped: bool) -> list[Frame]:
        if self._start is None:
            return []
        pieces, start = self._pieces, self._start
        self._pieces, self._start = [], None
        falls, rises, bits = pieces[0] if len(pieces) == 1 else map(np.concatenate, zip(*pieces, strict=True))
        return [Frame(start, end, stopped, falls, rises, bits)]


class I2cDecoder:
    """Decodes the pins `SCL` and `SDA`. Where there is an `SDA_OE`, it pulls the wire low."""

    def __init__(self) -> None:
        self._framer = Framer()
        self._open: list[Frame] = []

    def feed(self, pins: Window) -> list[Transfer]:
        """The transfers that end in this window. One that ends in its last 300 ns comes with the next."""
        sda = pins["SDA"]
        if "SDA_OE" in pins.pins:
            sda = Trace.combine(lambda released, pulled: (released != 0) & (pulled != 1), sda, pins["SDA_OE"])
        frames = self._framer.feed(pins["SCL"], sda, pins.end)
        stops = [index for index, frame in enumerate(frames, len(self._open) + 1) if frame.stopped]
        self._open += frames
        if not stops:
            return []
        frames, self._open = self._open[: stops[-1]], self._open[stops[-1] :]
        return join_frames(frames)

    def finish(self) -> list[Transfer]:
        """What is left when the bus ends, a transfer that has had no STOP included."""
        frames, self._open = self._open + self._framer.finish(), []
        return join_frames(frames)


def join_frames(frames: list[Frame]) -> list[Transfer]:
    """A transfer for each run of frames up to a STOP, or the last frame, that holds a whole address."""
    transfers, first = [], 0
    for after, last in enumerate(frames, 1):
        if last.stopped or after == len(frames):
            if messages := tuple(message for frame in frames[first:after] if (message := frame.message())):
                transfers.append(Transfer(messages, frames[first].start, last.end))
            first = after
    return transfers
