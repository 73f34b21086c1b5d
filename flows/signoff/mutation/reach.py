"""Whether a graph's output can ever rise, by visiting every state, on binary decision diagrams.

A timer's states lie thousands of steps deep, out of a SAT solver's sight, but each step is cheap here.
"""

from collections.abc import Iterable, Mapping
from functools import reduce

from oxidd.bdd import BDDFunction, BDDManager, BDDSubstitution
from oxidd.util import BooleanOperator, DDMemoryError

from ledverif.flows.signoff.mutation.aig import Aig

_MOST_NODES = 600_000
"""In any one diagram."""
_MOST_WORK = 30_000_000
"""Nodes, summed over the diagrams that are made."""
_SINGLE_STEPS = 20_000
"""After these, each step goes twice as far as the last."""
_MOST_TO_WALK = 200_000
"""Steps, where they are not doubled."""
_MOST_TO_DOUBLE = 20_000
"""Nodes in a step. Doubling is one operation, whose work can reach the square of this."""
_MOST_INPUTS = 20
"""Logic of more inputs than this, and of no latch, is taken as free: a register file's read port."""
_ROOM = 1 << 23
_NOW, _BETWEEN, _NEXT = range(3)


class _TooHardError(Exception):
    pass


def can_rise(graph: Aig, output: int, *, doubling: bool) -> bool | None:
    """None if that takes too much work. False is a proof; True may rest on logic that was taken as free."""
    try:
        return _Machine(graph, output).can_rise(doubling)
    except (_TooHardError, DDMemoryError):
        return None


class _Machine:
    """An input is one variable. A latch is three: now, next, and between the two."""

    def __init__(self, graph: Aig, output: int) -> None:
        self._graph, self._causes = graph, graph.alternatives(output)
        self._manager = BDDManager(_ROOM, 1 << 20, 1)
        free = graph.wide_logic(_MOST_INPUTS)
        self._cone = graph.cone(self._causes, free)
        leaves = [*sorted(graph.ranks, key=graph.ranks.__getitem__), *sorted(free)]
        self._variables = {
            node: self._manager.add_vars(3 if node in graph.latches else 1)
            for node in leaves
            if node in self._cone
        }
        self._latches = [node for node in self._variables if node in graph.latches]
        self._work = 0

    def can_rise(self, doubling: bool) -> bool:
        step, bad = self._step_and_bad_states()
        old, next_to_now = self._all(self._state(_NOW)), self._renaming({_NEXT: _NOW})
        reached = fresh = self._all(~level for level in self._state(_NOW))
        for turn in range(_MOST_TO_WALK):
            if (fresh & bad).satisfiable():
                return True
            if doubling and turn >= _SINGLE_STEPS:
                step, fresh = self._doubled(step & ~bad), reached
            following = fresh.apply_exists(BooleanOperator.AND, step, old).substitute(next_to_now)
            fresh = self._counted(following & ~reached)
            if not fresh.satisfiable():
                return False
            reached |= fresh
        raise _TooHardError

    def _doubled(self, step: BDDFunction) -> BDDFunction:
        """Two of these steps in one."""
        if step.node_count() > _MOST_TO_DOUBLE:
            raise _TooHardError
        first = step.substitute(self._renaming({_NEXT: _BETWEEN}))
        second = step.substitute(self._renaming({_NOW: _BETWEEN}))
        return self._counted(
            first.apply_exists(BooleanOperator.AND, second, self._all(self._state(_BETWEEN)))
        )

    def _state(self, when: int) -> list[BDDFunction]:
        return [self._manager.var(self._variables[latch][when]) for latch in self._latches]

    def _renaming(self, moves: Mapping[int, int]) -> BDDSubstitution:
        return BDDFunction.make_substitution(
            (self._variables[latch][old], self._manager.var(self._variables[latch][new]))
            for latch in self._latches
            for old, new in moves.items()
        )

    def _step_and_bad_states(self) -> tuple[BDDFunction, BDDFunction]:
        graph, manager = self._graph, self._manager
        values = {node: manager.var(own[0]) for node, own in self._variables.items()}
        inputs = [level for node, level in values.items() if node not in graph.latches]
        values[Aig.FALSE] = manager.false()

        def value(literal: int) -> BDDFunction:
            return ~values[literal ^ 1] if literal & 1 else values[literal]

        for gate, (left, right) in graph.gates.items():
            if gate in self._cone and gate not in values:
                values[gate] = self._counted(value(left) & value(right))
        step = self._all(
            value(graph.latches[latch]).equiv(following)
            for latch, following in zip(self._latches, self._state(_NEXT), strict=True)
        )
        # One at a time, since the work is counted only between operations.
        for level in reversed(inputs):
            if (without := step.exists(level)) != step:
                step = self._counted(without)
        bad, every_input = manager.false(), self._all(inputs)
        for cause in self._causes:
            bad = self._counted(bad | value(cause).exists(every_input))
        return step, bad

    def _all(self, terms: Iterable[BDDFunction]) -> BDDFunction:
        lowest_first = reversed(list(terms))
        return reduce(lambda done, term: self._counted(term & done), lowest_first, self._manager.true())

    def _counted(self, diagram: BDDFunction) -> BDDFunction:
        nodes = diagram.node_count()
        self._work += nodes
        if nodes > _MOST_NODES or self._work > _MOST_WORK:
            raise _TooHardError
        return diagram
