"""What every part of the sign-off gives: items that are met, holes, or excused."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import Enum


class State(Enum):
    MET = "met"
    HOLE = "hole"
    EXCUSED = "excused"
    """Out of scope, impossible, waived or proved equivalent: listed with its reason, and not counted."""


@dataclass(frozen=True)
class Item:
    group: str
    name: str
    state: State
    detail: str = ""


@dataclass(frozen=True)
class Metric:
    name: str
    """Its key in `summary.json`."""
    items: Sequence[Item]
    target: float = 1.0
    faults: Sequence[str] = ()
    """What makes the figure unsound. Any of these fails the metric."""

    def count(self, state: State) -> int:
        return sum(item.state is state for item in self.items)

    @property
    def total(self) -> int:
        return len(self.items) - self.count(State.EXCUSED)

    @property
    def fraction(self) -> float:
        """0 if there is nothing to count, so that an empty plan never passes."""
        return self.count(State.MET) / self.total if self.total else 0.0

    @property
    def passed(self) -> bool:
        return not self.faults and self.fraction >= self.target

    @property
    def percent(self) -> str:
        """Rounded down, so that a miss never reads as its target."""
        return f"{1000 * self.count(State.MET) // max(self.total, 1) / 10:g} %"

    @property
    def tally(self) -> str:
        parts = [f"{self.count(State.MET)}/{self.total}"] if self.total else []
        parts += [f"{excused} excused"] if (excused := self.count(State.EXCUSED)) else []
        return ", ".join(parts) or "nothing to count"

    def groups(self) -> dict[str, list[Item]]:
        groups: dict[str, list[Item]] = {}
        for item in self.items:
            groups.setdefault(item.group, []).append(item)
        return groups

    def holes(self) -> Iterator[str]:
        """Lines for a terminal."""
        for fault in self.faults:
            yield from f"fault: {fault}".splitlines()
        for group, items in self.groups().items():
            holes = [item for item in items if item.state is State.HOLE]
            if holes:
                yield group
            if bare := [item.name for item in holes if not item.detail]:
                yield f"  {' | '.join(bare)}"
            for item in holes:
                if item.detail:
                    yield f"  {item.name}"
                    yield from (f"    {line}" for line in item.detail.splitlines())


def met_if(condition: object) -> State:
    return State.MET if condition else State.HOLE
