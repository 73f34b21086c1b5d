"""The TB62718AF, judged by its datasheet alone."""

from ledverif.scoreboards.datasheet.ledger import Judge, Ledger
from ledverif.scoreboards.datasheet.observation import Observation
from ledverif.scoreboards.datasheet.tb62718af.cascade import judge_cascade
from ledverif.scoreboards.datasheet.tb62718af.currents import judge_currents
from ledverif.scoreboards.datasheet.tb62718af.host import CHANNELS, numbered
from ledverif.scoreboards.datasheet.tb62718af.outputs import judge_outputs
from ledverif.scoreboards.datasheet.tb62718af.protection import find_shutdown, judge_protection
from ledverif.scoreboards.datasheet.tb62718af.registers import PARALLEL, SERIAL
from ledverif.scoreboards.datasheet.tb62718af.requirements import REQUIREMENTS

__all__ = ["JUDGE"]

_PROBES = (
    *("BLANK", "PWMCLK", "RESET", "LED_TEST", *PARALLEL.pins, *CHANNELS),
    *(*SERIAL.pins, "SO_DATA", "DOE", *numbered("PO_DATA", 8), "BCEN"),
)


def _judge(seen: Observation, ledger: Ledger) -> None:
    shutdown = find_shutdown(seen)
    judge_cascade(seen, ledger)
    judge_currents(seen, ledger)
    judge_outputs(seen, ledger, shutdown)
    judge_protection(seen, ledger, shutdown)


JUDGE = Judge(lambda part: REQUIREMENTS, _judge, _PROBES)
