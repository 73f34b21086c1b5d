"""And-inverter graphs in the AIGER format: enough to join two copies of a circuit into a miter.

A signal is a literal: twice its node's number, plus 1 if inverted. Latches start at 0.
"""

from collections.abc import Container, Iterable, Mapping, Sequence, Set
from dataclasses import dataclass

Rank = tuple[int, ...]
"""Sorts a signal among the variables of a decision diagram."""


@dataclass(frozen=True)
class Circuit:
    inputs: dict[str, int]
    latches: list[list[int]]
    """Each one's literal, and that of its next state."""
    outputs: dict[str, int]
    gates: list[list[int]]
    """Each one's literal, and those of its two inputs, which come earlier."""

    def joining(self, bits: Mapping[str, bool], name: str) -> "Circuit":
        """The same, with one new input in place of these. It drives those marked, and the rest are 0."""
        graph = Aig()
        inputs = {each: graph.input() for each in [name, *self.inputs] if each not in bits}
        latches = [graph.latch() for _ in self.latches]
        driven = {each: inputs[name] if marked else Aig.FALSE for each, marked in bits.items()}
        outputs, next_state = graph.add(self, inputs | driven, latches)
        pairs = [list(pair) for pair in zip(latches, next_state, strict=True)]
        return Circuit(inputs, pairs, outputs, [[gate, *operands] for gate, operands in graph.gates.items()])

    def influence(self, input_name: str, through: Set[int]) -> set[int]:
        """Those of these latches that an input can reach, by way of no other latch."""
        found: set[int] = set()
        while (fed := self.fed_by(input_name, found) & through) != found:
            found = fed
        return found

    def fed_by(self, input_name: str, latches: Iterable[int] = ()) -> set[int]:
        """The latches whose next state depends on an input, or on these latches."""
        nodes = {self.inputs[input_name], *(self.latches[at][0] for at in latches)}
        for gate, left, right in self.gates:
            if left & ~1 in nodes or right & ~1 in nodes:
                nodes.add(gate)
        return {at for at, (_, next_state) in enumerate(self.latches) if next_state & ~1 in nodes}

    def feeding(self, latches: Iterable[int]) -> set[int]:
        """The latches on which the next state of these depends."""
        nodes = {self.latches[at][1] & ~1 for at in latches}
        for gate, left, right in reversed(self.gates):
            if gate in nodes:
                nodes |= {left & ~1, right & ~1}
        return {at for at, (literal, _) in enumerate(self.latches) if literal in nodes}


def read_aiger(text: str) -> Circuit:
    """From the ASCII form. A port with no symbol is named by its number."""
    header, *lines = text.splitlines()
    rest = iter(lines)
    inputs, latches, outputs, gates = (
        [[int(word) for word in next(rest).split()] for _ in range(int(count))]
        for count in header.split()[2:6]
    )
    symbols = {line.split()[0]: line.split()[1] for line in rest if line.startswith(("i", "o"))}
    ins, outs = (
        {symbols.get(f"{kind}{index}", str(index)): literal for index, [literal] in enumerate(ports)}
        for kind, ports in (("i", inputs), ("o", outputs))
    )
    if len(ins) + len(outs) != len(inputs) + len(outputs) or any(
        latch[2:] not in ([], [0]) for latch in latches
    ):
        raise ValueError("expected ports with distinct names, and latches that start at 0")
    return Circuit(ins, [latch[:2] for latch in latches], outs, gates)


