"""The LED currents, for a core that gives them in units of its own."""

import numpy as np

from ledverif.models.trace import Trace, Values
from ledverif.scoreboards.datasheet.allowance import stretches, widened
from ledverif.scoreboards.datasheet.ledger import Ledger
from ledverif.scoreboards.datasheet.sm8135b import requirements as required
from ledverif.scoreboards.datasheet.sm8135b.figures import COUNTS, FIRST_DARK_COUNT, PATIENCE
from ledverif.scoreboards.datasheet.sm8135b.outputs import LEVEL_NAMES, Outputs
from ledverif.scoreboards.datasheet.sm8135b.pins import all_of, any_of, negated

_TABLE_1 = np.array([20, 14, 10, 7, 5, 3.5, 2.5, 1.8, 1.27, 0.91, 0.64, 0.45, 0.32, 0.23]) / 20
_FORMULA = np.sqrt(2) ** -np.arange(FIRST_DARK_COUNT)
_TOLERANCE = 0.1
_MISMATCH_PERCENT = 5


def judge(outputs: Outputs, ledger: Ledger) -> None:
    currents = outputs.pins.observation.currents
    if not currents:
        return
    count, steady = outputs.timeline.count, _steady(outputs)
    starts, _ = stretches(outputs.pins.end, steady, *currents.values())
    starts = starts[steady.at(starts) != 0]
    levels = count.at(starts)
    fitted = np.array([outputs.pins.is_grounded(name).at(starts) == 0 for name in currents])
    seen = np.array([current.at(starts) for current in currents.values()]).round(6)
    low = (outputs.full_current * np.minimum(_TABLE_1, _FORMULA) * (1 - _TOLERANCE)).round(6)
    high = (outputs.full_current * np.maximum(_TABLE_1, _FORMULA) * (1 + _TOLERANCE)).round(6)
    for name, has_led, current in zip(currents, fitted, seen, strict=True):
        for level in np.unique(levels):
            requirement = required.CURRENT_STEP if level else required.CURRENT_FULL
            chosen, what = has_led & (levels == level), f"{name} at {LEVEL_NAMES[level]}"
            ledger.within(requirement, starts[chosen], current[chosen], low[level], high[level], what=what)
    full = (levels == 0) & (fitted.sum(axis=0) > 1) & ((seen * fitted).sum(axis=0) > 0)
    mismatch = _mismatch(seen[:, full], fitted[:, full])
    ledger.within(required.CURRENT_MATCH, starts[full], mismatch, high=_MISMATCH_PERCENT)


def _steady(outputs: Outputs) -> Trace:
    """1 while the currents have had time to follow the count, and nothing may starve an LED."""
    pins = outputs.pins
    recent = widened(outputs.timeline.count.map(lambda count: 1 << count % COUNTS), PATIENCE, pins.prompt)
    upset = any_of((pins.starved, negated(outputs.settled), outputs.rewired))
    one_count = recent.map(lambda counts: counts & (counts - 1) == 0)
    return all_of(one_count, negated(widened(upset, PATIENCE, pins.prompt)))


def _mismatch(currents: Values, fitted: Values) -> Values:
    """How far the worst channel is from the mean, in per cent."""
    mean = (currents * fitted).sum(axis=0) / fitted.sum(axis=0)
    worst: Values = (100 * np.abs(currents / mean - 1) * fitted).max(axis=0).round(6)
    return worst
