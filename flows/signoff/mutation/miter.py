"""Core and mutant side by side, as a graph whose output rises if the two part.

Both start in the same arbitrary state and are held in reset, as at power-up. From the release of reset on,
every input is free, clocks and reset included, and all outputs must agree for ever.
"""

from collections.abc import Iterable, Mapping, Set
from dataclasses import dataclass, replace

from ledverif.flows.signoff.mutation.aig import Aig, Rank
from ledverif.flows.signoff.mutation.gates import Gates
from ledverif.flows.signoff.mutation.netlist import CUT, SELECT
from ledverif.models.chip import Chip
from ledverif.models.units import S

_RESET_CYCLES = 8  # at most; a shorter reset than the bench's assumes less


@dataclass(frozen=True)
class Claim:
    """What is claimed of each latch, by its index."""

    gates: Gates
    may_differ: Set[int]
    """The others exist once, and core and mutant must always feed them alike."""
    tracked: Set[int]
    """The others may take any value at any step."""
    after_reset: Mapping[int, tuple[int, int]] | None = None
    """With this, the claim starts as reset ends. Each latch has a literal for core, and one for mutant."""


def exact_claim(gates: Gates) -> Claim:
    everything = set(range(len(gates.circuit.latches)))
    return Claim(gates, everything, everything)


def local_claim(gates: Gates, instances: Iterable[str], others: Iterable[str] = ()) -> Claim:
    """No state differs outside these instances, whatever any state does but their own and the others'.

    That is stronger than equivalence, and far easier to prove.
    """
    circuit = gates.circuit
    # The latches that mark the first step, and find the clocks' edges, belong to every instance.
    sources = {Aig.FALSE} if gates.whole_cycles else {Aig.FALSE, *circuit.inputs.values()}
    common = {at for at, (_, fed) in enumerate(circuit.latches) if fed & ~1 in sources}
    own = gates.latches_of(instances)
    return Claim(gates, circuit.influence(SELECT, own), common | own | gates.latches_of(others))


def from_the_end_of_reset(claim: Claim, reset_port: str, cycles_in_reset: int) -> Claim | None:
    """The whole core is followed through reset, which may reach the mutant's instance by a long way round.

    It needs a core in which every flip-flop is clocked in each cycle. None if reset leaves other state apart.
    """
    graph, circuit = Aig(), claim.gates.circuit
    ours = theirs = [Aig.FALSE] * len(circuit.latches)
    cut: list[tuple[int, int]] = []
    for _ in range(cycles_in_reset):
        inputs = {name: graph.input() for name in circuit.inputs} | {reset_port: Aig.FALSE}
        apart = {name: graph.input() for name in inputs if name.startswith(CUT)}
        our_outputs, ours = graph.add(circuit, inputs | {SELECT: Aig.FALSE}, ours)
        their_outputs, theirs = graph.add(circuit, inputs | apart | {SELECT: Aig.TRUE}, theirs)
        cut = [(our_outputs[name], their_outputs[name]) for name in circuit.outputs if name.startswith(CUT)]
    state = dict(enumerate(zip(ours, theirs, strict=True)))
    shared = [pair for at, pair in state.items() if at not in claim.may_differ]
    if not cycles_in_reset or any(our != their for our, their in shared + cut):
        return None
    return replace(claim, after_reset=state)


def reset_cycles(chip: Chip, parameters: Mapping[str, int]) -> int:
    """How many times the clock is sure to rise during power-up's reset, however slow its oscillator."""
    hz = chip.clock_hz(parameters) * (1 - chip.clock_tolerance) if chip.clock_hz else 0
    return min(int(chip.reset_time * hz / S), _RESET_CYCLES)


def miter(claim: Claim, reset_port: str, cycles_in_reset: int) -> tuple[Aig, int]:
    graph, circuit = Aig(), claim.gates.circuit
    inputs = {name: graph.input(_rank(claim, name)) for name in circuit.inputs}
    clock_rises = Aig.TRUE
    if cycles_in_reset and not claim.gates.whole_cycles:
        was_low = graph.latch()
        graph.drive(was_low, inputs["clk_i"] ^ 1)
        clock_rises = graph.both(was_low, inputs["clk_i"])

    reset_is_done = graph.once(Aig.TRUE)
    for _ in range(cycles_in_reset - claim.gates.whole_cycles):
        reset_is_done = graph.once(graph.both(reset_is_done, clock_rises))
    if not claim.after_reset:
        inputs[reset_port] = graph.both(inputs[reset_port], reset_is_done)
    released = graph.either(inputs[reset_port], graph.once(inputs[reset_port]))

    indices = range(len(circuit.latches))
    ours = [(graph.latch if at in claim.tracked else graph.input)(_rank(claim, at)) for at in indices]
    theirs = [graph.latch(_rank(claim, at)) if at in claim.may_differ else ours[at] for at in indices]
    inputs |= {name: ours[at] for name, at in claim.gates.starts.items() if at not in claim.tracked}
    our_state, their_state = _starting(graph, claim, ours, theirs)
    our_outputs, our_next = graph.add(circuit, inputs | {SELECT: Aig.FALSE}, our_state)
    their_outputs, their_next = graph.add(circuit, inputs | {SELECT: Aig.TRUE}, their_state)
    for at in sorted(claim.tracked):
        graph.drive(ours[at], our_next[at])
    for at in sorted(claim.may_differ):
        graph.drive(theirs[at], their_next[at])
    outputs = {name: (our_outputs[name], their_outputs[name]) for name in circuit.outputs}
    shared = [(our_next[at], their_next[at]) for at in indices if at not in claim.may_differ]
    shared += [pair for name, pair in outputs.items() if name.startswith(CUT)]
    return graph, graph.either(
        graph.any_differ(shared), graph.both(released, graph.any_differ(outputs.values()))
    )


def _starting(graph: Aig, claim: Claim, ours: list[int], theirs: list[int]) -> tuple[list[int], list[int]]:
    """These latches, which start at 0, but with the values of `after_reset` in the first step."""
    if not claim.after_reset:
        return ours, theirs
    first, states = graph.once(Aig.TRUE) ^ 1, (list(ours), list(theirs))
    for at in sorted(claim.tracked):
        pair = claim.after_reset[at]
        values = {each: each if each <= Aig.TRUE else graph.input(_rank(claim, at)) for each in pair}
        for state, literal in zip(states, pair, strict=True):
            state[at] = graph.either(state[at], graph.both(first, values[literal]))
    return states


def _rank(claim: Claim, key: int | str) -> Rank:
    """Narrow registers steer wide ones, so come first. Bits of equal weight belong together."""
    if isinstance(key, str):
        return _rank(claim, claim.gates.starts[key]) if key in claim.gates.starts else (False, 0)
    return (
        (key in claim.may_differ, claim.gates.widths[key], -claim.gates.bits[key])
        if key in claim.gates.bits
        else ()
    )
