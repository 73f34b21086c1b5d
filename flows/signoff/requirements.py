"""The test plan joined to the suite: as a check of names, and then with results."""

import re

from ledverif.flows.signoff.plan import Requirement, select
from ledverif.flows.signoff.proofs import formal_sources, prove_all
from ledverif.flows.signoff.runs import reference_runs
from ledverif.flows.signoff.signoff import Signoff
from ledverif.scoreboards.metric import Item, Metric, State, met_if


def check_plan(signoff: Signoff) -> list[Metric]:
    plan = signoff.plan
    text = "\n".join(path.read_text() for path in formal_sources(signoff))
    modules = re.findall(r"^\s*module\s+(\w+)", text, re.MULTILINE)
    faults = [f"no module in formal/*.sv is called {name}" for name in plan.proofs if name not in modules]
    faults += [f"soak: there is no test {name}" for name in plan.soak if not select([name], signoff.suite)]
    faults += ["the plan names no tests for the soak"] * (not plan.soak)
    items = []
    for entry in plan.requirements:
        mistakes = _mistakes(signoff, entry)
        items.append(Item(entry.source, entry.behaviour, met_if(not mistakes), "\n".join(mistakes)))
    return [Metric("plan", items, faults=faults)]


def trace_requirements(signoff: Signoff) -> list[Metric]:
    plan = signoff.plan
    runs = reference_runs(signoff)
    passed = {run.case.name for run in runs if not run.error}
    proved = {item.group for item in prove_all(signoff) if item.state is State.MET}
    items = []
    for entry in plan.requirements:
        cases = select(entry.tests, signoff.cases)
        problems = _mistakes(signoff, entry)
        problems += [f"{case.name} fails" for case in cases if case.name not in passed]
        problems += [f"{name} is not proved" for name in entry.proofs if name not in proved]
        if not (problems or cases or entry.proofs):
            problems.append("its tests are all long, and did not run")
        evidence = ", ".join([*entry.tests, *(f"{name} (proof)" for name in entry.proofs)])
        items.append(
            Item(entry.source, entry.behaviour, met_if(not problems), "\n".join(problems) or evidence)
        )
    items += [
        Item("Out of scope", f"{entry.subject} ({entry.source})", State.EXCUSED, entry.reason)
        for entry in plan.out_of_scope
    ]
    return [Metric("requirements", items, faults=[run.failure for run in runs if run.error])]


def _mistakes(signoff: Signoff, entry: Requirement) -> list[str]:
    mistakes = [f"there is no test {name}" for name in entry.tests if not select([name], signoff.suite)]
    mistakes += [f"there is no [proof.{name}]" for name in entry.proofs if name not in signoff.plan.proofs]
    return mistakes if entry.tests or entry.proofs else ["it names no test and no proof"]
