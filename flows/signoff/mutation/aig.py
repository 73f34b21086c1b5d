"""And-inverter graphs in the AIGER format: enough to join two copies of a circuit into a miter.

A signal is a literal: twice its node's number, plus 1 if inverted. Latches start at 0.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Circuit:
    inputs: dict[str, int]
    latches: list[list[int]]
    """Each one's literal, and that of its next state."""
    outputs: list[int]
    gates: list[list[int]]
    """Each one's literal, and those of its two inputs, which come earlier."""


def read_aiger(text: str) -> Circuit:
    """From the ASCII form. An input with no symbol is named by its number."""
    header, *lines = text.splitlines()
    rest = iter(lines)
    inputs, latches, outputs, gates = (
        [[int(word) for word in next(rest).split()] for _ in range(int(count))]
        for count in header.split()[2:6]
    )
    symbols = {line.split()[0]: line.split()[1] for line in rest if line.startswith("i")}
    named = {symbols.get(f"i{index}", str(index)): literal for index, [literal] in enumerate(inputs)}
    if len(named) != len(inputs) or any(latch[2:] not in ([], [0]) for latch in latches):
        raise ValueError("expected inputs with distinct names, and latches that start at 0")
    return Circuit(named, [latch[:2] for latch in latches], [literal for [literal] in outputs], gates)


class Aig:
    FALSE, TRUE = 0, 1

    def __init__(self) -> None:
        self._last = 0
        self._inputs: list[int] = []
        self._latches: dict[int, int] = {}
        self._gates: dict[int, tuple[int, int]] = {}

    def _node(self) -> int:
        self._last += 2
        return self._last

    def input(self) -> int:
        self._inputs.append(self._node())
        return self._last

    def latch(self) -> int:
        self._latches[self._node()] = Aig.FALSE
        return self._last

    def drive(self, latch: int, next_state: int) -> None:
        self._latches[latch] = next_state

    def both(self, left: int, right: int) -> int:
        self._gates[self._node()] = left, right
        return self._last

    def either(self, left: int, right: int) -> int:
        return self.both(left ^ 1, right ^ 1) ^ 1

    def once(self, condition: int) -> int:
        """True from the step after the first in which the condition holds."""
        seen = self.latch()
        self.drive(seen, self.either(seen, condition))
        return seen

    def any_differ(self, pairs: Iterable[tuple[int, int]]) -> int:
        differs = Aig.FALSE
        for left, right in pairs:
            differs = self.either(
                differs, self.either(self.both(left, right ^ 1), self.both(left ^ 1, right))
            )
        return differs

    def add(
        self, circuit: Circuit, inputs: Mapping[str, int], latches: Sequence[int]
    ) -> tuple[list[int], list[int]]:
        """Copy a circuit's logic in, on these inputs and latches. Gives its outputs and its next state."""
        nodes = {0: Aig.FALSE} | {literal: inputs[name] for name, literal in circuit.inputs.items()}
        nodes |= {literal: latch for (literal, _), latch in zip(circuit.latches, latches, strict=True)}

        def ours(literal: int) -> int:
            return nodes[literal & ~1] ^ literal & 1

        for literal, left, right in circuit.gates:
            nodes[literal] = self.both(ours(left), ours(right))
        return [ours(literal) for literal in circuit.outputs], [ours(state) for _, state in circuit.latches]

    def encode(self, output: int) -> bytes:
        """The binary form, which numbers inputs first, then latches, then gates."""
        order = [0, *self._inputs, *self._latches, *self._gates]
        nodes = {literal: 2 * index for index, literal in enumerate(order)}

        def renumbered(literal: int) -> int:
            return nodes[literal & ~1] | literal & 1

        header = f"aig {len(order) - 1} {len(self._inputs)} {len(self._latches)} 1 {len(self._gates)}"
        lines = [header, *(str(renumbered(literal)) for literal in [*self._latches.values(), output]), ""]
        data = bytearray("\n".join(lines).encode())
        for literal, operands in self._gates.items():
            low, high = sorted(map(renumbered, operands))
            for delta in (nodes[literal] - high, high - low):
                while delta > 0x7F:
                    data.append(0x80 | delta & 0x7F)
                    delta >>= 7
                data.append(delta)
        return bytes(data)
