"""Measures a light's PWM, wherever in its period the pulse sits and however the oscillator drifts."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from ledverif.models.trace import Times, Trace
from ledverif.scoreboards.datasheet.an30259.figures import TICKS
from ledverif.scoreboards.datasheet.observation import Observation

Floats = NDArray[np.float64]

_FEWEST_PULSES = 6
_DRIFT = 0.02
"""How far a real oscillator may wander unseen while the light is dark."""
_SMOOTHING = 16
_BLOCK = 256


@dataclass(frozen=True)
class Beat:
    """The pulses' rhythm."""

    marks: Floats
    """For each pulse, the one of its rise, middle and fall that keeps time."""
    slips: Floats
    """How far each mark may be from its true place, if the duty never moved enough to show which that is."""
    widths: Floats
    adjacent: NDArray[np.bool_]
    """Whether each pulse is surely one period before the next."""
    lengths: Floats
    """The period at each pulse."""
    jitter: float
    """The most that one measured time is off."""

    @property
    def period(self) -> float:
        return float(np.diff(self.marks)[self.adjacent].mean())

    def between(self, start: int, end: int) -> Beat | None:
        adjacent = self.adjacent & (self.marks[:-1] >= start) & (self.marks[1:] < end)
        return replace(self, adjacent=adjacent) if adjacent.any() else None

    def blocks(self) -> tuple[Floats, Floats, Floats, Floats]:
        """Runs of adjacent pulses: the first mark of each, the last, the periods between, and their slip."""
        bounds = np.flatnonzero(np.diff(self.adjacent, prepend=False, append=False)).reshape(-1, 2)
        cuts = [np.linspace(first, last, (last - first) // _BLOCK + 2).astype(int) for first, last in bounds]
        first, last = np.concatenate([cut[:-1] for cut in cuts]), np.concatenate([cut[1:] for cut in cuts])
        keep = last - first >= min(_SMOOTHING, (last - first).max())
        first, last = first[keep], last[keep]
        slip = np.abs(self.slips[last] - self.slips[first])
        return self.marks[first], self.marks[last], (last - first).astype(float), slip

    def precision(self, captured: bool) -> float:
        """The part by which a time may be off, if it is reckoned in periods that were not seen."""
        counts = self.blocks()[2]
        wander = _DRIFT + np.ptp(self.lengths) / self.period if captured else 0
        slip = abs(np.diff(self.slips)[self.adjacent].sum())
        return float(wander + (self.jitter * self._runs() + slip) / self.period / counts.sum())

    def _runs(self) -> int:
        return int(np.count_nonzero(np.diff(self.adjacent, prepend=False) & self.adjacent))


@dataclass(frozen=True)
class Duties:
    """A light, period by period. The true duty, of 128, is from `least` to `most`."""

    times: Times
    least: Times
    most: Times
    miscount: Times
    """How many periods may have been lost or gained so far, in the dark."""
    strays: Times
    """When pulses came out of rhythm."""


def find_beat(light: Trace, seen: Observation) -> Beat | None:
    """None if there are too few pulses to tell."""
    rises, whole_widths = light.pulses()
    if len(rises) < _FEWEST_PULSES:
        return None
    widths = whole_widths.astype(float)
    # A pulse or a gap that is hardly a sample long may have a neighbour that was missed.
    clear = np.minimum(widths[:-1], np.diff(rises) - widths[:-1]) >= 2 * seen.resolution
    clear &= widths[1:] >= 2 * seen.resolution
    if clear.sum() < _FEWEST_PULSES - 1:
        return None
    alignment = _alignment(rises, widths, seen.resolution)
    marks, slips = rises + (alignment or 0) * widths, widths * (alignment is None)
    gaps = np.diff(marks)
    usual = np.median(gaps[clear])
    adjacent = np.abs(gaps / usual - 1) < (0.3 if seen.captured else 1.5 / TICKS)
    adjacent &= np.abs(np.diff(widths)) < 8 * usual / TICKS + 2 * seen.resolution
    if seen.resolution > usual / TICKS / 2:
        adjacent &= clear
    steady = gaps[adjacent]
    if len(steady) < _FEWEST_PULSES - 2:
        return None
    if not seen.captured:
        return Beat(
            marks, slips, widths, adjacent, np.full(len(marks), steady.mean()), float(np.ptp(steady)) + 1
        )
    padded = np.pad(steady, _SMOOTHING // 2, "reflect")
    smooth = np.convolve(padded, np.ones(_SMOOTHING + 1) / (_SMOOTHING + 1), "valid")
    jitter = max(1.2 * seen.resolution, 2 * float(np.quantile(np.abs(steady - smooth), 0.99)))
    return Beat(marks, slips, widths, adjacent, np.interp(marks, marks[:-1][adjacent], smooth), jitter)


def _alignment(rises: Times, widths: Floats, resolution: int) -> float | None:
    """Which part of a pulse stays put as it widens: 0 for its rise, 0.5 for its middle, 1 for its fall.

    None unless the pulses are seen both to change and to keep their width.
    """
    period, lag = np.median(np.diff(rises)), min(8, len(rises) // 2)
    spans, growth = rises[lag:] - rises[:-lag], widths[lag:] - widths[:-lag]
    unbroken = np.abs(spans - lag * period) < 0.3 * period + np.abs(growth)
    noise = 2 * resolution + 4 * np.median(np.abs(np.diff(growth)))
    moving = unbroken & (np.abs(growth) > 0.6 * period / TICKS + noise)
    level = unbroken & ~moving
    if not moving.any() or not level.any():
        return None
    shift = spans[moving] - np.interp(np.flatnonzero(moving), np.flatnonzero(level), spans[level])
    part = np.median(-shift / growth[moving])
    return float(np.clip(np.round(2 * part) / 2, 0, 1))


def find_duties(beat: Beat, seen: Observation, dark_until: int) -> Duties | None:
    """From the first pulse to `dark_until`. None if a width may be a whole clock off."""
    tick = beat.lengths / TICKS
    duties = beat.widths / tick
    # A real output rises and falls at different speeds, which widens or narrows every pulse alike.
    skew = np.angle(np.exp(2j * np.pi * duties).mean()) / (2 * np.pi) if seen.captured else 0
    duties -= skew
    ragged = np.quantile(np.abs(duties - duties.round()), 0.99) > 0.3
    error = max(0.95 if ragged else 0.5, beat.jitter / tick.min() + abs(skew) if seen.captured else 0)
    # A period that is misjudged by the slip makes the widest pulse as much too wide.
    error += abs(np.diff(beat.slips)[beat.adjacent].mean()) / tick.min()
    if error >= 1:
        return None

    spacing = np.diff(np.append(beat.marks, dark_until)) / beat.lengths
    steps = np.append(spacing[:-1].round(), max(np.floor(spacing[-1]) - 1, 1)).astype(np.int64)
    steps[0] = max(steps[0], 1)
    index = np.append(0, steps.cumsum())
    lost = np.where(steps > 1, np.floor(steps * beat.precision(seen.captured) + 0.5), 0)
    lit = np.bincount(index[:-1], duties, index[-1])
    miscount = np.bincount(index[:-1] + 1, lost, index[-1] + 1)[:-1].cumsum()

    # A jump of the duty in mid-period may misplace or split one pulse, and so may the first.
    padded = np.pad(duties, 2, "edge")
    jumps = np.abs(padded[5:] - padded[:-5]) > 8
    astray = (np.abs(spacing[:-1] - 1) > (2 + 2 * error) / TICKS) & (spacing[:-1] < 1.5) & ~jumps
    return Duties(
        np.interp(np.arange(index[-1]), index, np.append(beat.marks, dark_until)).astype(np.int64),
        np.where(lit > 0, np.ceil(lit - error), 0).astype(np.int64),
        np.where(lit > 0, np.floor(lit + error), 0).astype(np.int64),
        miscount.astype(np.int64),
        beat.marks[2:][astray[1:]].astype(np.int64),
    )
