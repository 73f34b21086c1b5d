"""The short tests on many seeds, which set the start state and the clock's phase as well as any stimulus."""

from collections.abc import Sequence

from ledverif.flows.signoff.plan import select
from ledverif.flows.signoff.runs import CaseFailedError, run_once
from ledverif.flows.signoff.signoff import Signoff
from ledverif.flows.toolchain.build import Program, build
from ledverif.flows.toolchain.design import design_for
from ledverif.models.errors import InputError
from ledverif.scoreboards.metric import Item, Metric, State
from ledverif.tb.case import SIMULATORS, Case, Job

FIXED_SEEDS = 30
"""How many of the seeds the tests with no random stimulus get."""


def soak(signoff: Signoff) -> list[Metric]:
    if not (random := select(signoff.plan.soak, signoff.cases)):
        raise InputError(f"{signoff.folder / 'testplan.toml'}: soak selects no test")
    others = [case for case in signoff.cases if not case.long and case not in random]
    count = signoff.settings.seeds
    items = _soak(signoff, f"Seeds of {', '.join(signoff.plan.soak)}", random, count)
    if others:
        items += _soak(
            signoff, f"Seeds of the {len(others)} other short tests", others, min(count, FIXED_SEEDS)
        )
    return [Metric("soak", items)]


def _soak(signoff: Signoff, group: str, cases: Sequence[Case], count: int) -> list[Item]:
    """Each case has a process of its own, so that a failure repeats in `ledverif sim`."""

    def build_for(case: Case) -> Program:
        return build(design_for(signoff.chip, case, signoff.rtl), min(case.simulators, key=SIMULATORS.index))

    programs = signoff.map("builds", build_for, cases)

    def run_seed(seed: int) -> Item:
        try:
            for case, program in zip(cases, programs, strict=True):
                run_once(signoff, program, Job(signoff.chip.name, [case], seed), lambda *_: None)
        except CaseFailedError as error:
            return Item(group, str(seed), State.HOLE, str(error))
        return Item(group, str(seed), State.MET)

    first = signoff.settings.seed + 1
    return signoff.map("soak", run_seed, range(first, first + count))
