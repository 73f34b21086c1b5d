"""The geometry of the page's drawings. The template turns it into SVG, and escapes the text."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from ledverif.models.trace import Trace
from ledverif.models.units import format_time
from ledverif.models.window import Window
from ledverif.scoreboards.datasheet.ledger import Breach, Point, format_range, format_value

WIDTH = 900
_LEFT, _RIGHT = 130, WIDTH - 20
_ROW = 28


@dataclass
class Drawing:
    caption: str
    height: int
    paths: list[tuple[str, str]] = field(default_factory=list)
    """Each one's class, and its outline."""
    labels: list[tuple[str, float, float, str]] = field(default_factory=list)
    """Each one's class, place and text."""

    def box(self, kind: str, left: float, top: float, right: float, bottom: float) -> None:
        self.paths.append((kind, f"M{left:.1f} {top:.1f}H{right:.1f}V{bottom:.1f}H{left:.1f}Z"))

    def line(self, kind: str, left: float, top: float, right: float, bottom: float) -> None:
        self.paths.append((kind, f"M{left:.1f} {top:.1f}L{right:.1f} {bottom:.1f}"))

    def dot(self, kind: str, x: float, y: float) -> None:
        self.line(f"dot {kind}", x, y, x, y)

    def label(self, kind: str, x: float, y: float, text: str) -> None:
        self.labels.append((kind, round(x, 1), round(y, 1), text))


@dataclass(frozen=True)
class _Scale:
    least: float
    most: float
    first: float
    last: float

    @staticmethod
    def around(values: Sequence[float], first: float, last: float, margin: float) -> _Scale:
        finite = [value for value in values if math.isfinite(value)] or [0]
        room = margin * (max(finite) - min(finite)) or 1
        return _Scale(min(finite) - room, max(finite) + room, first, last)

    def __call__(self, value: float) -> float:
        share = (min(max(value, self.least), self.most) - self.least) / (self.most - self.least)
        return self.first + share * (self.last - self.first)


def drawings(breach: Breach, unit: str) -> list[Drawing]:
    found = []
    if outside := [point for point in breach.points if not point.low <= point.value <= point.high]:
        point = next((point for point in outside if point.time == breach.time), outside[0])
        found.append(_gauge(point, unit))
        if len(breach.points) > 3:
            found.append(_neighbours(breach.points, point, unit))
    if breach.pins and breach.pins.pins:
        found.append(_waves(breach.pins, breach.time))
    return found


def _gauge(point: Point, unit: str) -> Drawing:
    drawing = Drawing("The measurement, against its limits", 76)
    x = _Scale.around([point.low, point.high, point.value], _LEFT, _RIGHT, 0.25)
    drawing.line("axis", _LEFT, 38, _RIGHT, 38)
    drawing.box("allowed", x(point.low), 28, x(point.high), 48)
    limits = list(filter(math.isfinite, (point.low, point.high)))
    for limit in limits:
        drawing.line("limit", x(limit), 26, x(limit), 50)
    if len(limits) == 2 and x(point.high) - x(point.low) > 140:
        for limit in limits:
            drawing.label("middle", x(limit), 66, format_value(limit, unit))
    else:
        drawing.label("middle", x(_target(point)), 66, format_range(point.low, point.high, unit))
    drawing.dot("outside first", x(point.value), 38)
    drawing.label("middle outside", x(point.value), 18, format_value(point.value, unit))
    drawing.label("end", _LEFT - 10, 18, "measured")
    drawing.label("end", _LEFT - 10, 66, "allowed")
    return drawing


def _neighbours(points: Sequence[Point], first: Point, unit: str) -> Drawing:
    """Where the limits move, each measurement is drawn from its own, or a small miss would not show."""
    moving = len({(point.low, point.high) for point in points}) > 1 and unit != "hex"
    caption = f"The {len(points)} measurements around it, in order"
    drawing = Drawing(caption + ", each less its own target" * moving, 190)
    bases = [_target(point) if moving else 0 for point in points]
    rows = [(p.low - base, p.value - base, p.high - base) for p, base in zip(points, bases, strict=True)]
    y = _Scale.around([number for row in rows for number in row], 164, 6, 0.12)
    x = _Scale(0, len(points), _LEFT, _RIGHT)
    drawing.box("frame", _LEFT, 6, _RIGHT, 164)
    for index, (low, _, high) in enumerate(rows):
        drawing.box("allowed", x(index), y(high), x(index + 1), y(low))
        for limit in filter(math.isfinite, {low, high}):
            drawing.line("limit", x(index), y(limit), x(index + 1), y(limit))
    for index, (point, (low, value, high)) in enumerate(zip(points, rows, strict=True)):
        kind = "inside" if low <= value <= high else "outside"
        drawing.dot(kind + " first" * (point is first), x(index + 0.5), y(value))

    low, value, high = rows[points.index(first)]
    placed: list[float] = []
    for number in filter(
        math.isfinite, (value, low, high, max(row[1] for row in rows), min(row[1] for row in rows))
    ):
        if all(abs(y(number) - other) > 14 for other in placed):
            drawing.label(
                "end" + " outside" * (not placed), _LEFT - 10, y(number) + 4, format_value(number, unit)
            )
            placed.append(y(number))
    drawing.label("start", _LEFT, 182, format_time(points[0].time))
    drawing.label("end", _RIGHT, 182, format_time(points[-1].time))
    return drawing


def _target(point: Point) -> float:
    limits = [limit for limit in (point.low, point.high) if math.isfinite(limit)]
    return sum(limits) / len(limits) if limits else point.value


def _waves(pins: Window, time: int) -> Drawing:
    bottom = 22 + _ROW * len(pins.pins)
    drawing = Drawing("The pins at that time. A channel is high while lit", bottom + 22)
    x = _Scale(pins.start, pins.end, _LEFT, _RIGHT)
    for row, (name, trace) in enumerate(pins.pins.items()):
        top = 26 + _ROW * row
        drawing.label("end", _LEFT - 10, top + 13, name)
        _wave(drawing, trace, x, top, top + _ROW - 11)
    drawing.line("moment", x(time), 18, x(time), bottom)
    side = "start" if x(time) < _LEFT + 60 else "end" if x(time) > _RIGHT - 60 else "middle"
    drawing.label(f"{side} outside", x(time), 12, format_time(time))
    drawing.label(
        "start", _LEFT, bottom + 16, f"−{format_time(time - pins.start)}" if time > pins.start else ""
    )
    drawing.label("end", _RIGHT, bottom + 16, f"+{format_time(pins.end - time)}")
    return drawing


def _wave(drawing: Drawing, trace: Trace, x: _Scale, top: float, bottom: float) -> None:
    edges = _LEFT + (trace.times - x.least) / (x.most - x.least) * (_RIGHT - _LEFT)
    stretches = list(zip(pairwise([_LEFT, *edges.tolist(), _RIGHT]), trace.levels.tolist(), strict=True))
    # However many edges there are, half a unit of width needs only one stroke.
    strokes = "".join(f"M{place / 2} {top}V{bottom}" for place in np.unique(np.rint(2 * edges)).tolist())
    is_code = trace.levels.max() > 1
    for (left, right), level in (stretch for stretch in stretches if stretch[0][1] - stretch[0][0] > 0.25):
        for height in (top, bottom) if is_code else (top if level else bottom,):
            strokes += f"M{left:.1f} {height}H{right:.1f}"
        if is_code and right - left > 16 + 8 * len(text := f"{level:X}h"):
            drawing.label("middle", (left + right) / 2, bottom - 4, text)
    drawing.paths.append(("wave", strokes))
