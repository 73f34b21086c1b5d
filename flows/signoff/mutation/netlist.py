"""The core as Yosys cells, the mutants that `mutate` draws from it, and Verilog with those built in."""

from __future__ import annotations

import itertools
import json
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from ledverif.flows.toolchain.cache import cached
from ledverif.flows.toolchain.yosys import copy_sources, elaborate, run_yosys, yosys_version

MUTANT_VARIABLE = "LEDVERIF_MUTANT"
"""Selects a mutant by its number when a simulation starts. 0 is none."""
SELECT = "ledverif_mutant"
SELECT_BITS = 16
CUT = "ledverif_cut"
"""Begins the name of a port that stands for a flip-flop's."""


@dataclass(frozen=True)
class Mutant:
    """A fault on one bit of one port of a cell."""

    number: int
    cell: str
    """The instance, kind and source position of the cell: its name under any parameters."""
    port: str
    bit: int
    mode: str
    other_bit: int | None
    wire: str
    file: str
    line: int

    @property
    def instance(self) -> str:
        return self.cell.split(" ")[0]

    @property
    def fault(self) -> str:
        """In words, and without the number, which depends on the draw."""
        instance, kind, place, ordinal = self.cell.split(" ")
        effect = {
            "inv": "inverted",
            "const0": "stuck at 0",
            "const1": "stuck at 1",
            "cnot0": f"inverted while bit {self.other_bit} is 0",
            "cnot1": f"inverted while bit {self.other_bit} is 1",
        }[self.mode]
        wire = f" ({self.wire})" if self.wire else ""
        return f"{self.port}[{self.bit}]{wire} {effect}, on {kind} {ordinal} at {place} in {instance}"

    def title(self, source_line: str) -> str:
        return f"mutant {self.number}, line {self.line}: {source_line}"


