"""Cuts SCI traffic into frames. Bits are sampled only on request, as most frames are for other chips."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ledverif.models.ap4202.frame import COMMAND_BITS, DATA_BITS
from ledverif.models.clock import NEVER
from ledverif.models.shift import Words, regroup
from ledverif.models.trace import Times, Trace
from ledverif.models.window import Window

FRAME_BITS = COMMAND_BITS + DATA_BITS


@dataclass(frozen=True)
class Frames:
    """The frames that touch one window. The first may have begun earlier; the last may end at `NEVER`."""

    starts: Times
    ends: Times
    clocks: Words
    """How many rises of SCK each has had."""
    first: Words
    """The place in `rises` of each one's first rise: negative if that was in an earlier window."""
    rises: Times
    data: Trace
    carried: Words
    """The first frame's bits from earlier windows."""

    def bits(self, frames: Words, count: int) -> Words:
        """A row for each of these frames, in order: its first `count` bits, with zeros past its end."""
        places = np.arange(count)
        if len(self.rises):
            bits = self.data.before(self.rises.take(self.first[frames, None] + places, mode="clip")) & 1
        else:
            bits = np.zeros((len(frames), count), np.int64)
        if len(frames) and frames[0] == 0:
            bits[0, : len(self.carried)] = self.carried[:count]
        seen: Words = bits * (places < self.clocks[frames, None])
        return seen

    def commands(self) -> Words:
        """The first 16 bits of each frame."""
        return regroup(self.bits(np.arange(len(self.ends)), COMMAND_BITS), 1, COMMAND_BITS)[:, 0]

    def payloads(self, frames: Words) -> Words:
        """The nine bytes after the command, for each of these frames."""
        return regroup(self.bits(frames, FRAME_BITS)[:, COMMAND_BITS:], 1, 8)


class Framer:
    """Follows one data pin. If CSB is low when it first looks, a frame begins there."""

    def __init__(self, pin: str) -> None:
        self._pin = pin
        self._start: int | None = None
        self._clocks = 0
        self._bits: Words = np.empty(0, np.int64)

    def feed(self, pins: Window) -> Frames | None:
        """The frames in this window, or None if there is no news of any."""
        csb, sck = pins["CSB"], pins["SCK"]
        if self._start is None:
            self._start = pins.start
        if not len(csb) and (csb.initial or not len(sck)):
            return None
        rises, starts, ends = sck.rises(), csb.falls(), csb.rises()
        # SCK comes before CSB at one instant, so a rise that ties with the start of a frame is not in it.
        first = np.searchsorted(rises, starts, "right")
        if not csb.initial:
            starts, first = np.append(self._start, starts), np.append(-self._clocks, first)
        if not csb.final:
            ends = np.append(ends, NEVER)
        clocks = np.searchsorted(rises, ends, "right") - first
        frames = Frames(starts, ends, clocks, first, rises, pins[self._pin], self._bits)
        self._start, self._clocks = int(starts[-1]), 0 if csb.final else int(clocks[-1])
        if self._clocks:
            self._bits = frames.bits(np.array([len(ends) - 1]), min(self._clocks, FRAME_BITS))[0]
        else:
            self._bits = self._bits[:0]
        return frames
