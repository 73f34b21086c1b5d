"""A host on the AP4202's four-wire SCI bus."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from cocotb_bus.drivers import BusDriver

from ledverif.models.ap4202.frame import COMMAND_BITS, Frame
from ledverif.models.shift import regroup
from ledverif.models.trace import UNKNOWN, Times, Trace
from ledverif.models.units import NS
from ledverif.tb.bench import Bench
from ledverif.tb.driver import BenchDriver
from ledverif.tb.shift import pulse_train


class NoReplyError(AssertionError):
    """RxD floated when a bit was due."""


@dataclass(frozen=True, kw_only=True)
class SciTiming:
    """The defaults are the limits of Table 1, at 5 MHz."""

    low: int = 100 * NS
    high: int = 100 * NS
    data_setup: int = 50 * NS
    """From TxD changing to SCK rising. The rest of the period is hold time."""
    select_setup: int = 50 * NS
    """From CSB falling to the first rise of SCK."""
    select_hold: int = 70 * NS
    """From the last rise of SCK to CSB rising."""
    deselect: int = 100 * NS
    """The least time for which CSB is high."""
    rests_high: bool = False
    """SCK between frames: SPI mode 3 rather than 0."""

    @property
    def period(self) -> int:
        return self.low + self.high


class SciDriver(BenchDriver, BusDriver):
    """Drives `SCK`, `CSB` and `TxD` from arrays, and reads the harness's wires `rxd_o` and `rxd_oe_o`."""

    _signals = ("sck_i", "rxd_o", "rxd_oe_o")
    bus: Any

    def __init__(self, bench: Bench) -> None:
        super().__init__(bench.dut, None, bench.dut.sck_i, case_insensitive=False)
        self.timing = SciTiming()
        self._join(bench)

    async def stream(self, frames: Sequence[Frame], interval: int = 0) -> Times:
        """Send frames back to back, or starting `interval` apart. Gives the times at which CSB rose."""
        _, ends, done = self._queue(frames, interval)
        await self._bench.wait_until(done)
        return ends

    async def send_ending_at(self, frame: Frame, time: int) -> None:
        """Send a frame so that CSB rises at this very time."""
        await self._bench.wait_until(time - self._lead - int(self._low_times(len(frame.bits()))))
        await self.send(frame)

    async def read(self, frame: Frame) -> bytes:
        """Send a read, and sample RxD at the rises of SCK as a host does."""
        rises, _, done = self._queue([frame])
        bits = []
        for rise in rises[COMMAND_BITS:].tolist():
            await self._bench.wait_until(rise)
            bits.append(int(self.bus.rxd_o.value) if self.bus.rxd_oe_o.value else None)
        await self._bench.wait_until(done)
        if None in bits:
            raise NoReplyError(f"nobody drove RxD for bit {bits.index(None)} of: {frame}")
        return bytes(regroup(np.array(bits), 1, 8).tolist())

    async def _driver_send(self, transaction: Frame, sync: bool = True, **kwargs: Any) -> None:
        await self.stream([transaction])

    @property
    def _lead(self) -> int:
        """How long before CSB falls a frame's other pins may have to move."""
        timing = self.timing
        changes_rest = self._bench.level("SCK") != timing.rests_high
        before_rise = max(timing.data_setup, timing.low if timing.rests_high else 0)
        return max(before_rise - timing.select_setup, 0) + changes_rest * timing.period

    def _low_times(self, clocks: Any) -> Any:
        return (
            self.timing.select_setup
            + np.maximum(clocks - 1, 0) * self.timing.period
            + self.timing.select_hold
        )

    def _queue(self, frames: Sequence[Frame], interval: int = 0) -> tuple[Times, Times, int]:
        """Gives the rises of SCK, the rises of CSB, and when the bus is free again."""
        timing, now = self.timing, self._bench.now
        bits = [frame.bits() for frame in frames]
        clocks = np.array([len(each) for each in bits])
        lows = self._low_times(clocks)
        # With a slow clock, CSB stays high until the last clock period is over.
        high = max(timing.deselect, timing.period - timing.select_hold - timing.select_setup)
        spans = np.maximum(lows + high, interval)
        starts = now + self._lead + np.cumsum(spans) - spans

        first_bits = np.cumsum(clocks) - clocks
        rises = np.repeat(starts + timing.select_setup - first_bits * timing.period, clocks)
        rises += np.arange(len(rises)) * timing.period
        if timing.rests_high:
            clock = pulse_train(rises - timing.low, timing.low, level=0)
        else:
            clock = pulse_train(rises, timing.high)
        self._bench.set("SCK", timing.rests_high)
        self._bench.play(
            {
                "SCK": clock,
                "CSB": pulse_train(starts, lows, level=0),
                "TxD": Trace.of(UNKNOWN, rises - timing.data_setup, np.concatenate(bits)),
            }
        )
        ends = starts + lows
        return rises, ends, int(ends[-1]) + max(high, timing.high - timing.select_hold + 1)
