"""The mode reset, which tries the next mode down once a second, and its hold."""

import numpy as np

from ledverif.models.trace import UNKNOWN, Times
from ledverif.models.units import format_time
from ledverif.scoreboards.datasheet.allowance import ever
from ledverif.scoreboards.datasheet.ledger import Ledger
from ledverif.scoreboards.datasheet.requirement import Verdict
from ledverif.scoreboards.datasheet.sm8135b import requirements as required
from ledverif.scoreboards.datasheet.sm8135b.dwells import Dwells
from ledverif.scoreboards.datasheet.sm8135b.figures import (
    MODE_HOLD_MAX,
    MODE_HOLD_MIN,
    MODE_HOLD_MIN_IN_TEXT,
    MODE_NAMES,
    MODE_RESET_MAX,
    MODE_RESET_MIN,
    NO_MODE_RESET,
    PATIENCE,
    X1,
    X1_5,
    X2,
)
from ledverif.scoreboards.datasheet.sm8135b.outputs import Outputs
from ledverif.scoreboards.datasheet.sm8135b.pins import Pins, among, negated

_STEP_DOWN = {X1_5: required.RESET_TO_X1, X2: required.RESET_TO_X1_5}
_LONGEST = MODE_RESET_MAX + PATIENCE
"""A timer that starts again with each mode adds a hold to the period."""
_TOO_LONG = MODE_HOLD_MAX + PATIENCE
_MISSED = 1.25
"""A mode that lasts this many of the chip's own periods has missed a reset."""


def judge_resets(outputs: Outputs, dwells: Dwells, ledger: Ledger) -> None:
    for dwell in np.flatnonzero(dwells.were_reset):
        mode, single = dwells.modes[dwell], dwells.following[dwell] == dwells.modes[dwell] - 1
        ledger.holds(_STEP_DOWN[mode], dwells.ends[dwell], single, "MODE went from ×2 straight to ×1")
    times, periods = _periods(dwells)
    error = outputs.pins.uncertainty(dwells.pin)
    ledger.within(
        required.RESET_PERIOD, times, periods, MODE_RESET_MIN - outputs.pins.prompt, _LONGEST, error=error
    )
    if dwells.pin == "MODE":
        _judge_missing_resets(dwells, periods, ledger)
    _judge_holds(outputs.pins, dwells, ledger)


def _periods(dwells: Dwells) -> tuple[Times, Times]:
    """The times between resets that can have had no other between them. One in ×1 does not show."""
    resets = np.flatnonzero(dwells.were_reset)
    earlier, later = resets[:-1], resets[1:]
    periods = dwells.ends[later] - dwells.ends[earlier]
    in_x1 = np.where(dwells.following[earlier] == X1, dwells.lengths[earlier + 1], 0)
    whole = (2 * in_x1 < periods) | (periods < MODE_RESET_MIN)
    if dwells.pin == "PUMP":
        # Nor does one from ×2, on this pin.
        whole &= periods < 2 * MODE_RESET_MIN
    else:
        # The timer may start again with each mode.
        restarted = periods > _LONGEST
        periods = np.where(restarted, dwells.lengths[later], periods)
        whole = np.where(restarted, periods >= MODE_RESET_MIN, whole)
    interruptions = np.cumsum(dwells.modes == UNKNOWN)
    whole &= interruptions[earlier] == interruptions[later]
    return dwells.ends[later][whole], periods[whole]


def _judge_missing_resets(dwells: Dwells, periods: Times, ledger: Ledger) -> None:
    overdue = (dwells.modes > X1) & (dwells.lengths > _LONGEST)
    for dwell in np.flatnonzero(overdue):
        start, length, mode = dwells.starts[dwell], int(dwells.lengths[dwell]), dwells.modes[dwell]
        ledger.within(required.RESET_PERIOD, start, length, MODE_RESET_MIN, _LONGEST, what="with no reset")
        if len(periods) and length > _MISSED * periods.max():
            stayed = f"MODE stayed {MODE_NAMES[mode]} for {format_time(length)}, through a reset"
            ledger.holds(_STEP_DOWN[mode], start, False, stayed)
    boosted = among(dwells.trace, X1_5, X2)
    resets = dwells.ends[dwells.were_reset]
    starts = boosted.rises()
    for start, end in zip(starts, np.append(boosted.falls(), dwells.ends[-1]), strict=False):
        if end - start > NO_MODE_RESET and not ((resets > start) & (resets <= end)).any():
            never = f"no mode reset in {format_time(int(end - start))}"
            ledger.holds(_STEP_DOWN[dwells.trace.before(end)], start, False, never)


def _judge_holds(pins: Pins, dwells: Dwells, ledger: Ledger) -> None:
    """A hold shows its length only if an LED is short of current when it ends."""
    after, answered = dwells.follow_reset, dwells.stepped_up
    starts, lengths = dwells.starts, dwells.lengths
    error = pins.uncertainty(dwells.pin)
    if pins.low_current is None or dwells.pin == "PUMP":
        measured = after & answered & (lengths <= MODE_HOLD_MAX)
    else:
        short_from = starts + np.minimum(lengths, MODE_HOLD_MIN) - pins.prompt
        steady = ~ever(negated(pins.starved), short_from, starts + np.minimum(lengths - 1, _TOO_LONG))
        measured = after & steady & (answered | (lengths > _TOO_LONG))
        tried = after & ever(pins.starved, starts, starts + MODE_HOLD_MIN - pins.prompt)
        for dwell in np.flatnonzero(tried & (answered | (lengths > MODE_HOLD_MIN))):
            early = f"a step up {format_time(int(lengths[dwell]))} after the reset"
            ledger.holds(required.HOLD_IGNORE, starts[dwell], lengths[dwell] + error >= MODE_HOLD_MIN, early)
    starts, lengths = starts[measured], lengths[measured]
    ledger.within(required.HOLD_TIME, starts, lengths, MODE_HOLD_MIN, MODE_HOLD_MAX, error=error)
    disputed = lengths + error < MODE_HOLD_MIN_IN_TEXT
    ledger.within(
        required.HOLD_TIME, starts[disputed], lengths[disputed], MODE_HOLD_MIN_IN_TEXT, breach=Verdict.DIFFERS
    )
