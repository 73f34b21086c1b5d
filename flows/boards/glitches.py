"""Holds each output to coming from one register or pin, or from gating that is declared and cannot race.

docs/fpga.md describes the declarations, which are the files tb/*/gating.toml.
"""

import tomllib
from collections.abc import Iterator, Mapping, Sequence
from fnmatch import fnmatchcase
from itertools import product
from typing import Any

from ledverif.flows.boards.gating import Bit, Gates, Moves, NotGatingError, Table
from ledverif.flows.toolchain.tools import package_folder

Declared = Mapping[str, Any]
_MOST_INPUTS = 16
_STILL, _RISES, _FALLS = [(0, 0, 0), (1, 1, 1)], [(0, 0, 1), (0, 1, 1)], [(1, 1, 0), (1, 0, 0)]
_COURSES = {1: _STILL + _RISES, 0: _STILL + _FALLS, None: _STILL + _RISES + _FALLS}
"""An input's levels at three instants, for each level that it may be going to."""


def declared_gates(folder: str) -> list[Declared]:
    """From the gating.toml in that folder of tb/, if it has one."""
    path = package_folder("ledverif.tb") / folder / "gating.toml"
    return tomllib.loads(path.read_text())["gate"] if path.exists() else []


def find_glitches(gates: Gates, declared: Sequence[Declared]) -> list[str]:
    """A line for each way in which an output may glitch, and for each declaration that nothing needs."""
    edges = [
        (f"{word} of {name}", gates.moved_by(pin, level))
        for pin, name in gates.pins.items()
        for level, word in enumerate(("fall", "rise"))
    ]
    faults: list[str] = []
    needed: list[Declared] = []
    for port, net in gates.outputs():
        gate = next((gate for gate in declared if port in gate["outputs"] and gate["why"]), None)
        faults += (f"{port}: {fault}" for fault in _faults(gates, net, gate, edges, needed))
    for gate in declared:
        if any(part not in needed for part in (gate, *gate.get("race", ()))):
            faults.append(f"{', '.join(gate['outputs'])}: more is declared than the netlist has")
    return list(dict.fromkeys(faults))


def _faults(
    gates: Gates, net: Bit, gate: Declared | None, edges: Sequence[tuple[str, Moves]], needed: list[Declared]
) -> Iterator[str]:
    sources = gates.sources(net)
    if len(sources) > _MOST_INPUTS:
        yield f"it is decoded from {len(sources)} bits"
        return
    try:
        table = gates.table(net)
    except NotGatingError as error:
        yield f"it comes through a {error} cell"
        return
    if len(sources) < 2:
        return
    names = [gates.name(source) for source in sources]
    if strangers := set(names) - set(gate["inputs"] if gate else ()):
        yield f"it is gated by {_listed(strangers)}, which no declaration allows"
    needed += [gate] if gate else []

    for cause, moves in edges:
        if gate and cause.split()[-1] in gate.get("straps", ()):
            continue
        moving = {axis: moves[source] for axis, source in enumerate(sources) if source in moves}
        if not _can_pulse(table, moving):
            continue
        forced = {axis: level for axis, level in moving.items() if level is not None}
        if _can_pulse(table, forced):
            yield f"a {cause} drives {_listed({names[axis] for axis in forced})} against each other"
            continue
        racing = {names[axis] for axis in moving}
        excuses = [
            race
            for race in (gate.get("race", ()) if gate else ())
            if fnmatchcase(cause, race["cause"]) and racing <= set(race["inputs"]) and race["why"]
        ]
        needed += excuses
        if not excuses:
            yield f"{_listed(racing)} race at a {cause}"


def _can_pulse(table: Table, moving: Mapping[int, int | None]) -> bool:
    """Whether, from some state, some order of these changes moves the output and then moves it back."""
    if len(moving) < 2:
        return False
    by_moving = table.transpose(*moving, *(axis for axis in range(table.ndim) if axis not in moving))
    for courses in product(*(_COURSES[level] for level in moving.values())):
        before, between, after = (by_moving[levels] for levels in zip(*courses, strict=True))
        if ((before != between) & (between != after)).any():
            return True
    return False


def _listed(names: set[str]) -> str:
    return ", ".join(sorted(names))
