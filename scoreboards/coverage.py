"""Functional coverage: named situations, and how often the pins showed each."""

from __future__ import annotations

import itertools
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Mapping
from typing import ClassVar

from ledverif.models.chip import Chip, Setup
from ledverif.scoreboards.checker import Checked


class Point:
    """A bin for each value of one axis, or for each combination of several: a cross.

    `impossible` maps a reason to a test of the axes' values, in order. Bins that pass it are left out.
    """

    def __init__(
        self,
        about: str,
        *,
        impossible: Mapping[str, Callable[..., object]] | None = None,
        **axes: Iterable[Hashable],
    ) -> None:
        self.name = ""
        self.about = about
        self.axes = {axis: tuple(values) for axis, values in axes.items()}
        self.bins: dict[tuple[Hashable, ...], str] = {}
        """Each combination's label."""
        self.excluded: dict[tuple[Hashable, ...], str] = {}
        """Each impossible combination's reason."""
        for values in itertools.product(*self.axes.values()):
            if reasons := [reason for reason, applies in (impossible or {}).items() if applies(*values)]:
                self.excluded[values] = reasons[0]
            else:
                self.bins[values] = self.label(values)
        if not self.bins:
            raise ValueError(f"the point {about!r} has no bins")

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = name

    def label(self, values: tuple[Hashable, ...]) -> str:
        names = (getattr(value, "name", value) for value in values)
        return ", ".join(f"{axis}={name}" for axis, name in zip(self.axes, names, strict=True)) or "seen"


class Coverage:
    """One chip's sampler for one test. A subclass has `Point`s as class attributes, and a `sample`."""

    points: ClassVar[tuple[Point, ...]] = ()

    def __init_subclass__(cls) -> None:
        members = {name: value for base in reversed(cls.__mro__) for name, value in vars(base).items()}
        cls.points = tuple(value for value in members.values() if isinstance(value, Point))

    def __init__(self, chip: Chip, setup: Setup) -> None:
        self.chip = chip
        self.setup = setup
        self.hits: Counter[tuple[str, str]] = Counter()
        """By the point's name and the bin's label."""

    def sample(self, checked: Checked) -> None:
        """Call `hit` for what this window shows. Windows come in order, cut anywhere."""
        raise NotImplementedError

    def hit(self, point: Point, *values: Hashable, count: int = 1) -> None:
        """Count a bin. A value off its axis, or a bin that was called impossible, is an error."""
        if not count:
            return
        if values in point.excluded:
            raise ValueError(f"{point.name}: saw {point.label(values)}, though {point.excluded[values]}")
        if values not in point.bins:
            raise ValueError(f"{point.name} has no bin {values}")
        self.hits[point.name, point.bins[values]] += int(count)
