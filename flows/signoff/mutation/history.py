"""Which tests to try first on a mutant. This affects the time taken, never the verdict."""

from collections import Counter
from dataclasses import dataclass, field

from ledverif.flows.signoff.mutation.netlist import Mutant


@dataclass
class History:
    tries: Counter[tuple[str, str]] = field(default_factory=Counter)
    catches: Counter[tuple[str, str]] = field(default_factory=Counter)
    """By case and source file, with "" for all files."""
    catchers: dict[str, str] = field(default_factory=dict)
    """The case that last caught each fault."""

    def note(self, mutant: Mutant, test: str, caught: bool) -> None:
        for key in ((test, ""), (test, mutant.file)):
            self.tries[key] += 1
            self.catches[key] += caught
        if caught:
            self.catchers[mutant.fault] = test

    def promise(self, mutant: Mutant, test: str, cost: float) -> float:
        """The chance of a catch for each cycle spent, judged mostly by other mutants of the same file."""
        if self.catchers.get(mutant.fault) == test:
            return 1.0
        chance = 0.3
        for key in ((test, ""), (test, mutant.file)):
            chance = (self.catches[key] + 2 * chance) / (self.tries[key] + 2)
        return chance / cost
