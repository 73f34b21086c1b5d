"""A host that loads shift registers through a data pin of any width, a clock and a latch."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from cocotb_bus.drivers import BusDriver
from numpy.typing import ArrayLike

from ledverif.models.trace import UNKNOWN, Times, Trace
from ledverif.models.units import format_time
from ledverif.tb.bench import Bench
from ledverif.tb.driver import BenchDriver


@dataclass(frozen=True, kw_only=True)
class ShiftTiming:
    """The clock and the latch rest low, and act as they rise. A transfer begins with the clock's low time."""

    low: int
    high: int
    data_setup: int
    """From the data changing to the clock rising. The rest of the period is hold time."""
    latch_delay: int
    """From the clock's last fall to the latch rising."""
    latch_width: int

    def __post_init__(self) -> None:
        if min(self.low, self.high, self.latch_width) <= 0 or not 0 <= self.data_setup <= self.period:
            raise ValueError(f"no waveform has this timing: {self}")

    @property
    def period(self) -> int:
        return self.low + self.high


def pulse_train(starts: Times, widths: int | Times, level: int = 1) -> Trace:
    """A pin that goes to `level` at each start, and back after each width."""
    times = np.empty(2 * len(starts), np.int64)
    times[0::2], times[1::2] = starts, starts + widths
    return Trace.of(1 - level, times, np.tile([level, 1 - level], len(starts)))


class ShiftDriver(BenchDriver, BusDriver):
    """Plays whole arrays, so Python wakes once a call. Pins go by their names in the `Chip`.

    Words are as wide as the data pin: `ledverif.models.shift.regroup` makes them from bytes. cocotb-bus's
    `send` and `append` take the words of one `load`.
    """

    def __init__(self, bench: Bench, timing: ShiftTiming, *, data: str, clock: str, latch: str) -> None:
        pins = {"data": data, "clock": clock, "latch": latch}
        self._signals = {role: bench.chip.pin(pin).port for role, pin in pins.items()}
        super().__init__(bench.dut, None, bench.dut[self._signals["clock"]], case_insensitive=False)
        self.timing = timing
        self._join(bench)
        self._data, self._clock, self._latch = data, clock, latch

    async def shift(self, words: ArrayLike) -> None:
        """Clock words in, and latch nothing. Returns as the clock last falls."""
        await self._play(np.reshape(words, (1, -1)), latch=False)

    async def latch(self) -> None:
        """One latch pulse. Returns as it ends."""
        await self._play(np.empty((1, 0), np.int64), latch=True)

    async def load(self, words: ArrayLike, interval: int | None = None) -> None:
        """Clock words in and latch them. Returns as the latch pulse ends.

        Each row of a two-dimensional array is one such load. They start `interval` apart, or back to back.
        """
        await self._play(np.atleast_2d(words), latch=True, interval=interval)

    async def _driver_send(self, transaction: ArrayLike, sync: bool = True, **kwargs: Any) -> None:
        await self.load(transaction)

    async def _play(self, rows: np.ndarray, latch: bool, interval: int | None = None) -> None:
        timing, (count, depth) = self.timing, rows.shape
        width = self._bench.chip.pin(self._data).width
        if rows.size and not 0 <= rows.min() <= rows.max() < 1 << width:
            raise ValueError(f"{self._data} takes words from 0 to {(1 << width) - 1}")

        first_rise = max(timing.low, timing.data_setup)
        shifted = first_rise + depth * timing.period - timing.low if depth else 0
        length = shifted + (timing.latch_delay + timing.latch_width if latch else 0)
        if interval is not None and interval < length:
            raise ValueError(
                f"a load takes {format_time(length)}, so cannot repeat in {format_time(interval)}"
            )

        starts = self._bench.now + np.arange(count) * (interval or length)
        rises = (starts[:, None] + first_rise + np.arange(depth) * timing.period).ravel()
        traces = {
            self._clock: pulse_train(rises, timing.high),
            self._data: Trace.of(UNKNOWN, rises - timing.data_setup, rows.ravel()),
        }
        if latch:
            traces[self._latch] = pulse_train(starts + shifted + timing.latch_delay, timing.latch_width)
        self._bench.play(traces)
        if count:
            await self._bench.wait_until(int(starts[-1]) + length)