class Netlist:
    """The core, flattened, under one set of parameters."""

    def __init__(self, top: str, sources: Sequence[Path], parameters: Mapping[str, int]) -> None:
        commands = [elaborate(top, parameters), "proc -norom", "prep -flatten", "opt -noff -mux_undef"]
        commands += ["write_rtlil core.il", "write_json core.json"]

        def make(folder: Path) -> None:
            run_yosys(
                [f"read_verilog -defer -mem2reg {' '.join(copy_sources(sources, folder))}", *commands], folder
            )

        self.top = top
        self.parameters = parameters
        inputs = [yosys_version(), *sources, commands]
        self.folder = cached(f"{top}-cells", inputs, make)
        self._module = json.loads((self.folder / "core.json").read_text())["modules"][top]
        _lend_positions(self._module)
        self._names = _portable_names(self._module["cells"])
        self._clock = self._module["ports"].get("clk_i", {"bits": None})["bits"]
        self.instances = tuple(sorted({key.split(" ")[0] for key in self._names}))

    @cached_property
    def other_clocks(self) -> set[str]:
        """The flip-flops that are not on the rise of `clk_i`, or have an asynchronous reset."""
        return {
            key
            for key, name in self._names.items()
            if "Q" in (cell := self._module["cells"][name])["connections"]
            and not (
                cell["type"] == "$dff"
                and cell["connections"]["CLK"] == self._clock
                and int(cell["parameters"]["CLK_POLARITY"], 2)
            )
        }

    @property
    def one_clock_drives_all(self) -> bool:
        """Whether every flip-flop is on an edge of `clk_i`, and on nothing else."""
        others = [self._module["cells"][self._names[key]] for key in self.other_clocks]
        return all(cell["type"] == "$dff" and cell["connections"]["CLK"] == self._clock for cell in others)

    def on_main_clock(self, mutant: Mutant) -> bool:
        """Whether there is a main clock, and the mutant is on no clock and none of `other_clocks`."""
        clocked = sum("Q" in cell["connections"] for cell in self._module["cells"].values())
        return (
            clocked > len(self.other_clocks) and mutant.port != "CLK" and mutant.cell not in self.other_clocks
        )

    def draw(self, count: int, seed: int) -> list[Mutant]:
        """What `mutate -list` gives, unfiltered."""

        def make(folder: Path) -> None:
            self.run([f"mutate -list {count} -seed {seed % 2**31} -o mutants.txt"], folder)

        listing = cached(f"{self.top}-mutants", [self.folder.name, count, seed], make) / "mutants.txt"
        portable = {name: key for key, name in self._names.items()}
        mutants = []
        for number, line in enumerate(listing.read_text().splitlines(), 1):
            option = dict(re.findall(r" -(\w+) (\S+)", line))
            file, _, row = _position(self._module["cells"][option["cell"]]).rpartition(":")
            mutants.append(
                Mutant(
                    number,
                    portable[option["cell"]],
                    option["port"],
                    int(option["portbit"]),
                    option["mode"],
                    int(option["ctrlbit"]) if "ctrlbit" in option else None,
                    f"{option['wire']}[{option['wirebit']}]" if "wire" in option else "",
                    file,
                    int(row.split(".")[0]),
                )
            )
        return mutants

    def has(self, mutant: Mutant) -> bool:
        """Other parameters may remove a cell, or narrow it."""
        if mutant.cell not in self._names:
            return False
        width = len(self._module["cells"][self._names[mutant.cell]]["connections"][mutant.port])
        return max(mutant.bit, mutant.other_bit or 0) < width

    def relatives(self, instance: str) -> set[str]:
        """The instances around this one, and inside it."""
        return {
            other
            for other in set(self.instances) - {instance}
            if "top" in (instance, other)
            or other.startswith(f"{instance}.")
            or instance.startswith(f"{other}.")
        }

    def flip_flops(self, instance: str, one_clock: bool) -> str:
        """A selection of those that stand in this instance itself."""
        present = self._names.keys() - (self.other_clocks if one_clock else set())
        cells = [self._names[key] for key in sorted(present) if key.split(" ")[0] == instance]
        clocked = [name for name in cells if "Q" in self._module["cells"][name]["connections"]]
        return " ".join(f"{self.top}/{name}" for name in clocked) or "* %n"

    def building_in(self, mutants: Sequence[Mutant]) -> list[str]:
        """The commands that make each of these act while the input `SELECT` has its number."""
        commands = [
            f"mutate -mode {mutant.mode} -ctrl {SELECT} {SELECT_BITS} {mutant.number} -module {self.top}"
            f" -cell {self._names[mutant.cell]} -port {mutant.port} -portbit {mutant.bit}"
            + ("" if mutant.other_bit is None else f" -ctrlbit {mutant.other_bit}")
            for mutant in mutants
        ]
        # A mutant may select bits past a vector's end. Simulator and prover must agree on what it finds.
        return [*commands, "chtype -map $shiftx $shift"]

    def verilog(self, mutants: Sequence[Mutant]) -> Path:
        """A stand-in for the core, for Verilator, in which `MUTANT_VARIABLE` selects one of these."""
        commands = self.building_in(mutants)
        commands += [f"delete -port w:{SELECT}", "pmuxtree", "opt_clean", "write_verilog -noattr cells.v"]

        def make(folder: Path) -> None:
            self.run(commands, folder)
            # Set once, in an initial block, the select costs no comparisons while the clock runs.
            additions = [f"parameter {name} = {value};" for name, value in self.parameters.items()]
            choice = f'$c16("std::atoi(std::getenv(\\"{MUTANT_VARIABLE}\\"))")'
            additions += [f"reg [{SELECT_BITS - 1}:0] chosen_mutant;", f"initial chosen_mutant = {choice};"]
            additions += [f"assign {SELECT} = chosen_mutant;"]
            body = (folder / "cells.v").read_text().rpartition("endmodule")[0]
            (folder / f"{self.top}.v").write_text("\n".join([body, *additions, "endmodule\n"]))

        return (
            cached(f"{self.top}-mutated", [Path(__file__), self.folder.name, commands], make)
            / f"{self.top}.v"
        )

    def run(self, commands: Iterable[str], folder: Path, one_clock: bool = False) -> None:
        """With `one_clock`, each of `other_clocks` is cut out, and its connections become ports."""
        if one_clock and self.other_clocks:
            name, text = "core.json", json.dumps({"modules": {self.top: self._cut_module()}})
        else:
            name, text = "core.il", (self.folder / "core.il").read_text()
        (folder / name).write_text(text)
        run_yosys([f"{'read_json' if name == 'core.json' else 'read_rtlil'} {name}", *commands], folder)
        (folder / name).unlink()

    def _cut_module(self) -> dict[str, Any]:
        cells, ports = dict(self._module["cells"]), dict(self._module["ports"])
        nets = [net for wire in self._module["netnames"].values() for net in wire["bits"]]
        new_nets = itertools.count(1 + max(net for net in nets if isinstance(net, int)))
        for index, key in enumerate(sorted(self.other_clocks)):
            cell = cells.pop(self._names[key])
            cut = dict(cell["connections"])
            if cell["type"] == "$adff":
                # Its reset stays in force, so what is on the main clock starts as it does at power-up.
                taken, free = (list(itertools.islice(new_nets, len(cut["Q"]))) for _ in "DQ")
                cells[f"{CUT}{index}_in"] = _unless_in_reset(cell, cut["D"], taken)
                cells[f"{CUT}{index}_out"] = _unless_in_reset(cell, free, cut["Q"])
                cut |= {"D": taken, "Q": free}
            for port, bits in cut.items():
                ports[f"{CUT}{index}_{port}"] = {
                    "direction": "input" if port == "Q" else "output",
                    "bits": bits,
                }
        return {**self._module, "cells": cells, "ports": ports}


