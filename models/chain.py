"""Several chips of one kind on a board: a cascade, or a shared bus. Chip 0 is nearest the host."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from copy import deepcopy
from dataclasses import dataclass
from typing import TYPE_CHECKING

from ledverif.models.timing import Rule
from ledverif.models.trace import Trace
from ledverif.models.window import Window

if TYPE_CHECKING:
    from ledverif.models.chip import Chip, Model, Setup

Outputs = Sequence[Mapping[str, Trace]]
"""Each chip's, over one window."""


@dataclass(frozen=True)
class Chain:
    """How a chip's harness wires several of it."""

    longest: int
    own_pins: tuple[str, ...]
    """The inputs that each chip has to itself."""
    links: Callable[[int, Window, Outputs], dict[str, Trace]]
    """Those of chip n's inputs that chips drive, given what the host drives."""
    straps: Callable[[int, Mapping[str, int]], dict[str, int]] = lambda index, levels: {}
    """What tells chip n from the others, given the inputs' first levels."""
    shared_bus: Callable[[Sequence[Window]], Window | None] = lambda chips: None
    """The pins as the host sees them, from each chip's. None in a cascade, where each gets its own data."""
    rules: tuple[Rule, ...] = ()
    """The further timing rules for the host of two chips or more."""
    link_rules: tuple[Rule, ...] = ()
    """The timing rules for each chip after the first, on the inputs that the one before it drives."""

    def rules_at(self, index: int, count: int, own: tuple[Rule, ...]) -> tuple[Rule, ...]:
        """For chip `index` of `count`. The host's pins reach them all, so are checked at the first alone."""
        return self.link_rules if index else own + self.rules * (count > 1)


class ChainLoop:
    """Works out what each chip of a chain is fed by the others, on models of its own."""

    def __init__(self, chip: Chip, setups: Sequence[Setup]) -> None:
        assert chip.chain
        self._links = chip.chain.links
        self._models = [chip.model(setup) for setup in setups]
        self._levels = [{pin.name: 0 for pin in chip.outputs} for _ in setups]

    def feed(self, driven: Sequence[Window]) -> list[Window]:
        """Each chip's inputs, from what the host drives. Windows come in order, from `Chip.power_on`.

        Each chip is run again until its inputs stand. No output answers an input in no time, so they do.
        """
        outputs = [{name: Trace.constant(level) for name, level in own.items()} for own in self._levels]
        fed: dict[int, dict[str, Trace]] = {}
        trials: dict[int, Model] = {}
        settled = False
        while not settled:
            settled = True
            for index, window in enumerate(driven):
                if (linked := self._links(index, window, outputs)) != fed.get(index):
                    settled, fed[index], trials[index] = False, linked, deepcopy(self._models[index])
                    outputs[index] = trials[index].advance(window.plus(linked))
                    trials[index].warnings.clear()
        self._models = list(trials.values())
        self._levels = [{name: trace.final for name, trace in own.items()} for own in outputs]
        return [window.plus(fed[index]) for index, window in enumerate(driven)]


def any_driving(outputs: Outputs, pin: str, enable: str) -> Trace:
    """High where any chip drives this one-bit output high."""
    driven = [Trace.combine(lambda level, on: level & on, own[pin], own[enable]) for own in outputs]
    return Trace.combine(lambda *levels: sum(levels) > 0, *driven)
