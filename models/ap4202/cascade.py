"""The AP4202's shift-register interface (Table 9). CLK, LAT, SI and CLRB are SCK, CSB, TxD and A3."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ledverif.models.ap4202.frame import DATA_BITS
from ledverif.models.ap4202.levels import Levels, Update
from ledverif.models.ap4202.sci import Warn
from ledverif.models.clock import NEVER
from ledverif.models.shift import ShiftRegister, Words
from ledverif.models.trace import Times, Trace
from ledverif.models.window import Window


@dataclass(frozen=True)
class Shifted:
    """What the shift register did in one window."""

    clocks: Times
    clears: Times
    latches: Times
    latched: Words
    """For each rise of LAT, the register as nine bytes."""
    so: Trace


def shift(register: ShiftRegister, pins: Window) -> Shifted | None:
    """Run the register through a window. Gives None if none of CLK, LAT and CLRB moves."""
    clrb = pins["A3"]
    if not (len(pins["SCK"]) or len(pins["CSB"]) or len(clrb)):
        return None
    clocks, latches, clears = pins["SCK"].rises(), pins["CSB"].rises(), clrb.falls()
    if len(clrb) or not clrb.initial:
        clocks = clocks[clrb.before(clocks) != 0]
    so = int(register.words[0])
    bits, counts = pins["TxD"].before(clocks) & 1, np.searchsorted(clocks, latches, "right")
    if not len(clears):
        shifts = register.shift(bits)
        return Shifted(
            clocks, clears, latches, shifts.contents(counts, 8), Trace.of(so, clocks, shifts.far_end())
        )
    cleared = Trace(-1, clears, np.searchsorted(clocks, clears, "right"))
    shifts = register.shift(bits, cleared.final)
    far_end = np.insert(shifts.far_end(cleared.before(clocks)), cleared.values, 0)
    so_trace = Trace.of(so, np.insert(clocks, cleared.values, clears), far_end)
    return Shifted(clocks, clears, latches, shifts.contents(counts, 8, cleared.before(latches)), so_trace)


class Cascade:
    """Turns shifts, latches and clears into changes of levels, SO and warnings."""

    def __init__(self, levels: Levels, warn: Warn, so_on_fall: bool) -> None:
        self._levels, self._warn, self._so_on_fall = levels, warn, so_on_fall
        self._so = 0
        self._register = ShiftRegister(DATA_BITS)
        self._overlap_reported = False

    def advance(self, pins: Window) -> tuple[Trace, Trace]:
        """SO and its enable."""
        shifted = shift(self._register, pins)
        if shifted is None:
            return Trace.constant(self._so), Trace.constant(1)
        times, values = shifted.latches, shifted.latched
        if len(shifted.clears):
            places = np.searchsorted(times, shifted.clears, "right")
            times, values = np.insert(times, places, shifted.clears), np.insert(values, places, 0, axis=0)
        if len(times):
            self._levels.store(times, values, np.ones(values.shape, bool))
            self._levels.update(shifted.latches, Update.REFLECT)
            self._levels.update(shifted.clears, Update.CLEAR)
        self._check_overlap(pins["SCK"], pins["CSB"], shifted.latches)
        so = shifted.so
        if self._so_on_fall:
            moves = np.union1d(pins["SCK"].falls(), shifted.clears)
            so = Trace.of(self._so, moves, so.at(moves))
        self._so = so.final
        return so, Trace.constant(1)

    def _check_overlap(self, clk: Trace, lat: Trace, latches: Times) -> None:
        """One warning for each pulse of LAT during which CLK is high, however often it rises."""
        if not lat.initial and not len(latches):
            return
        high = clk.at(latches) != 0
        # Where CLK is low as a pulse starts, its next edge is its next rise.
        nexts = np.searchsorted(clk.times, latches, "right")
        if lat.initial:
            latches, high, nexts = (
                np.append(0, latches),
                np.append(False, high),
                np.append(clk.initial, nexts),
            )
        ends = np.append(lat.falls(), NEVER - 1)[: len(latches)]
        times = np.where(high, latches, np.append(clk.times, NEVER).take(nexts, mode="clip"))
        overlaps = times <= ends
        known = int(bool(lat.initial) and self._overlap_reported)
        for time in times[known:][overlaps[known:]].tolist():
            self._warn(time, "latch-overlap", "CLK and LAT are both high, which Table 9 does not allow for")
        self._overlap_reported = bool(overlaps[-1]) or known == len(times)
