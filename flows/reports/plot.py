"""Current against time, a row a channel. Needs the `plot` extra."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from PIL import Image

from ledverif.flows.reports.envelope import BINS, Envelope, Envelopes
from ledverif.models.trace import Trace
from ledverif.models.units import MS, US, S, format_time

_COLOURS = dict(zip("RGB123", ["#d32f2f", "#2e8b3d", "#1565c0"] * 2, strict=True))
"""`LEDR0` is red; and so is `LED1`, as drivers of RGB LEDs have it."""
_PLAIN = "#37576b"
_FILL, _PEAK = 0.4, 0.12


def draw(envelopes: Envelopes, title: str, path: Path, file_format: str) -> None:
    """A channel with few edges is drawn exactly. Else its mean and peak are, with some periods alongside."""
    averaged = any(envelope.exact is None for envelope in envelopes.channels.values())
    detail = envelopes.detail if averaged else None
    rows = len(envelopes.channels)
    figure = Figure(figsize=(12, 1.2 + rows * (1.5 if rows <= 4 else 0.62)), dpi=100, layout="constrained")
    widths = [4, 1] if detail else [1]
    grid = figure.subplots(rows, len(widths), sharex="col", sharey=True, squeeze=False, width_ratios=widths)
    unit, unit_name = _unit_for(envelopes.end)
    for axes, (name, envelope) in zip(grid, envelopes.channels.items(), strict=True):
        letter = re.fullmatch(r"(?:\d+:)?LED([RGB123])\d?", name)
        colour = _COLOURS[letter[1]] if letter else _PLAIN
        _draw_whole(axes[0], envelope, envelopes.end, unit, colour)
        axes[0].set_ylabel(f"{name}\nmA", rotation=0, ha="right", va="center", labelpad=10, color=colour)
        if detail:
            _draw_exact(axes[1], detail.currents[name], detail.start, detail.end, colour)
            axes[0].axvline(detail.start / unit, color="0.2", linewidth=1, linestyle=":")
        for panel in axes:
            panel.grid(color="0.92")
            panel.set_axisbelow(True)
            panel.spines[["top", "right"]].set_visible(False)
    top = max(envelope.peaks.max() for envelope in envelopes.channels.values()) or 1
    grid[0][0].set(xlim=(0, envelopes.end / unit), ylim=(-0.04 * top, 1.1 * top))
    grid[0][0].locator_params(axis="y", nbins=5 if rows <= 4 else 2, steps=[1, 2, 5, 10])
    grid[-1][0].set_xlabel(f"time ({unit_name})")
    grid[-1][0].locator_params(axis="x", nbins=12, steps=[1, 2, 5, 10])
    if detail:
        grid[0][1].set_title("PWM at the dotted line", fontsize="medium")
        grid[-1][1].set_xlabel(
            f"{_unit_for(detail.end - detail.start)[1]} after {format_time(detail.start // US * US)}"
        )
        grid[-1][1].margins(x=0)
    if averaged:
        keys = [
            Patch(color=_PLAIN, alpha=alpha, label=text) for alpha, text in ((0.6, "mean"), (_PEAK, "peak"))
        ]
        figure.legend(handles=keys, loc="outside lower left", ncols=2, frameon=False)
    figure.suptitle(title, parse_math=False)
    figure.savefig(path, format=file_format)
    if file_format == "png":  # A palette makes the file a third of the size.
        with Image.open(path) as image:
            small = image.convert("RGB").quantize(method=Image.Quantize.MAXCOVERAGE)
        small.save(path, "png", optimize=True)


def _unit_for(span: int) -> tuple[int, str]:
    return (S, "s") if span >= S else (MS, "ms") if span >= MS else (US, "µs")


def _draw_whole(axes: Any, envelope: Envelope, end: int, unit: int, colour: str) -> None:
    times, means = envelope.means()
    if envelope.exact is not None:
        times, means = np.concatenate(([0], envelope.exact.times, [end])), envelope.exact.levels
    else:
        axes.stairs(
            envelope.peaks, np.linspace(0, end, BINS + 1) / unit, fill=True, color=colour, alpha=_PEAK
        )
    _draw_steps(axes, times / unit, means, colour)


def _draw_exact(axes: Any, current: Trace, start: int, end: int, colour: str) -> None:
    times = np.concatenate(([start], current.times, [end])) - start // US * US
    _draw_steps(axes, times / _unit_for(end - start)[0], current.levels, colour)


def _draw_steps(axes: Any, times: np.ndarray, levels: np.ndarray, colour: str) -> None:
    axes.stairs(levels, times, fill=True, color=colour, alpha=_FILL, linewidth=0)
    axes.stairs(levels, times, baseline=None, color=colour, linewidth=1.1)
