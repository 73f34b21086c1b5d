"""Core and mutant side by side, as a graph whose output rises if the two part.

Both start in the same arbitrary state and are held in reset, as at power-up. From the release of reset on,
every input is free, clocks and reset included, and all outputs must agree for ever.
"""

import re
from collections.abc import Mapping, Set
from dataclasses import dataclass, replace
from pathlib import Path

from ledverif.flows.signoff.mutation.aig import Aig, Circuit, Rank, read_aiger
from ledverif.flows.signoff.mutation.netlist import CUT, SELECT, Mutant, Netlist
from ledverif.models.chip import Chip
from ledverif.models.units import S

_RESET_CYCLES = 8  # at most; a shorter reset than the bench's assumes less


@dataclass(frozen=True)
class Claim:
    """The core with a mutant behind `SELECT`, and what is claimed of each latch, by its index."""

    circuit: Circuit
    whole_cycles: bool
    """Whether a step is a cycle of `clk_i`. Otherwise clocks are inputs, and a step is any change."""
    may_differ: Set[int]
    """The others exist once, and core and mutant must always feed them alike."""
    tracked: Set[int]
    """The others may take any value at any step."""
    bits: Mapping[int, int]
    """Each latch's place in its register."""
    starts: Mapping[str, int]
    """The latch to which each of these inputs gives its start state."""
    let_go: Set[int] = frozenset()
    """Neither tracked nor free to differ, but only from the end of power-up's reset."""

    def up_to(self, bit: int) -> "Claim":
        """Stronger still, and far shallower in a long counter: the instance's higher bits are let go."""
        higher = {at for at in self.may_differ if self.bits[at] > bit}
        return replace(
            self, may_differ=self.may_differ - higher, tracked=self.tracked - higher, let_go=higher
        )

    def exact(self) -> "Claim":
        everything = set(range(len(self.circuit.latches)))
        return replace(self, may_differ=everything, tracked=everything)


def local_claim(netlist: Netlist, mutant: Mutant, whole_cycles: bool, folder: Path) -> Claim:
    """No state differs outside the mutant's instance, whatever is neither inside it nor around it does.

    That is stronger than equivalence, and far easier to prove.
    """
    groups = {"own": {mutant.instance}, "related": netlist.relatives(mutant.instance)}
    commands = [netlist.mutate(mutant, 1, 1), "pmuxtree"]
    for name, instances in groups.items():
        cells = netlist.flip_flops(instances, whole_cycles)
        if not whole_cycles:
            commands.append(f"clk2fflogic {cells}")
        commands.append(f"select -set state {cells if whole_cycles else 't:$ff'} %% %co:+[Q] w:* %i")
        commands += ["setattr -set keep 1 @state", f"select -write {name}.txt @state"]
    commands += ["clk2fflogic"] * (not whole_cycles)
    commands += ["techmap", "setundef -undriven -anyseq", "aigmap", "opt_clean"]
    commands += ["write_aiger -zinit -ascii -symbols -vmap core.map core.aag"]
    netlist.run(commands, folder, one_clock=whole_cycles)

    circuit = read_aiger((folder / "core.aag").read_text())
    inputs = list(circuit.inputs)
    rows = re.findall(r"^(latch|init) (\d+) (-?\d+) (.*)", (folder / "core.map").read_text(), re.MULTILINE)
    latches = {(wire, int(bit)): int(at) for kind, at, bit, wire in rows if kind == "latch"}

    def members(group: str) -> set[int]:
        wires = {line.partition("/")[2] for line in (folder / f"{group}.txt").read_text().splitlines()}
        return {at for (wire, _), at in latches.items() if wire in wires}

    own, related = map(members, groups)
    # The latches that mark the first step, and find the clocks' edges, belong to every instance.
    sources = {Aig.FALSE} if whole_cycles else {Aig.FALSE, *circuit.inputs.values()}
    common = {at for at, (_, fed) in enumerate(circuit.latches) if fed & ~1 in sources}
    # A latch may go by several names, of which the narrowest is taken for its register.
    bits = {at: bit for (_, bit), at in sorted(latches.items(), key=lambda entry: -entry[0][1])}
    starts = {inputs[int(at)]: latches[wire, int(bit)] for kind, at, bit, wire in rows if kind == "init"}
    return Claim(circuit, whole_cycles, own, own | related | common, bits, starts)


def reset_cycles(chip: Chip, parameters: Mapping[str, int]) -> int:
    """How many times the clock is sure to rise during power-up's reset, however slow its oscillator."""
    hz = chip.clock_hz(parameters) * (1 - chip.clock_tolerance) if chip.clock_hz else 0
    return min(int(chip.reset_time * hz / S), _RESET_CYCLES)


def miter(claim: Claim, reset_port: str, cycles_in_reset: int) -> tuple[Aig, int]:
    graph, circuit = Aig(), claim.circuit
    inputs = {name: graph.input(_rank(claim, name)) for name in circuit.inputs}
    clock_rises = Aig.TRUE
    if cycles_in_reset and not claim.whole_cycles:
        was_low = graph.latch()
        graph.drive(was_low, inputs["clk_i"] ^ 1)
        clock_rises = graph.both(was_low, inputs["clk_i"])

    nearly_done, reset_is_done = Aig.TRUE, graph.once(Aig.TRUE)
    for _ in range(cycles_in_reset - claim.whole_cycles):
        nearly_done, reset_is_done = reset_is_done, graph.once(graph.both(reset_is_done, clock_rises))
    inputs[reset_port] = graph.both(inputs[reset_port], reset_is_done)
    released = graph.either(inputs[reset_port], graph.once(inputs[reset_port]))

    indices = range(len(circuit.latches))
    ours = [(graph.latch if at in claim.tracked else graph.input)(_rank(claim, at)) for at in indices]
    theirs = [graph.latch(_rank(claim, at)) if at in claim.may_differ else ours[at] for at in indices]
    for at in sorted(claim.let_go):
        theirs[at] = graph.unlike(ours[at], graph.both(graph.input(_rank(claim, at)), reset_is_done ^ 1))
    our_outputs, our_next = graph.add(circuit, inputs | {SELECT: Aig.FALSE}, ours)
    their_outputs, their_next = graph.add(circuit, inputs | {SELECT: Aig.TRUE}, theirs)
    for at in sorted(claim.tracked):
        graph.drive(ours[at], our_next[at])
    for at in sorted(claim.may_differ):
        graph.drive(theirs[at], their_next[at])
    outputs = {name: (our_outputs[name], their_outputs[name]) for name in circuit.outputs}
    due = {
        at: nearly_done if at in claim.let_go else Aig.TRUE for at in indices if at not in claim.may_differ
    }
    shared = [(graph.both(when, our_next[at]), graph.both(when, their_next[at])) for at, when in due.items()]
    shared += [pair for name, pair in outputs.items() if name.startswith(CUT)]
    return graph, graph.either(
        graph.any_differ(shared), graph.both(released, graph.any_differ(outputs.values()))
    )


def _rank(claim: Claim, key: int | str) -> Rank:
    """Bits of equal weight belong together, the highest first. The mutant's instance comes last."""
    if isinstance(key, str):
        return _rank(claim, claim.starts[key]) if key in claim.starts else (False, 0)
    return (key in claim.may_differ, -claim.bits[key]) if key in claim.bits else ()
