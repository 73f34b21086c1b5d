"""Finding the first instant at which two traces disagree."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ledverif.models.trace import UNKNOWN, Trace
from ledverif.models.window import Window


@dataclass(frozen=True, order=True)
class Difference:
    time: int
    pin: str
    expected: int
    actual: int

    def __str__(self) -> str:
        actual = "X or Z" if self.actual == UNKNOWN else _format_level(self.actual)
        return f"{self.pin}: expected {_format_level(self.expected)}, got {actual}"


def first_difference(expected: Mapping[str, Trace], actual: Window) -> Difference | None:
    """The earliest disagreement on any expected pin. There is no tolerance."""
    found = []
    for pin, wanted in expected.items():
        seen = actual[pin]
        if wanted is seen or wanted == seen:
            continue
        differs = Trace.combine(np.not_equal, wanted, seen)
        if differs.initial:
            found.append(Difference(actual.start, pin, wanted.initial, seen.initial))
        elif len(differs):
            time = int(differs.times[0])
            found.append(Difference(time, pin, wanted.at(time), seen.at(time)))
        else:
            raise ValueError(f"{pin}: a trace repeats a level or a time; build it with Trace.of")
    return min(found, default=None)


def _format_level(level: int) -> str:
    return str(level) if level < 10 else f"{level} (0x{level:x})"
