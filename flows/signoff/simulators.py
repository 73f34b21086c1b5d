"""The same seed on both simulators. Icarus starts from X, and the scoreboard fails any X on a pin."""

from ledverif.flows.signoff.runs import longest_first, run_case
from ledverif.flows.signoff.signoff import Signoff
from ledverif.scoreboards.metric import Item, Metric, State
from ledverif.tb.case import SIMULATORS, Case


def compare_simulators(signoff: Signoff) -> list[Metric]:
    def compare(case: Case) -> Item:
        group = str(case.function).split(":")[0].rpartition(".")[2]
        if set(case.simulators) != set(SIMULATORS):
            return Item(group, case.name, State.EXCUSED, f"Runs only in {case.simulators[0].title()}.")
        first, second = runs = [run_case(signoff, case, simulator) for simulator in SIMULATORS]
        if failures := [run.failure for run in runs if run.error]:
            return Item(group, case.name, State.HOLE, "\n".join(failures))
        if first.digest != second.digest:
            counts = " and ".join(f"{run.edges:,} in {run.simulator}" for run in runs)
            return Item(
                group, case.name, State.HOLE, f"it passes in both, but the pins differ; edges: {counts}"
            )
        return Item(group, case.name, State.MET, f"{first.edges:,} output edges, digest {first.digest[:12]}")

    return [Metric("simulators", signoff.map("both simulators", compare, longest_first(signoff.cases)))]
