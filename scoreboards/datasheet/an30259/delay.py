"""The time from turning a channel on to its first light."""

from __future__ import annotations

from dataclasses import dataclass

from ledverif.models.trace import Trace
from ledverif.models.units import format_time
from ledverif.scoreboards.datasheet.an30259 import requirements as asks
from ledverif.scoreboards.datasheet.an30259.channel import Channel
from ledverif.scoreboards.datasheet.an30259.figures import (
    DELAY_UNITS,
    FASTEST_HZ,
    NEVER_SHOWN,
    SLOWEST_HZ,
    TYPICAL_HZ,
    TYPICAL_PERIOD,
)
from ledverif.scoreboards.datasheet.an30259.spans import Span
from ledverif.scoreboards.datasheet.ledger import Ledger

_FAST, _SLOW = TYPICAL_HZ / FASTEST_HZ, TYPICAL_HZ / SLOWEST_HZ


@dataclass(frozen=True)
class Start:
    """A channel that has just been turned on."""

    name: str
    span: Span[Channel]
    light: Trace
    pace: float
    """How many times slower than typical an external clock is, or 1."""
    resolution: int

    @property
    def first_light(self) -> int | None:
        rises = self.light.between(self.span.since, self.span.end).rises()
        return int(rises[0]) if len(rises) else None

    @property
    def dark_periods(self) -> tuple[int, int]:
        """Those that a fade from a duty of 0 adds to the delay: in our reading, and at most."""
        channel = self.span.asked
        if not channel.sloped or channel.fade is None:
            return 0, 0
        ours = int((channel.fade.shape() > 0).argmax())
        return ours, 1 + max(ours, 0 if channel.fade.bottom else channel.fade.rise.longest_first_step)

    def judge(self, ledger: Ledger) -> None:
        span, channel, first = self.span, self.span.asked, self.first_light
        assert channel.delay is not None
        delay = channel.delay * DELAY_UNITS[bool(channel.short_delay)] * self.pace
        most = self.dark_periods[1] * TYPICAL_PERIOD * self.pace
        slack = span.due - span.since + most * _SLOW
        earliest, latest = delay * _FAST / 2, 2 * channel.longest_delay * self.pace * _SLOW + slack
        if first is None:
            waited = span.end - span.since
            what = f"{self.name} was still dark {format_time(waited)} after it was turned on"
            if waited > latest + NEVER_SHOWN:
                never = asks.DELAY if delay else asks.PWM_PULSES if channel.sloped else asks.CONSTANT
                ledger.holds(never, span.end, False, what)
            if waited <= delay * _SLOW + slack:
                return
        time = span.end if first is None else first
        waited, what = time - span.since, f"{self.name}, ON to light"
        if not delay:
            late = f"{self.name} lit {format_time(round(waited - slack))} late"
            ledger.holds(asks.LATENCY, time, waited - self.resolution <= slack, late)
            return
        if first is not None:
            ledger.within(asks.DELAY, time, waited, earliest, latest, error=self.resolution, what=what)
        typical = asks.SHORT_DELAY if channel.short_delay else asks.LONG_DELAY
        low, high = delay * _FAST - TYPICAL_PERIOD, delay * _SLOW + slack
        if channel.short_delay and not channel.sloped:
            what = f"{self.name} lit after {format_time(waited)}"
            ledger.holds(asks.CONSTANT_DLYSEL, time, low <= waited <= high, what)
        else:
            ledger.within(typical, time, waited, low, high, error=self.resolution, what=what)

    def judge_periods(self, ledger: Ledger, period: float, precision: float) -> None:
        """Against the oscillator as measured, which is `precision` sure."""
        span, channel, first = self.span, self.span.asked, self.first_light
        if not channel.delay or first is None:
            return
        wanted = channel.delay * round(DELAY_UNITS[bool(channel.short_delay)] / TYPICAL_PERIOD)
        periods = (first - span.since) / period - self.dark_periods[0]
        high = wanted + (span.due - span.since) / period + 1
        ledger.within(
            asks.DELAY_PERIODS, first, periods, wanted - 1, high, error=periods * precision, what=self.name
        )