def _unless_in_reset(flip_flop: Mapping[str, Any], source: list[Any], target: list[Any]) -> dict[str, Any]:
    """A multiplexer that gives the flip-flop's reset value while its reset is active."""
    parameters = flip_flop["parameters"]
    value = list(reversed(parameters["ARST_VALUE"]))
    low, high = (source, value) if int(parameters["ARST_POLARITY"], 2) else (value, source)
    return {
        "type": "$mux",
        "parameters": {"WIDTH": len(target)},
        "port_directions": {"A": "input", "B": "input", "S": "input", "Y": "output"},
        "connections": {"A": low, "B": high, "S": flip_flop["connections"]["ARST"], "Y": target},
    }


def _portable_names(cells: Mapping[str, Any]) -> dict[str, str]:
    """Yosys numbers its cells as it goes, so the numbers depend on the parameters. Their order does not.

    Cells of one kind and position are told apart as "2/3". If their count changes, none has a counterpart.
    """
    alike: dict[str, list[str]] = {}
    for name in sorted(cells, key=lambda name: re.sub(r"\d+", lambda number: number[0].zfill(9), name)):
        instance = re.match(r"\$flatten\\([^$]*)\.\$", name)
        path = instance[1].replace("\\", "") if instance else "top"
        alike.setdefault(f"{path} {cells[name]['type']} {_position(cells[name])}", []).append(name)
    return {
        f"{key} {index}/{len(names)}": name
        for key, names in alike.items()
        for index, name in enumerate(names, 1)
    }


def _lend_positions(module: Mapping[str, Any]) -> None:
    """A cell that Yosys made up has no source. It takes that of the nearest cell that it feeds."""

    def nets(cell: Mapping[str, Any], direction: str) -> set[int | str]:
        ports = [port for port, way in cell.get("port_directions", {}).items() if way == direction]
        return {net for port in ports for net in cell["connections"][port]}

    def nearest(cell: Mapping[str, Any]) -> str:
        reached = nets(cell, "output")
        while True:
            fed = [other for other in module["cells"].values() if reached & nets(other, "input")]
            further = reached.union(*(nets(other, "output") for other in fed))
            if any(map(_position, fed)) or further == reached:
                return min(filter(None, map(_position, fed)), default=_position(module))
            reached = further

    for cell, place in [(cell, nearest(cell)) for cell in module["cells"].values() if not _position(cell)]:
        cell["attributes"]["src"] = place


def _position(cell: Mapping[str, Any]) -> str:
    """The first source range of a cell, such as `timer.v:22.9-22.16`, if it has one."""
    places = str(cell["attributes"].get("src", "")).split("|")
    return next((place for place in places if ":0.0-" not in place), "")
