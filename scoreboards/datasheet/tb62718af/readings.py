"""Where the datasheet can be read in two ways, a chip is judged by the reading that suits it best."""

from collections.abc import Callable, Mapping
from copy import copy
from itertools import combinations

from ledverif.scoreboards.datasheet.ledger import Finding, Ledger
from ledverif.scoreboards.datasheet.requirement import Requirement, Verdict
from ledverif.scoreboards.datasheet.tb62718af.host import Sampling

Reading = frozenset[Requirement]
"""The open requirements that are read the other way. Ours is the empty set."""


def best_reading(
    ledger: Ledger,
    alternatives: Mapping[Requirement, str],
    judge: Callable[[Ledger, Reading], None],
    sampling: Sampling,
) -> Reading:
    """Enter the findings of the reading that fails least. `alternatives` says what each other way is."""
    trials: dict[Reading, Ledger] = {}

    def failures(reading: Reading) -> set[str]:
        if reading not in trials:
            trials[reading] = scratch(ledger)
            judge(trials[reading], reading)
        return {name for name, finding in trials[reading].findings.items() if finding.verdict is Verdict.FAIL}

    best: Reading = frozenset()
    failures(best)
    for count in range(1, len(alternatives) + 1):
        for reading in map(frozenset, combinations(alternatives, count)):
            if failures(best) and failures(reading) < failures(best):
                best = reading

    for requirement, other_way in alternatives.items():
        flipped = best ^ {requirement}
        if failures(flipped) > failures(best):
            breaches = [trials[flipped].findings[name].breach for name in failures(flipped) - failures(best)]
            when = min(breach.time for breach in breaches if breach)
            trials[best].holds(requirement, when, requirement not in best, other_way)
    enter(ledger, trials[best], sampling)
    return best


def scratch(ledger: Ledger) -> Ledger:
    """An empty ledger of the same run."""
    empty = copy(ledger)
    empty.findings = {name: Finding(finding.requirement) for name, finding in ledger.findings.items()}
    return empty


def enter(ledger: Ledger, trial: Ledger, sampling: Sampling) -> None:
    """Keep a trial's findings, unless they may come from pulses that the capture lost."""
    failed = any(finding.verdict is Verdict.FAIL for finding in trial.findings.values())
    if sampling is Sampling.FINE or (sampling is Sampling.MARGINAL and not failed):
        ledger.merge(trial)
        return
    for finding in trial.findings.values():
        if finding.verdict:
            ledger.unseen(finding.requirement, "the capture is too coarse to tell")
