"""Whether a graph's output can ever rise, by visiting every state, on binary decision diagrams.

A timer's states lie thousands of steps deep, out of a SAT solver's sight, but each step is cheap here.
"""

from collections.abc import Iterable
from functools import reduce

from oxidd.bdd import BDDFunction, BDDManager
from oxidd.util import BooleanOperator, DDMemoryError

from ledverif.flows.signoff.mutation.aig import Aig

_MOST_NODES = 200_000
"""In any one diagram."""
_MOST_WORK = 6_000_000
"""Nodes, summed over the diagrams that are made."""
_MOST_STEPS = 20_000
_ROOM = 1 << 23


class _TooHardError(Exception):
    pass


def can_rise(graph: Aig, output: int) -> bool | None:
    """None if that takes too much work."""
    try:
        return _Machine(graph, output).can_rise()
    except (_TooHardError, DDMemoryError):
        return None


class _Machine:
    """An input is one variable. A latch is two: now, and next."""

    def __init__(self, graph: Aig, output: int) -> None:
        self._graph, self._output = graph, output
        self._manager = BDDManager(_ROOM, 1 << 20, 1)
        self._cone = graph.cone(output)
        self._variables = {
            node: self._manager.add_vars(2 if node in graph.latches else 1)
            for node in sorted(graph.ranks, key=graph.ranks.__getitem__)
            if node in self._cone
        }
        self._latches = [node for node in self._variables if node in graph.latches]
        self._work = 0

    def can_rise(self) -> bool:
        step, bad = self._step_and_bad_states()
        now = [self._manager.var(self._variables[latch][0]) for latch in self._latches]
        next_to_now = BDDFunction.make_substitution(
            (self._variables[latch][1], level) for latch, level in zip(self._latches, now, strict=True)
        )
        old = self._all(now)
        reached = fresh = self._all(~level for level in now)
        for _ in range(_MOST_STEPS):
            if (fresh & bad).satisfiable():
                return True
            following = fresh.apply_exists(BooleanOperator.AND, step, old).substitute(next_to_now)
            fresh = self._counted(following & ~reached)
            if not fresh.satisfiable():
                return False
            reached |= fresh
        raise _TooHardError

    def _step_and_bad_states(self) -> tuple[BDDFunction, BDDFunction]:
        graph, manager = self._graph, self._manager
        values = {node: manager.var(own[0]) for node, own in self._variables.items()}
        inputs = [level for node, level in values.items() if node not in graph.latches]
        values[Aig.FALSE] = manager.false()

        def value(literal: int) -> BDDFunction:
            return ~values[literal ^ 1] if literal & 1 else values[literal]

        for gate, (left, right) in graph.gates.items():
            if gate in self._cone:
                values[gate] = self._counted(value(left) & value(right))
        step = self._all(
            value(graph.latches[latch]).equiv(manager.var(self._variables[latch][1]))
            for latch in self._latches
        )
        bad = value(self._output)
        # One at a time, since the work is counted only between operations.
        for level in reversed(inputs):
            step, bad = self._counted(step.exists(level)), self._counted(bad.exists(level))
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
