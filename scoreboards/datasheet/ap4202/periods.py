"""The PWM period, and the waits that follow from it."""

from dataclasses import dataclass

import numpy as np

from ledverif.models.trace import Times, Trace
from ledverif.scoreboards.datasheet.ap4202 import requirements as r
from ledverif.scoreboards.datasheet.ap4202.figures import CHANNELS, FEW_CYCLES, FULL, PERIODS
from ledverif.scoreboards.datasheet.ap4202.run import Run
from ledverif.scoreboards.datasheet.ledger import Ledger

_JITTER = 0.003
"""How far one period of a real part may stray from its neighbours."""


@dataclass(frozen=True)
class Pace:
    """The legal periods, widened to take in the chip's own, so that a wrong rate fails only once."""

    shortest: float
    longest: float

    @property
    def grace(self) -> int:
        """How long a change may take to show."""
        return int(2 * self.longest) + FEW_CYCLES


def cycles_of(lit: Trace) -> tuple[Times, Times, Times]:
    """Each pulse's start and width, and the time to the next."""
    periods = np.diff(lit.rises())
    starts, widths = lit.pulses()
    return starts[: len(periods)], widths[: len(periods)], periods


def regular_cycles(lit: Trace, resolution: int) -> tuple[Times, Times]:
    """The starts and periods of cycles like both their neighbours: a steady level, whatever it is."""
    starts, widths, periods = cycles_of(lit)
    margin = periods[1:] / FULL + 2 * resolution
    alike = (np.abs(np.diff(periods)) <= margin) & (np.abs(np.diff(widths)) <= margin)
    clear = np.minimum(widths, periods - widths) > 2 * (max(PERIODS[0]) / FULL + resolution)
    clear &= resolution < min(PERIODS[1]) / 4  # or the cycles may be aliases
    regular = 1 + np.flatnonzero(alike[:-1] & alike[1:] & clear[1:-1])
    return starts[regular], periods[regular]


def usual_period(run: Run) -> float | None:
    periods = [regular_cycles(run[name], run.resolution)[1] for name in CHANNELS if name in run]
    plausible = np.concatenate([np.empty(0), *periods])
    plausible = plausible[plausible < 4 * max(PERIODS[0])]
    return float(np.median(plausible)) if len(plausible) else None


def pace_of(run: Run) -> Pace:
    periods = [limit for level in set(run["PWMSET"].levels.tolist()) for limit in PERIODS[level]]
    if own := usual_period(run):
        periods += [own * 0.99, own * 1.01]
    return Pace(min(periods), max(periods) * (1 + _JITTER * run.captured))


def judge_periods(run: Run, name: str, starts: Times, periods: Times, ledger: Ledger) -> None:
    pwmset = run["PWMSET"]
    strapped = pwmset.times.searchsorted(starts) == 0
    error = run.resolution + periods * _JITTER * run.captured
    for level, requirement in enumerate((r.PERIOD_SLOW, r.PERIOD_FAST)):
        for which, judged in ((requirement, strapped), (r.RATE_CHANGE, ~strapped)):
            own = judged & (pwmset.at(starts) == level)
            ledger.within(which, starts[own], periods[own], *PERIODS[level], error=error[own], what=name)
