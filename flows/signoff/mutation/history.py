"""Which tests to try first on a mutant. This affects the time taken, never the verdict."""

from collections import Counter
from dataclasses import dataclass, field

from ledverif.flows.signoff.mutation.netlist import Mutant
from ledverif.flows.signoff.runs import Run

_FORK_CYCLES = 30_000  # a trial's fixed cost


def cost(run: Run) -> int:
    """Of a replay, in clock cycles."""
    return run.cycles + run.case.chips * _FORK_CYCLES


@dataclass
class History:
    tries: Counter[tuple[str, str]] = field(default_factory=Counter)
    catches: Counter[tuple[str, str]] = field(default_factory=Counter)
    """By case and source file, with "" for all files."""
    catchers: dict[str, str] = field(default_factory=dict)
    """The case that last caught each fault."""

    def note(self, mutant: Mutant, run: Run, caught: bool) -> None:
        for key in ((run.case.name, ""), (run.case.name, mutant.file)):
            self.tries[key] += 1
            self.catches[key] += caught
        if caught:
            self.catchers[mutant.fault] = run.case.name

    def promise(self, mutant: Mutant, run: Run) -> float:
        """The chance of a catch for each cycle spent, judged mostly by other mutants of the same file."""
        if self.catchers.get(mutant.fault) == run.case.name:
            return 1.0
        chance = 0.3
        for key in ((run.case.name, ""), (run.case.name, mutant.file)):
            chance = (self.catches[key] + 2 * chance) / (self.tries[key] + 2)
        return chance / cost(run)