class Aig:
    FALSE, TRUE = 0, 1

    def __init__(self) -> None:
        self._last = 0
        self._inputs: list[int] = []
        self.ranks: dict[int, Rank] = {}
        """Of each input and latch."""
        self.latches: dict[int, int] = {}
        self.gates: dict[int, tuple[int, int]] = {}
        self._known: dict[tuple[int, int], int] = {}

    def _node(self) -> int:
        self._last += 2
        return self._last

    def input(self, rank: Rank = ()) -> int:
        self._inputs.append(self._node())
        self.ranks[self._last] = rank
        return self._last

    def latch(self, rank: Rank = ()) -> int:
        self.latches[self._node()] = Aig.FALSE
        self.ranks[self._last] = rank
        return self._last

    def drive(self, latch: int, next_state: int) -> None:
        self.latches[latch] = next_state

    def both(self, left: int, right: int) -> int:
        """Equal gates are made once, so two copies share whatever a fault cannot reach."""
        low, high = sorted((left, right))
        if low in (Aig.FALSE, high ^ 1):
            return Aig.FALSE
        if low in (Aig.TRUE, high):
            return high
        if (low, high) not in self._known:
            self._known[low, high] = self._node()
            self.gates[self._last] = low, high
        return self._known[low, high]

    def either(self, left: int, right: int) -> int:
        return self.both(left ^ 1, right ^ 1) ^ 1

    def once(self, condition: int) -> int:
        """True from the step after the first in which the condition holds."""
        seen = self.latch()
        self.drive(seen, self.either(seen, condition))
        return seen

    def unlike(self, left: int, right: int) -> int:
        return self.either(self.both(left, right ^ 1), self.both(left ^ 1, right))

    def any_differ(self, pairs: Iterable[tuple[int, int]]) -> int:
        differs = Aig.FALSE
        for left, right in pairs:
            differs = self.either(differs, self.unlike(left, right))
        return differs

    def add(
        self, circuit: Circuit, inputs: Mapping[str, int], latches: Sequence[int]
    ) -> tuple[dict[str, int], list[int]]:
        """Copy a circuit's logic in, on these inputs and latches. Gives its outputs and its next state."""
        nodes = {0: Aig.FALSE} | {literal: inputs[name] for name, literal in circuit.inputs.items()}
        nodes |= {literal: latch for (literal, _), latch in zip(circuit.latches, latches, strict=True)}

        def ours(literal: int) -> int:
            return nodes[literal & ~1] ^ literal & 1

        for literal, left, right in circuit.gates:
            nodes[literal] = self.both(ours(left), ours(right))
        outputs = {name: ours(literal) for name, literal in circuit.outputs.items()}
        return outputs, [ours(state) for _, state in circuit.latches]

    def cone(self, literals: Iterable[int], ends: Container[int] = ()) -> set[int]:
        """The nodes on which these signals depend, at any step, looking no further back than `ends`."""
        found: set[int] = set()
        waiting = list(literals)
        while waiting:
            if (node := waiting.pop() & ~1) not in found:
                found.add(node)
                if node not in ends:
                    waiting += [self.latches[node]] if node in self.latches else self.gates.get(node, [])
        return found

    def alternatives(self, literal: int) -> list[int]:
        """The signals of which this one is the OR."""
        found, waiting = [], [literal]
        while waiting:
            if (literal := waiting.pop()) ^ 1 in self.gates:
                waiting += [operand ^ 1 for operand in self.gates[literal ^ 1]]
            else:
                found.append(literal)
        return found

    def wide_logic(self, most: int) -> set[int]:
        """The gates that depend on more than so many inputs, and on no latch but the first step's mark."""
        inputs = {node: 1 << index for index, node in enumerate(self._inputs)}
        inputs |= {latch: 0 for latch, next_state in self.latches.items() if next_state == Aig.TRUE}
        for gate, (left, right) in self.gates.items():
            if left & ~1 in inputs and right & ~1 in inputs:
                inputs[gate] = inputs[left & ~1] | inputs[right & ~1]
        return {node for node, mask in inputs.items() if mask.bit_count() > most}

    def encode(self, output: int) -> bytes:
        """All that the output depends on, in the binary form: inputs first, then latches, then gates."""
        cone = self.cone([output])
        inputs, latches, gates = (
            [node for node in kind if node in cone] for kind in (self._inputs, self.latches, self.gates)
        )
        order = [0, *inputs, *latches, *gates]
        nodes = {literal: 2 * index for index, literal in enumerate(order)}

        def renumbered(literal: int) -> int:
            return nodes[literal & ~1] | literal & 1

        header = f"aig {len(order) - 1} {len(inputs)} {len(latches)} 1 {len(gates)}"
        lines = [
            header,
            *(str(renumbered(self.latches[latch])) for latch in latches),
            str(renumbered(output)),
            "",
        ]
        data = bytearray("\n".join(lines).encode())
        for literal in gates:
            low, high = sorted(map(renumbered, self.gates[literal]))
            for delta in (nodes[literal] - high, high - low):
                while delta > 0x7F:
                    data.append(0x80 | delta & 0x7F)
                    delta >>= 7
                data.append(delta)
        return bytes(data)
