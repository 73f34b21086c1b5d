"""The plan's random tests on many seeds. Each seed is also another start state and clock phase."""

from ledverif.flows.signoff.plan import select
from ledverif.flows.signoff.runs import CaseFailedError, run_once
from ledverif.flows.signoff.signoff import Signoff
from ledverif.flows.toolchain.build import build
from ledverif.flows.toolchain.design import design_for
from ledverif.models.errors import InputError
from ledverif.scoreboards.metric import Item, Metric, State
from ledverif.tb.case import SIMULATORS, Case, Job


def soak(signoff: Signoff) -> list[Metric]:
    if not (cases := select(signoff.plan.soak, signoff.cases)):
        raise InputError(f"{signoff.folder / 'testplan.toml'}: soak selects no test")
    by_build: dict[tuple[str, str], list[Case]] = {}
    for case in cases:
        parameters = sorted(design_for(signoff.chip, case).parameters.items())
        by_build.setdefault((min(case.simulators, key=SIMULATORS.index), repr(parameters)), []).append(case)
    group = f"Seeds of {', '.join(signoff.plan.soak)}"

    def run_seed(seed: int) -> Item:
        try:
            for (simulator, _), together in by_build.items():
                program = build(design_for(signoff.chip, together[0], signoff.rtl), simulator)
                run_once(signoff, program, Job(signoff.chip.name, together, seed), lambda *_: None)
        except CaseFailedError as error:
            return Item(group, str(seed), State.HOLE, str(error))
        return Item(group, str(seed), State.MET)

    first = signoff.settings.seed + 1
    return [Metric("soak", signoff.map("soak", run_seed, range(first, first + signoff.settings.seeds)))]
