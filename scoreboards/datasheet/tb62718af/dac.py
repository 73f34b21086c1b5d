"""The code that the host has asked of one DAC."""

from dataclasses import dataclass, field

import numpy as np

from ledverif.models.shift import Words
from ledverif.models.trace import Trace
from ledverif.scoreboards.datasheet.ledger import Ledger
from ledverif.scoreboards.datasheet.observation import Observation
from ledverif.scoreboards.datasheet.requirement import Requirement
from ledverif.scoreboards.datasheet.tb62718af import requirements as needs
from ledverif.scoreboards.datasheet.tb62718af.host import (
    PATIENCE,
)
from ledverif.scoreboards.datasheet.tb62718af.levels import ALWAYS, Case, Cause, hold_to
from ledverif.scoreboards.datasheet.tb62718af.registers import Held


@dataclass(frozen=True)
class Dac:
    held: Held
    latched: Words
    full: int
    requirement: Requirement
    enable: Trace = field(default_factory=lambda: ALWAYS)
    override: Requirement | None = None

    @property
    def code(self) -> Trace:
        return Trace.combine(
            lambda on, code: np.where(on, code, self.full), self.enable, self.held.trace(self.latched)
        )

    def hold(self, seen: Observation, ledger: Ledger, name: str, actual: Trace) -> None:
        code = self.code
        cases = [
            Case(self.enable.map(np.logical_not), code, self.override),
            Case(self.held.trace(self.held.from_reset), code, needs.RESET_CURRENTS, True),
            Case(ALWAYS, code, self.requirement),
        ]
        # Only changes are causes, so that latching the same data again gives a wrong code no more time.
        hold_to(seen, ledger, name, actual, cases, [Cause(np.append(0, code.times), PATIENCE)])
