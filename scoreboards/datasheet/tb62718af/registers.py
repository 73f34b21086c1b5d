"""What the host has put in the four registers, worked out from the two ports' pins."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ledverif.models.shift import Words
from ledverif.models.trace import UNKNOWN, Times, Trace
from ledverif.models.units import NS
from ledverif.scoreboards.datasheet.observation import Observation
from ledverif.scoreboards.datasheet.requirement import Requirement
from ledverif.scoreboards.datasheet.tb62718af import requirements as needs
from ledverif.scoreboards.datasheet.tb62718af.host import (
    Mask,
    bus,
    control,
    numbered,
    overclocked,
    too_soon,
    unsteady,
)
from ledverif.scoreboards.datasheet.tb62718af.readings import Reading

_PERIOD = 66_666
_SETUP, _HOLD = 10 * NS, 5 * NS
_LATCH_WIDTH = _RESET_WIDTH = _SEL_TO_LATCH = 50 * NS
_RECOVERY = 50 * NS
"""After RESET. The datasheet has no figure, so edges this soon are not judged."""


@dataclass(frozen=True)
class Port:
    prefix: str
    data: tuple[str, ...]
    depths: tuple[int, int]
    """Of the registers that SEL low and SEL high choose, in clocks."""
    latch_high: Requirement

    @property
    def strobes(self) -> tuple[str, str]:
        return f"{self.prefix}_CLK", f"{self.prefix}_LATCH"

    @property
    def select(self) -> str:
        return f"{self.prefix}_SEL"

    @property
    def pins(self) -> tuple[str, ...]:
        return *self.strobes, self.select, *self.data

    def alternatives(self, seen: Observation) -> dict[Requirement, str]:
        """The truth tables clock a port only while its latch is low."""
        clock, latch = (seen.pins[pin] for pin in self.strobes)
        return {self.latch_high: "those clocks are ignored"} if latch.before(clock.rises()).any() else {}


SERIAL = Port("SI", ("SI_DATA",), (128, 8), needs.SERIAL_LATCH_HIGH)
PARALLEL = Port("PI", numbered("PI_DATA", 8), (16, 1), needs.PARALLEL_LATCH_HIGH)


@dataclass(frozen=True)
class Held:
    """A register's latch. Row i + 1 of `words`, oldest word first, holds from `times[i]`."""

    times: Times
    words: Words
    from_reset: Mask

    def trace(self, values: Words | Mask) -> Trace:
        """From a value for each row."""
        return Trace.of(int(values[0]), self.times, values[1:])


class Register:
    """A shift register with a latch behind it. A word is `UNKNOWN` where the host broke a rule."""

    def __init__(self, seen: Observation, port: Port, select: int, reading: Reading) -> None:
        self._seen, self._port, self._select = seen, port, select
        self._depth = port.depths[select]
        self._clock, self._latch = (seen.pins[pin] for pin in port.strobes)
        self._reset_value = 0x1F if port is PARALLEL and select else 0

        reset = control(seen, "RESET")
        self._reset = reset
        self._resets = reset.falls()
        self._runt_resets = too_soon(seen, reset.times, _RESET_WIDTH)
        self._starts_reset = seen.from_power_on or not reset.initial
        self._fill_stream(reading)

    def _taken(self, edges: Times, setup: int, hold: int) -> tuple[Mask, Mask]:
        """Which edges are for this register, and which may or may not be."""
        select = self._seen.pins[self._port.select]
        awake = self._reset.at(edges) == 1
        unsure = unsteady(self._seen, select.times, edges, setup, hold)
        mine = select.before(edges) == self._select
        return awake & mine, awake & (unsure | (mine & self._recovering(edges)))

    def _recovering(self, edges: Times) -> Mask:
        return unsteady(self._seen, self._reset.rises(), edges, _RECOVERY, 0)

    def _fill_stream(self, reading: Reading) -> None:
        """Every word that ever entered, in order. A reset, or a broken rule, fills the whole register."""
        seen, clocks = self._seen, self._clock.rises()
        taken, unsure = self._taken(clocks, _SETUP, _HOLD)
        if self._port.latch_high in reading:
            taken &= self._latch.before(clocks) == 0
        data = bus(seen, self._port.data)
        words = np.where(unsteady(seen, data.times, clocks, _SETUP, _HOLD), UNKNOWN, data.before(clocks))
        spoilt = np.concatenate((clocks[unsure], overclocked(seen, self._clock, _PERIOD), self._runt_resets))
        cleared = 0 if needs.RESET_BRIGHTNESS in reading else self._reset_value

        times = np.concatenate((clocks[taken], self._resets, spoilt))
        order = np.argsort(times, kind="stable")
        kinds = np.repeat((0, 1, 2), (taken.sum(), len(self._resets), len(spoilt)))[order]
        kinds = np.append(1 if self._starts_reset else 2, kinds)
        values = np.choose(kinds, (0, cleared, UNKNOWN))
        values[kinds == 0] = words[taken]
        counts = np.where(kinds, self._depth, 1)
        self._times, self._oldest = times[order], np.cumsum(counts) - self._depth
        self._stream, self._cleared = np.repeat(values, counts), np.repeat(kinds == 1, counts)

    def far_end(self) -> tuple[Trace, Trace]:
        """The word in the last stage, and whether a reset put it there."""
        word, cleared = self._stream[self._oldest], self._cleared[self._oldest]
        return Trace.of(int(word[0]), self._times, word[1:]), Trace.of(
            int(cleared[0]), self._times, cleared[1:]
        )

    @cached_property
    def held(self) -> Held:
        seen, latches = self._seen, self._latch.rises()
        taken, unsure = self._taken(latches, _SEL_TO_LATCH, _SEL_TO_LATCH)
        unsure |= taken & unsteady(seen, self._clock.rises(), latches, _HOLD, _SETUP)
        runts = too_soon(seen, self._latch.times, _LATCH_WIDTH)
        spoilt = np.concatenate((latches[unsure], runts, self._runt_resets))
        oldest = self._oldest[self._times.searchsorted(latches[taken])]

        def rows(count: int, value: int) -> Words:
            return np.full((count, self._depth), value)

        first = rows(1, self._reset_value if self._starts_reset else UNKNOWN)
        latched = self._stream[oldest[:, None] + np.arange(self._depth)]
        words = np.concatenate(
            (latched, rows(len(self._resets), self._reset_value), rows(len(spoilt), UNKNOWN))
        )
        from_reset = np.repeat((False, True, False), (len(latched), len(self._resets), len(spoilt)))
        times = np.concatenate((latches[taken], self._resets, spoilt))
        order = np.argsort(times, kind="stable")
        return Held(
            times[order],
            np.concatenate((first, words[order])),
            np.append(self._starts_reset, from_reset[order]),
        )
