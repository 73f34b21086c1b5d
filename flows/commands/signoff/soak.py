"""The plan's random tests on many seeds. Each seed is also another start state and clock phase."""

from ledverif.flows.commands.signoff.measure import Item, Measure, State
from ledverif.flows.commands.signoff.plan import select
from ledverif.flows.commands.signoff.runs import CaseFailedError, run_once
from ledverif.flows.commands.signoff.subject import Subject
from ledverif.flows.toolchain.build import build
from ledverif.flows.toolchain.design import design_for
from ledverif.models.errors import InputError
from ledverif.tb.case import SIMULATORS, Case, Job


def soak(subject: Subject) -> list[Measure]:
    if not (cases := select(subject.plan.soak, subject.cases)):
        raise InputError(f"{subject.folder / 'testplan.toml'}: soak selects no test")
    by_build: dict[tuple[str, str], list[Case]] = {}
    for case in cases:
        parameters = sorted(design_for(subject.chip, case).parameters.items())
        by_build.setdefault((min(case.simulators, key=SIMULATORS.index), repr(parameters)), []).append(case)
    group = f"Seeds of {', '.join(subject.plan.soak)}"

    def run_seed(seed: int) -> Item:
        try:
            for (simulator, _), together in by_build.items():
                program = build(design_for(subject.chip, together[0], subject.rtl), simulator)
                run_once(subject, program, Job(subject.chip.name, together, seed), lambda *_: None)
        except CaseFailedError as error:
            return Item(group, str(seed), State.HOLE, str(error))
        return Item(group, str(seed), State.MET)

    first = subject.settings.seed + 1
    return [Measure("soak", subject.map("soak", run_seed, range(first, first + subject.settings.seeds)))]
