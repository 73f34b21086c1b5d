"""The TB62718AF, judged by its datasheet alone."""

from dataclasses import replace

from ledverif.scoreboards.datasheet.ledger import Finding, Judge, Ledger
from ledverif.scoreboards.datasheet.observation import Observation
from ledverif.scoreboards.datasheet.tb62718af.cascade import judge_cascade
from ledverif.scoreboards.datasheet.tb62718af.currents import judge_currents
from ledverif.scoreboards.datasheet.tb62718af.host import CHANNELS, numbered
from ledverif.scoreboards.datasheet.tb62718af.outputs import judge_outputs
from ledverif.scoreboards.datasheet.tb62718af.protection import find_shutdown, judge_protection
from ledverif.scoreboards.datasheet.tb62718af.readings import scratch
from ledverif.scoreboards.datasheet.tb62718af.registers import PARALLEL, SERIAL
from ledverif.scoreboards.datasheet.tb62718af.requirements import REQUIREMENTS
from ledverif.scoreboards.datasheet.tb62718af.unprobed import guess_unprobed

__all__ = ["JUDGE"]

_PROBES = (
    *("BLANK", "PWMCLK", "RESET", "LED_TEST", *PARALLEL.pins, *CHANNELS),
    *(*SERIAL.pins, "SO_DATA", "DOE", *numbered("PO_DATA", 8), "BCEN"),
)


_PREFIXES = {"RESET": "reset.", "LED_TEST": "test."}


def _judge(seen: Observation, ledger: Ledger) -> None:
    guesses, trial = guess_unprobed(seen), scratch(ledger)
    _judge_all(replace(seen, pins={**seen.pins, **guesses}), trial)
    for pin, prefix in _PREFIXES.items():
        for name, finding in trial.findings.items():
            if pin in guesses and name.startswith(prefix):
                trial.findings[name] = Finding(finding.requirement, why_unseen=f"needs {pin}")
    ledger.merge(trial)


def _judge_all(seen: Observation, ledger: Ledger) -> None:
    shutdown = find_shutdown(seen)
    judge_cascade(seen, ledger)
    judge_currents(seen, ledger)
    judge_outputs(seen, ledger, shutdown)
    judge_protection(seen, ledger, shutdown)


JUDGE = Judge(lambda part: REQUIREMENTS, _judge, _PROBES)
