"""The current through a lit channel: from the core's own units, or from its code pins."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ledverif.models.trace import Trace
from ledverif.scoreboards.datasheet.an30259 import requirements as asks
from ledverif.scoreboards.datasheet.an30259.figures import (
    CHANNELS,
    CURRENT_STEPS,
    LED1CC,
    LONGEST_PERIOD,
    NEVER_SHOWN,
    SEL,
)
from ledverif.scoreboards.datasheet.an30259.registers import Setting
from ledverif.scoreboards.datasheet.an30259.spans import History, Span, hold_steady
from ledverif.scoreboards.datasheet.ledger import Ledger
from ledverif.scoreboards.datasheet.observation import Observation

Codes = tuple[int, int]
"""IMAX and LEDnCC."""

_DARK = -1.0
_ROUNDING = 1e-6
_RATED_IMAX = 1
"""The range at which the datasheet gives limits."""
_MATCHED_CODE = 128


def judge_currents(seen: Observation, ledger: Ledger, history: History) -> None:
    tables = [_judge_channel(seen, ledger, history, index) for index in range(len(CHANNELS))]
    for name, table in zip(CHANNELS, tables, strict=True):
        for code, (time, current) in table.items():
            if code - 1 in table:
                step = round(current - table[code - 1][1], 6)
                ledger.within(asks.CURRENT_STEP, time, step, 0, 0.18, what=f"{name}, to code {code}")
    if all(_MATCHED_CODE in table for table in tables):
        times, currents = np.transpose([table[_MATCHED_CODE] for table in tables])
        if currents.mean():
            errors = (100 * (currents / currents.mean() - 1)).round(6) + 0  # Adding 0 turns -0 into 0.
            ledger.within(asks.CURRENT_MATCH, times, errors, -5, 5, what=lambda index: CHANNELS[index])


def _current(seen: Observation, name: str) -> Trace | None:
    if not seen.has(name):
        return None
    current = seen.currents.get(name)
    if current is None and seen.has(f"{name}CC", "IMAX"):
        steps = np.array(CURRENT_STEPS)
        current = Trace.combine(
            lambda code, imax: code * steps[imax], seen.pins[f"{name}CC"], seen.pins["IMAX"]
        )
    if current is None:
        return None
    return Trace.combine(lambda lit, level: np.where(lit, level, _DARK), seen.pins[name], current)


def _judge_channel(
    seen: Observation, ledger: Ledger, history: History, index: int
) -> dict[int, tuple[int, float]]:
    """Gives the current that each code settled to in the rated range, and when."""
    name = CHANNELS[index]
    current = _current(seen, name)
    if current is None:
        for requirement in asks.CURRENTS:
            ledger.unseen(requirement, f"{name}'s current is missing")
        return {}

    def codes(setting: Setting) -> Codes | None:
        sel, code = setting.values[SEL], setting.values[LED1CC + index]
        return None if sel is None or code is None else (sel >> 6, code)

    table, spans = {}, history.spans(codes)
    for number, span in enumerate(spans):
        levels = current.between(span.due, max(span.due, span.end)).levels
        levels = levels[levels != _DARK]
        if span.asked is None or span.due >= span.end or not len(levels):
            continue
        imax, code = span.asked
        step = CURRENT_STEPS[imax]
        wanted, part = code * step, current.between(span.since - 2 * LONGEST_PERIOD, span.end)
        furthest = levels[np.abs(levels - wanted).argmax()]
        what = f"{name} gave {furthest:.6g} mA, not {wanted:.6g} mA"
        may_lag = _was_asked(furthest, spans[:number], span)
        tolerance = max(0.08 * wanted, step / 2) if name in seen.currents else 0
        hold_steady(ledger, asks.CURRENT, _off_by(part, wanted, tolerance), span, what, may_lag)
        ledger.holds(asks.CURRENT_TYPICAL, span.due, abs(levels[-1] - wanted) < _ROUNDING, what)
        if imax == _RATED_IMAX and (not may_lag or abs(levels[-1] - wanted) < step / 2):
            table[code] = (span.due, float(levels[-1]))
    return table


def _off_by(current: Trace, wanted: float, tolerance: float) -> Trace:
    return current.map(lambda level: (level != _DARK) & (np.abs(level - wanted) > tolerance + _ROUNDING))


def _was_asked(current: float, earlier: Sequence[Span[Codes | None]], span: Span[Codes | None]) -> bool:
    """Whether a current may be left over from a recent setting."""
    for before in reversed(earlier):
        if before.end < span.since - NEVER_SHOWN:
            break
        if before.asked is None:
            return True
        if abs(current - before.asked[1] * CURRENT_STEPS[before.asked[0]]) < _ROUNDING:
            return True
    return False
