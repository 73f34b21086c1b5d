"""SCI frames, as the host sent them."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ledverif.models.trace import Times, Values
from ledverif.scoreboards.datasheet.ap4202.clocks import read_clocks
from ledverif.scoreboards.datasheet.ap4202.figures import (
    ADDRESS_PINS,
    ALL,
    COMMAND_BITS,
    INSTRUCTION_BITS,
    LATCH,
    LINES,
    SAME_LEVEL,
    SCI_TIMING,
    Layout,
)
from ledverif.scoreboards.datasheet.ap4202.run import Run, earliest, latest


@dataclass(frozen=True)
class Frame:
    """From a fall of CSB to its rise. Fields that the frame ends before read as 0."""

    start: int
    end: int
    clocks: Times
    bits: Values
    broken: bool
    """The host broke a rule, or the run holds only a part of the frame."""
    blurred: bool
    at_limits: bool

    @cached_property
    def _bytes(self) -> list[int]:
        return [*np.packbits(self.bits).tolist(), 0, 0]

    def _field(self, low_bit: int, width: int) -> int:
        return (self._bytes[0] << 8 | self._bytes[1]) >> low_bit & (1 << width) - 1

    @property
    def instruction(self) -> int:
        return self._field(12, 4)

    @property
    def address(self) -> int:
        return self._field(7, 5)

    @property
    def writes(self) -> bool:
        return bool(self._field(6, 1))

    @property
    def rst(self) -> bool:
        return bool(self._field(4, 1))

    @property
    def line(self) -> int | None:
        """None if ALL is set."""
        return None if self._field(5, 1) else self._field(0, 4)

    @property
    def layout(self) -> Layout:
        """Empty for a prohibited line address."""
        return ALL if self.line is None else LINES.get(self.line, ())

    @property
    def data(self) -> list[int]:
        """Its whole bytes, after the command."""
        return self._bytes[2 : len(self.bits) // 8]

    @property
    def is_latch(self) -> bool:
        return len(self.bits) >= INSTRUCTION_BITS and self.instruction == LATCH

    @property
    def asks_all_off(self) -> bool:
        """RW, ALL and RST are set, in a Normal command of either table."""
        flags = self.writes and self.line is None and self.rst
        return flags and len(self.bits) >= COMMAND_BITS and not self.instruction & 1

    @property
    def surplus(self) -> int:
        """How many bits it has past its command's end; negative if it is cut short."""
        if self.is_latch:
            return len(self.bits) - INSTRUCTION_BITS
        if self.asks_all_off:
            return len(self.bits) - COMMAND_BITS
        thrice = self.line == SAME_LEVEL and len(self.data) == 3 and len(set(self.data)) == 1
        return len(self.bits) - COMMAND_BITS - 8 * (3 if thrice else len(self.layout))


def read_frames(run: Run) -> list[Frame]:
    clocks = read_clocks(run, SCI_TIMING)
    starts, ends = np.array(run.spans(run["CSB"].map(lambda level: 1 - level)), np.int64).reshape(-1, 2).T
    firsts, lasts = clocks.times.searchsorted(starts), clocks.times.searchsorted(ends, "right")
    broken = run.in_outage(starts, ends) | (starts == run.start)
    rest = np.minimum(starts - latest(run["CSB"].rises(), starts), earliest(starts, ends) - ends)
    broken |= rest + run.resolution < SCI_TIMING.strobe_high
    for pin in ADDRESS_PINS:
        broken |= earliest(run[pin].times, starts) <= ends
    frames = []
    for start, end, first, last, spoilt in zip(starts, ends, firsts, lasts, broken, strict=True):
        own = slice(first, last)
        frames.append(
            Frame(
                int(start),
                int(end),
                clocks.times[own],
                clocks.bits[own],
                broken=bool(spoilt or clocks.broken[own].any() or end == run.end),
                blurred=bool(clocks.blurred[own].any()),
                at_limits=bool(clocks.at_limits[own].any()),
            )
        )
    return frames
