"""The core as gates and latches, for the provers. One run of Yosys serves a whole batch of mutants."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence, Set
from dataclasses import dataclass, field, replace
from functools import lru_cache
from pathlib import Path

from ledverif.flows.signoff.mutation.aig import Circuit, read_aiger
from ledverif.flows.signoff.mutation.netlist import SELECT, SELECT_BITS, Mutant, Netlist
from ledverif.flows.toolchain.cache import cached

_CODE = Path(__file__), Path(__file__).with_name("netlist.py")
_TO_AIGER = ["techmap", "setundef -undriven -anyseq", "aigmap", "opt_clean"]
_TO_AIGER += ["write_aiger -zinit -ascii -symbols -vmap core.map core.aag"]
_ON_EDGES = r"""
(* techmap_celltype = "$dff $adff" *)
module on_edges (CLK, ARST, D, Q);
  parameter WIDTH = 1, CLK_POLARITY = 1, ARST_POLARITY = 1, ARST_VALUE = 0, _TECHMAP_CELLTYPE_ = "";
  input CLK, ARST;
  input [WIDTH-1:0] D;
  output [WIDTH-1:0] Q;
  wire was;
  wire [WIDTH-1:0] held;
  wire in_reset = _TECHMAP_CELLTYPE_ == "$adff" ? ARST == ARST_POLARITY[0] : 1'b0;
  wire clocked = CLK == CLK_POLARITY[0] && was != CLK_POLARITY[0];
  \$ff #(.WIDTH(1)) clock (.D(CLK), .Q(was));
  \$ff #(.WIDTH(WIDTH)) state (.D(clocked && !in_reset ? D : Q), .Q(held));
  assign Q = in_reset ? ARST_VALUE : held;
endmodule
"""
"""A flip-flop whose clock is an input like any other. `clk2fflogic` would take two latches for each bit."""


@dataclass(frozen=True)
class Gates:
    """Latches go by their index in the circuit."""

    circuit: Circuit
    whole_cycles: bool
    """Whether a step is a cycle of `clk_i`. Otherwise clocks are inputs, and a step is any change."""
    instances: Mapping[str, Set[int]] = field(default_factory=dict)
    bits: Mapping[int, int] = field(default_factory=dict)
    """Each latch's place in its register."""
    widths: Mapping[int, int] = field(default_factory=dict)
    """Of each latch's register."""
    starts: Mapping[str, int] = field(default_factory=dict)
    """The latch to which each of these inputs gives its start state."""

    def latches_of(self, instances: Iterable[str]) -> set[int]:
        return {at for instance in instances for at in self.instances[instance]}

    def fed_by_the_mutant(self) -> set[str]:
        """The instances whose state it can change in one step."""
        return self._owning(self.circuit.fed_by(SELECT))

    def feeding(self, instances: Iterable[str]) -> set[str]:
        """The instances whose state can change that of these in one step."""
        return self._owning(self.circuit.feeding(self.latches_of(instances)))

    def _owning(self, latches: Set[int]) -> set[str]:
        return {instance for instance, own in self.instances.items() if own & latches}


def gates_of(netlist: Netlist, mutant: Mutant, batch: Sequence[Mutant], whole_cycles: bool) -> Gates:
    """With this one of the batch behind the one input `SELECT`."""
    present = [
        each for each in batch if netlist.has(each) and (netlist.on_main_clock(each) or not whole_cycles)
    ]
    commands = [*netlist.building_in(present), "pmuxtree"]
    for index, instance in enumerate(netlist.instances):
        cells = netlist.flip_flops(instance, whole_cycles)
        if not whole_cycles:
            commands.append(f"techmap -map on_edges.v {cells}")
            cells = "t:$ff a:keep %n %i"
        commands.append(f"select -set state {cells} %% %co:+[Q] w:* %i")
        commands += ["setattr -set keep 1 @state t:$ff", f"select -write {index}.txt @state"]
    commands += ["setattr -unset keep t:$ff", "opt_merge -share_all t:$ff"]
    commands += _TO_AIGER

    def make(folder: Path) -> None:
        (folder / "on_edges.v").write_text(_ON_EDGES)
        netlist.run(commands, folder, one_clock=whole_cycles)

    folder = cached(f"{netlist.top}-gates", [*_CODE, netlist.folder.name, commands], make)
    gates = _read(folder, netlist.instances, whole_cycles)
    return replace(gates, circuit=_selecting(mutant, gates.circuit))


def settled_gates(netlist: Netlist, mutant: Mutant) -> Gates:
    """Here a flip-flop moves in the same step as its clock, at twice the latches.

    In `gates_of` it moves one step later, so a pin that both clocks it and gates its output can show
    a glitch that no settled simulation has.
    """
    commands = [*netlist.building_in([mutant]), "pmuxtree", "clk2fflogic", *_TO_AIGER]
    inputs = [*_CODE, netlist.folder.name, commands]
    folder = cached(f"{netlist.top}-gates", inputs, lambda folder: netlist.run(commands, folder))
    return Gates(_selecting(mutant, read_aiger((folder / "core.aag").read_text())), whole_cycles=False)


def _selecting(mutant: Mutant, circuit: Circuit) -> Circuit:
    select = {f"{SELECT}[{bit}]": bool(mutant.number >> bit & 1) for bit in range(SELECT_BITS)}
    return circuit.joining(select, SELECT)


@lru_cache(maxsize=16)
def _read(folder: Path, instances: tuple[str, ...], whole_cycles: bool) -> Gates:
    circuit = read_aiger((folder / "core.aag").read_text())
    inputs = list(circuit.inputs)
    rows = re.findall(r"^(latch|init) (\d+) (-?\d+) (.*)", (folder / "core.map").read_text(), re.MULTILINE)
    latches = {(wire, int(bit)): int(at) for kind, at, bit, wire in rows if kind == "latch"}

    def members(index: int) -> set[int]:
        wires = {line.partition("/")[2] for line in (folder / f"{index}.txt").read_text().splitlines()}
        return {at for (wire, _), at in latches.items() if wire in wires}

    # A latch may go by several names, of which the narrowest is taken for its register.
    sizes = Counter(wire for wire, _ in latches)
    names = sorted(latches, key=lambda name: (-sizes[name[0]], name))
    return Gates(
        circuit,
        whole_cycles,
        {instance: members(index) for index, instance in enumerate(instances)},
        {latches[wire, bit]: bit for wire, bit in names},
        {latches[wire, bit]: sizes[wire] for wire, bit in names},
        {inputs[int(at)]: latches[wire, int(bit)] for kind, at, bit, wire in rows if kind == "init"},
    )
