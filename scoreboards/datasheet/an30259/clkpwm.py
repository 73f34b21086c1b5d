"""CLKPWM as a clock: coming in, and going out."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from ledverif.models.clock import RecordedClock, Ticks
from ledverif.models.trace import Trace
from ledverif.models.units import MS, US, S
from ledverif.scoreboards.datasheet.an30259 import requirements as asks
from ledverif.scoreboards.datasheet.an30259.figures import FASTEST_HZ, LEDON, NEVER_SHOWN, SLOWEST_HZ, TICKS
from ledverif.scoreboards.datasheet.an30259.periods import Beat
from ledverif.scoreboards.datasheet.an30259.registers import Setting
from ledverif.scoreboards.datasheet.an30259.spans import History, PinMode, Span, hold_steady, pin_mode
from ledverif.scoreboards.datasheet.ledger import Ledger
from ledverif.scoreboards.datasheet.observation import Observation
from ledverif.scoreboards.datasheet.requirement import Requirement

_COARSEST = S // FASTEST_HZ // 4
"""Samples further apart than this may miss a pulse of the clock."""
_BLOCK = 1024


def steady_stretches(seen: Observation, start: int, end: int) -> Iterator[tuple[int, int, float | None]]:
    """The long stretches in which the clock input keeps one rate, each with its cycle, or None if stopped."""
    if "CLKPWM" in seen.clocks:
        yield start, end, S / seen.clocks["CLKPWM"].hz
        return
    if seen.resolution > _COARSEST:
        return
    bounds = np.concatenate(([start], seen.pins["CLKPWM"].between(start + 1, end).rises(), [end]))
    gaps = np.diff(bounds)
    for index in np.flatnonzero(gaps > MS):
        yield int(bounds[index]), int(bounds[index + 1]), None
    changes = np.abs(np.diff(gaps)) > 0.1 * np.minimum(gaps[1:], gaps[:-1]) + 2 * seen.resolution
    if len(changes) > 1:  # The span begins and ends in mid-cycle.
        changes[0] &= gaps[0] > gaps[1]
        changes[-1] &= gaps[-1] > gaps[-2]
    cuts = np.concatenate(([0], np.flatnonzero(changes) + 1, [len(gaps)]))
    for index in np.flatnonzero(np.diff(cuts) > 4 * TICKS):
        first, last = cuts[index], cuts[index + 1]
        yield int(bounds[first]), int(bounds[last]), float(gaps[first + 1 : last - 1].mean())


def judge_cycles(ledger: Ledger, requirement: Requirement, beat: Beat, clock: Ticks, name: str = "") -> None:
    """Counts a clock's cycles to a PWM period."""
    first, last, periods, slip = beat.blocks()
    cycles = clock.first_after(last.astype(np.int64)) - clock.first_after(first.astype(np.int64))
    slack = 2 / periods  # The light's lag behind the clock need not be the same at both ends.
    error = TICKS * slip / (last - first)
    ledger.within(requirement, first, cycles / periods, TICKS - slack, TICKS + slack, error=error, what=name)


def judge_output(seen: Observation, ledger: Ledger, history: History, beats: Sequence[Beat]) -> None:
    enable = seen.pins.get("CLKPWM_OE")
    clock = seen.pins.get("CLKPWM_OUT", seen.pins.get("CLKPWM") if seen.captured else None)
    if enable is None:
        ledger.unseen(asks.RELEASED, "CLKPWM_OE is missing, and a wire does not show who drives it")
    else:
        for mode in history.spans(lambda setting: pin_mode(setting) in (None, PinMode.CLOCK_OUTPUT)):
            if not mode.asked:
                hold_steady(ledger, asks.RELEASED, enable, mode, "CLKPWM was driven")
    if clock is None or seen.resolution > _COARSEST:
        why = "CLKPWM_OUT is missing" if clock is None else "the capture is too coarse to tell"
        for requirement in (asks.CLOCK_OUTPUT, asks.CLOCK_REFERENCE, asks.CLOCK_STOPS, asks.CLOCK_SHAPE):
            ledger.unseen(requirement, why)
        return
    if enable is not None:
        clock = Trace.combine(np.logical_and, clock, enable)
    for span in history.spans(_clock_wanted):
        if span.asked is None or span.due >= span.end:
            continue
        known = Span(span.asked, span.since, span.due, span.end, span.written)
        if span.asked:
            _judge_running(seen, ledger, clock, known)
            for beat in filter(None, (beat.between(span.due + US, span.end - US) for beat in beats)):
                judge_cycles(ledger, asks.CLOCK_REFERENCE, beat, RecordedClock(clock.rises()))
        else:
            _judge_resting(ledger, clock, enable, known)


def _clock_wanted(setting: Setting) -> bool | None:
    """None outside clock output mode."""
    ledon = setting.values[LEDON]
    return None if ledon is None or pin_mode(setting) is not PinMode.CLOCK_OUTPUT else bool(ledon & 7)


def _judge_running(seen: Observation, ledger: Ledger, clock: Trace, span: Span[bool]) -> None:
    rises = clock.between(span.due, span.end).rises()
    if not len(rises) or rises[0] - span.due > US:
        never = not len(rises) and span.end - span.due > NEVER_SHOWN
        if span.end - span.due > US:
            ledger.holds(asks.CLOCK_OUTPUT if never else asks.LATENCY, span.due, False, "no clock came out")
    if len(rises) < TICKS:
        if len(rises) and span.end - rises[0] > 2 * TICKS * US:
            ledger.holds(asks.CLOCK_OUTPUT, rises[0], False, f"only {len(rises)} cycles came out")
        return
    gaps = np.diff(np.append(rises, span.end))
    usual = float(np.median(gaps))
    broken = gaps > 1.75 * usual + 2 * seen.resolution
    if broken.any():
        ledger.holds(asks.CLOCK_OUTPUT, rises[broken.argmax()], False, "the clock missed a cycle")
    cuts = np.linspace(0, len(rises) - 1, len(rises) // _BLOCK + 2).astype(int)
    lengths = np.diff(rises[cuts])
    rate = np.diff(cuts) * US / lengths
    error = rate * min(np.ptp(gaps[:-1]) + seen.resolution, usual) / lengths
    low, high = SLOWEST_HZ / 1e6 * (1 - 1e-6), FASTEST_HZ / 1e6 * (1 + 1e-6)
    ledger.within(asks.CLOCK_OUTPUT, rises[cuts[:-1]], rate, low, high, error=error)
    high_part = 100 * clock.mean(int(rises[0]), int(rises[-1]))
    ledger.within(asks.CLOCK_SHAPE, rises[0], high_part, 25, 75, error=100 * seen.resolution / usual)


def _judge_resting(ledger: Ledger, clock: Trace, enable: Trace | None, span: Span[bool]) -> None:
    resting = clock.before(span.end)
    hold_steady(ledger, asks.CLOCK_STOPS, clock.map(lambda level: level != resting), span, "the clock ran on")
    driven = enable is None or bool(enable.between(span.due, span.end).levels.all())
    ledger.holds(asks.CLOCK_SHAPE, span.due, driven and not resting, "at rest, CLKPWM was not driven low")
