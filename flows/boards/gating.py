"""A design as simple gates between its pins and its registers, for the check of glitches."""

import json
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ledverif.flows.toolchain.cache import cached
from ledverif.flows.toolchain.yosys import copy_sources, elaborate, run_yosys, yosys_version

Bit = int | str
"""A net's number, or a constant such as "0"."""
Table = NDArray[np.bool_]
Moves = dict[Bit, int | None]
"""The sources that may change, each with the level that it goes to if that is known."""

_GATES: Mapping[str, Callable[..., Any]] = {
    "$_NOT_": lambda a: ~a,
    "$_AND_": lambda a, b: a & b,
    "$_OR_": lambda a, b: a | b,
    "$_XOR_": lambda a, b: a ^ b,
    "$_XNOR_": lambda a, b: a == b,
    "$_MUX_": lambda a, b, select: np.where(select, b, a),
}
_FLIP_FLOP = re.compile(r"\$_DFF_([NP])(?:([NP])([01]))?_")


class NotGatingError(Exception):
    """An output comes through arithmetic, a latch or the like."""


@dataclass(frozen=True)
class _Trigger:
    """A net whose edge moves a source: to `result`, or to any level."""

    net: Bit
    level: int
    source: Bit
    result: int | None = None


def read_gates(
    top: str,
    sources: Sequence[Path],
    parameters: Mapping[str, int],
    defines: Sequence[str] = (),
    boxes: Sequence[str] = (),
) -> "Gates":
    """The modules in `boxes` stay closed: any of their inputs may move any of their outputs."""

    def make(folder: Path) -> None:
        (folder / "script.hex").touch()  # A board's ROM reads it even when closed.
        options = "".join(f" -D{define}" for define in defines)
        commands = [f'read_verilog -defer{options} "{name}"' for name in copy_sources(sources, folder)]
        commands += [elaborate(top, parameters), *(f"blackbox {box} A:hdlname={box}" for box in boxes)]
        commands += ["proc", "tribuf", "flatten", "opt_expr", "simplemap", "opt_expr", "opt_clean"]
        run_yosys([*commands, "write_json gates.json"], folder)

    settings = top, sorted(parameters.items()), defines, boxes
    folder = cached(f"{top}-gating", [Path(__file__), yosys_version(), *sources, settings], make)
    return Gates(json.loads((folder / "gates.json").read_text())["modules"][top])


class Gates:
    """A *source* is an input pin, a flip-flop, or an output of a closed module."""

    def __init__(self, module: Mapping[str, Any]) -> None:
        self._ports = module["ports"]
        self.pins = {
            bit: name
            for name, port in self._ports.items()
            if port["direction"] != "output"
            for bit in port["bits"]
        }
        self._names: dict[Bit, list[str]] = {}
        for name, net in module["netnames"].items():
            for bit in () if net["hide_name"] else net["bits"]:
                self._names.setdefault(bit, []).append(name)
        self._logic: dict[Bit, tuple[str, list[Bit]]] = {}
        self._triggers: list[_Trigger] = []
        self._reach: dict[Bit, set[tuple[Bit, bool]]] = {}
        for cell in module["cells"].values():
            self._add(cell["type"], cell["connections"], cell["port_directions"])

    def _add(self, kind: str, nets: Mapping[str, list[Bit]], directions: Mapping[str, str]) -> None:
        inputs = [bit for port in sorted(nets) if directions[port] == "input" for bit in nets[port]]
        outputs = [bit for port in nets if directions[port] == "output" for bit in nets[port]]
        if flip_flop := _FLIP_FLOP.fullmatch(kind):
            edge, reset, result = flip_flop.groups()
            self._triggers.append(_Trigger(nets["C"][0], edge == "P", outputs[0]))
            if reset:
                self._triggers.append(_Trigger(nets["R"][0], reset == "P", outputs[0], int(result)))
        elif kind.startswith("$") and not kind.startswith("$paramod"):
            self._logic |= dict.fromkeys(outputs, (kind, inputs))
        else:
            self._triggers += [
                _Trigger(net, level, bit) for net in inputs for level in (0, 1) for bit in outputs
            ]

    def name(self, source: Bit) -> str:
        """A pin's port, a register's own name, or else the name nearest the top. It has no bit number."""
        names = self._names.get(source, [f"net {source}"])
        return self.pins.get(source) or min(names, key=lambda n: (not n.endswith("_q"), n.count("."), n))

    def outputs(self) -> Iterator[tuple[str, Bit]]:
        """Each bit that leaves, by its port. A tristate pad has two: its level and its enable."""
        for name, port in self._ports.items():
            for bit in port["bits"] if port["direction"] != "input" else ():
                kind, inputs = self._logic.get(bit, ("", []))
                yield from ((name, net) for net in (inputs if kind == "$_TBUF_" else [bit]))

    def sources(self, net: Bit) -> list[Bit]:
        """Those that reach a net through logic alone."""
        return sorted({source for source, _ in self._paths(net)})

    def _paths(self, net: Bit) -> set[tuple[Bit, bool]]:
        """Each source, with whether the way from it inverts. One that may or may not is there twice."""
        if net in self.pins or net not in self._logic:
            return {(net, False)} if isinstance(net, int) else set()
        if net not in self._reach:
            kind, inputs = self._logic[net]
            flips = {"$_NOT_": [True], "$_AND_": [False], "$_OR_": [False]}.get(kind, [False, True])
            self._reach[net] = {
                (source, inverted != flip)
                for bit in inputs
                for source, inverted in self._paths(bit)
                for flip in flips
            }
        return self._reach[net]

    def table(self, net: Bit) -> Table:
        """The net's level, with an axis for each of its sources."""
        sources = self.sources(net)
        known: dict[Bit, Any] = dict(zip(sources, np.indices([2] * len(sources), sparse=True), strict=True))
        known = {bit: levels.astype(bool) for bit, levels in known.items()}

        def level(bit: Bit) -> Any:
            if isinstance(bit, str):
                return np.bool_(bit == "1")
            if bit not in known:
                kind, inputs = self._logic[bit]
                if kind not in _GATES:
                    raise NotGatingError(kind)
                known[bit] = _GATES[kind](*map(level, inputs))
            return known[bit]

        return np.broadcast_to(level(net), [2] * len(sources))

    def moved_by(self, pin: Bit, level: int) -> Moves:
        """All that an edge of a pin may change, through any chain of clocks and asynchronous resets."""
        moves: Moves = {pin: level}
        count = -1
        while count != (count := len(moves) + list(moves.values()).count(None)):
            for trigger in self._triggers:
                if self._may_go(trigger.net, trigger.level, moves):
                    agreed = moves.get(trigger.source, trigger.result) == trigger.result
                    moves[trigger.source] = trigger.result if agreed else None
        return moves

    def _may_go(self, net: Bit, level: int, moves: Moves) -> bool:
        return any(
            source in moves and moves[source] in (None, level ^ inverted)
            for source, inverted in self._paths(net)
        )
