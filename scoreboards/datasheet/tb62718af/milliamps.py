"""The currents of a core that gives them in units of its own."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ledverif.models.shift import Words
from ledverif.models.trace import UNKNOWN, Times
from ledverif.scoreboards.datasheet.ledger import Ledger, format_range
from ledverif.scoreboards.datasheet.observation import Observation
from ledverif.scoreboards.datasheet.tb62718af import requirements as needs
from ledverif.scoreboards.datasheet.tb62718af.dac import Dac
from ledverif.scoreboards.datasheet.tb62718af.host import (
    CHANNELS,
    PATIENCE,
    any_between,
)
from ledverif.scoreboards.datasheet.tb62718af.levels import LONGEST_DELAY

Floats = NDArray[np.float64]

BY_CAUSE = needs.RESET_CURRENTS, needs.STANDARD, needs.DOTS, needs.BRIGHTNESS, needs.DCEN, needs.BCEN

_REXT, _FULL_SCALE = 2700, 71.0
_TYPICAL = np.array((7.1, 10.0, 19.9, 40.1, 60.2, 71.0))
_LEAST = np.array((4.54, 7.8, 16.5, 34.1, 51.2, 60.4))
_MOST = np.array((9.65, 12.2, 23.2, 46.1, 69.2, 81.6))
"""In mA, with that REXT. Between and beyond these settings, the limits keep the same proportions."""
_LEAST_RATES = np.array([[0.25], [0.4], [0.5], [0.2]])
_STEPS = (1 - _LEAST_RATES) / np.array([[3], [63], [31], [63]])
"""Each DAC's share of the current at code 0, and for each step up."""


@dataclass(frozen=True)
class _Samples:
    """Currents of lit outputs, in time order, each beside the codes that were in force."""

    time: Times
    channel: Words
    found: Floats
    codes: Words
    """A row for each DAC."""
    full_scale: float

    @property
    def rates(self) -> Floats:
        rates: Floats = _LEAST_RATES + self.codes * _STEPS
        return rates

    @property
    def typical(self) -> Floats:
        typical: Floats = self.full_scale * self.rates.prod(axis=0)
        return typical

    def name(self, index: int) -> str:
        return CHANNELS[int(self.channel[index])]


def judge_milliamps(seen: Observation, ledger: Ledger, shared: list[Dac], dots: list[Dac]) -> None:
    changes, causes = _changes([*shared, *dots])
    samples = _sample(seen, shared, dots, changes)
    if len(samples.time):
        _judge_levels(ledger, samples, causes[changes.searchsorted(samples.time)])
        _judge_matching(ledger, samples)
        _judge_linearity(ledger, samples)


def _sample(seen: Observation, shared: list[Dac], dots: list[Dac], changes: Times) -> _Samples:
    """Each current just before anything changes, wherever the codes have had time to show."""
    channels = np.array([n for n, name in enumerate(CHANNELS) if name in seen.currents])
    currents = [seen.currents[CHANNELS[n]] for n in channels]
    gates = [seen.pins.get(CHANNELS[n], current) for n, current in zip(channels, currents, strict=True)]
    times = np.unique(np.concatenate([[seen.end], changes, *(t.times for t in (*currents, *gates))])) - 1
    times = times[(times >= PATIENCE) & ~any_between(changes, times - PATIENCE, times)]

    lit = [(gate.at(times) != 0) & ~any_between(gate.rises(), times - LONGEST_DELAY, times) for gate in gates]
    common = [dac.code.at(times) for dac in shared]
    codes = np.array([[*common, dots[n].code.at(times)] for n in channels])
    rows, columns = (np.array(lit) & (codes != UNKNOWN).all(axis=1)).T.nonzero()
    found = np.array([current.at(times) for current in currents], float)[columns, rows]
    full_scale = _FULL_SCALE * _REXT / seen.parts.get("rext", _REXT)
    return _Samples(times[rows], channels[columns], found, codes[columns, :, rows].T, full_scale)


def _changes(dacs: list[Dac]) -> tuple[Times, Words]:
    """When any code changed; and the cause of each state, from the first, as an index of `BY_CAUSE`."""
    causes = {}
    for dac in dacs:
        for time, _ in dac.code:
            reset = dac.held.from_reset[dac.held.times.searchsorted(time, "right")]
            requirement = needs.RESET_CURRENTS if reset else dac.requirement
            causes[time] = BY_CAUSE.index(dac.override if time in dac.enable.times else requirement)
    times = sorted(causes)
    return np.array(times, np.int64), np.array([0, *(causes[time] for time in times)])


def _judge_levels(ledger: Ledger, samples: _Samples, causes: Words) -> None:
    """A wrong current also breaks the requirement that last changed it."""
    found, typical = samples.found, samples.typical
    low, high = (
        np.round(typical * np.interp(typical, _TYPICAL, end / _TYPICAL), 6) for end in (_LEAST, _MOST)
    )
    ledger.within(needs.LEVEL, samples.time, found, low, high, what=samples.name)
    wrong = (found < low) | (found > high)
    for cause in np.unique(causes):
        worst = int(np.argmax((causes == cause) * (1 + wrong)))
        limits = format_range(round(low[worst], 2), round(high[worst], 2), "mA")
        detail = f"{samples.name(worst)} carries {found[worst]:.3g} mA, not {limits}"
        ledger.holds(BY_CAUSE[cause], samples.time[worst], not wrong[worst], detail)


def _judge_matching(ledger: Ledger, samples: _Samples) -> None:
    times, first, count = np.unique(samples.time, return_index=True, return_counts=True)
    least, most = (end.reduceat(samples.found, first) for end in (np.minimum, np.maximum))
    typical = samples.typical[first]
    alike = np.minimum.reduceat(samples.typical, first) == np.maximum.reduceat(samples.typical, first)
    told = alike & (count > 1) & (typical >= 5)
    spread = 100 * (most - least) / np.maximum(most + least, 1e-9)
    limit = np.select((typical >= 40, typical >= 20), (6, 7), 12)
    ledger.within(needs.MATCHING, times[told], spread[told], high=limit[told], what="half the spread")


def _judge_linearity(ledger: Ledger, samples: _Samples) -> None:
    """DAC1 has no stated error, so each of its codes has a gain of its own, on each output."""
    ratio, error = samples.found / samples.typical, (_STEPS / 2 / samples.rates)[1:].sum(axis=0)
    groups, deviation = 4 * samples.channel + samples.codes[0], np.full(len(ratio), np.nan)
    for group in np.unique(groups):
        own = groups == group
        gain = (np.max(ratio[own] / (1 + error[own])) + np.min(ratio[own] / (1 - error[own]))) / 2
        if gain > 0 and np.ptp(samples.typical[own]) > 0:
            deviation[own] = ratio[own] / gain - 1
    told = np.flatnonzero(~np.isnan(deviation))
    percent, limit = np.round(100 * deviation[told], 2), np.round(100 * error[told], 2)
    ledger.within(
        needs.LINEARITY, samples.time[told], percent, -limit, limit, what=lambda i: samples.name(told[i])
    )
