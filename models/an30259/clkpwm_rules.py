"""What the host owes CLKPWM as an input. The rules hang on the registers, so pins alone cannot tell."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ledverif.models.clock import NEVER
from ledverif.models.trace import Times, Trace
from ledverif.models.units import MS, US, format_time

SHORTEST_PWM_PERIOD = 50 * US
SHORTEST_PWM_PULSE = 2 * US
"""The typical 2.5 µs, less the oscillator's 20 %."""
LONGEST_CLOCK_GAP = 20 * MS
"""Our figure. It leaves a host the time to start a leader after its followers."""

Breach = tuple[int, str, str]
"""A time, a rule and a detail."""


class PwmInput:
    """Watches the PWM input. The first of each run of short periods, or of short pulses, is a breach."""

    def __init__(self) -> None:
        self._last_rise = -NEVER
        self._in_run = {"fPWM": False, "WPWM": False}

    def breaches(self, pin: Trace, pwm_mode: Trace) -> Iterator[Breach]:
        """Those of one window."""
        rises, falls = (edges[pwm_mode.before(edges) == 1] for edges in (pin.rises(), pin.falls()))
        starts = np.append(self._last_rise, rises)
        self._last_rise = int(starts[-1])
        for time, period in self._short("fPWM", starts[:-1], rises, SHORTEST_PWM_PERIOD):
            yield time, "fPWM", f"a period of {period} on CLKPWM is faster than 20 kHz"
        for time, width in self._short("WPWM", starts[rises.searchsorted(falls)], falls, SHORTEST_PWM_PULSE):
            yield time, "WPWM", f"a pulse of {width} on CLKPWM is well under the 2.5 µs that the chip follows"

    def _short(self, rule: str, starts: Times, ends: Times, least: int) -> Iterator[tuple[int, str]]:
        short = np.append(self._in_run[rule], ends - starts < least)
        self._in_run[rule] = bool(short[-1])
        for index in np.flatnonzero(short[1:] & ~short[:-1]):
            yield int(ends[index]), format_time(int(ends[index] - starts[index]))


class ClockInput:
    """Watches for a clock that does not come."""

    def __init__(self) -> None:
        self._last_event = -NEVER

    def breaches(self, pin: Trace, needed: Trace, start: int, end: int) -> Iterator[Breach]:
        """Those from `start` up to `end`. A clock is `needed` while a channel is on in clock-input mode."""
        events = np.union1d(pin.rises(), needed.times) if len(needed) else pin.rises()
        deadlines = np.append(self._last_event, events) + LONGEST_CLOCK_GAP
        self._last_event = int(deadlines[-1]) - LONGEST_CLOCK_GAP
        for time in deadlines[deadlines < np.append(events, end)].tolist():
            if time >= start and needed.at(time):
                gap = format_time(LONGEST_CLOCK_GAP)
                yield (
                    time,
                    "no-clock",
                    f"a channel is on in clock-input mode, but CLKPWM has not risen for {gap}",
                )
