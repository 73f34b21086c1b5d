"""What `make bench` plays to a live device. Each chip has its `TRAFFIC` in `tb/<core>/live_traffic.py`."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from importlib import import_module
from importlib.util import find_spec
from typing import Any

from ledverif.models.chip import Chip
from ledverif.models.trace import Trace


@dataclass(frozen=True)
class Rival:
    """Another bench's model of a device on the same bus."""

    name: str
    start: Callable[[Any], object]
    """Given the top level, where each played pin is a wire that `<pin>_rival` can pull low."""


@dataclass(frozen=True)
class Traffic:
    """One round of a host's edges. It ends at the levels that it began with, so it can be repeated."""

    pins: Mapping[str, Trace]
    duration: int
    rounds: int
    """In the short run."""
    output: str
    """The output that is connected."""
    clock: str
    answer: str
    """The host reads this pin as its `clock` rises, to show that the device did its work."""
    rival: Rival | None = None


def has_traffic(chip: Chip) -> bool:
    return find_spec(f"ledverif.tb.{chip.core}.live_traffic") is not None


def traffic_of(chip: Chip) -> Traffic:
    traffic: Traffic = import_module(f"ledverif.tb.{chip.core}.live_traffic").TRAFFIC
    return traffic


def clocked(words: list[int], start: int, period: int) -> tuple[Trace, Trace]:
    """A clock, and data that gives one word for each of its rises. Both start and end at 0."""
    times = [start + count * period for count in range(len(words) + 1)]
    edges = [edge for time in times[:-1] for edge in ((time + period // 4, 1), (time + 3 * period // 4, 0))]
    return Trace.from_points(0, edges), Trace.of(0, times, [*words, 0])
