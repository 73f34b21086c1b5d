"""Functional coverage, summed over the tests that pass."""

from collections import Counter

from ledverif.flows.signoff.observers import coverage_of
from ledverif.flows.signoff.runs import reference_runs
from ledverif.flows.signoff.signoff import Signoff
from ledverif.models.errors import InputError
from ledverif.scoreboards.metric import Item, Metric, State, met_if


def functional_coverage(signoff: Signoff) -> list[Metric]:
    if not (coverage := coverage_of(signoff.chip.core)):
        raise InputError(
            f"{signoff.folder / 'coverage.py'}: there is no such file; docs/signoff.md describes it"
        )
    runs = reference_runs(signoff)
    hits: Counter[tuple[str, str]] = Counter()
    errors: dict[str, str] = {}
    for run in runs:
        if run.sampled:
            hits += run.sampled.hits
            if run.sampled.error:
                errors.setdefault(run.sampled.error, run.case.name)

    items = []
    for point in coverage.points:
        group = f"{point.name}: {point.about}"
        items += [Item(group, label, met_if(hits[point.name, label])) for label in point.bins.values()]
        items += [
            Item(group, point.label(values), State.EXCUSED, why) for values, why in point.excluded.items()
        ]
    faults = [run.failure for run in runs if run.error]
    faults += [f"sampling fails in {case}:\n{error}" for error, case in errors.items()]
    return [Metric("functional", items, faults=faults)]
