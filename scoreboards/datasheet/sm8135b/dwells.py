"""The boost mode while the LEDs are lit, as the stretches for which it stays the same."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ledverif.models.trace import UNKNOWN, Times, Trace, Values
from ledverif.scoreboards.datasheet.allowance import stretches, widened
from ledverif.scoreboards.datasheet.sm8135b.figures import OFF, PATIENCE, SOFT_START_MAX, X1, X1_5
from ledverif.scoreboards.datasheet.sm8135b.outputs import Outputs
from ledverif.scoreboards.datasheet.sm8135b.pins import all_of, any_of, negated


@dataclass(frozen=True)
class Dwells:
    """One entry for each stretch. The mode is `UNKNOWN` where the LEDs are not surely lit."""

    pin: str
    """MODE, or else PUMP, with which ×2 reads as ×1.5."""
    trace: Trace
    starts: Times
    ends: Times
    modes: Values
    previous: Values
    following: Values

    @property
    def lengths(self) -> Times:
        return self.ends - self.starts

    @property
    def stepped_up(self) -> Values:
        """Which of them end in a step up."""
        up: Values = (self.modes != UNKNOWN) & (self.following > self.modes)
        return up

    @property
    def were_reset(self) -> Values:
        """Which of them end in a mode reset. A step down just after the LEDs light ends soft start."""
        starting = (self.previous == UNKNOWN) & (self.lengths < SOFT_START_MAX)
        down: Values = (self.following != UNKNOWN) & (self.following < self.modes) & ~starting
        return down

    @property
    def follow_reset(self) -> Values:
        return np.append(False, self.were_reset[:-1])


def dwells_of(outputs: Outputs) -> Dwells | None:
    pins = outputs.pins
    lit = outputs.bright_count
    if pins.light is not None:
        lit = any_of((lit, all_of(pins.light, negated(outputs.dark_count))))
    lit = all_of(lit, outputs.lit_phase, negated(outputs.rewired))
    if pins.mode is not None:
        pin, mode = "MODE", pins.mode
    elif pins.pumping is not None:
        pin, mode = "PUMP", pins.pumping.map(lambda running: np.where(running, X1_5, X1))
        # The pump's last edge comes a little before the LEDs go out, or the capture ends.
        lit = all_of(lit, Trace.of(1, [pins.end], [0]))
        lit = negated(widened(negated(lit), 0, PATIENCE))
    else:
        return None
    trace = Trace.combine(lambda mode, lit: np.where((lit != 0) & (mode != OFF), mode, UNKNOWN), mode, lit)
    starts, ends = stretches(pins.end, trace)
    modes = trace.at(starts)
    return Dwells(
        pin, trace, starts, ends, modes, np.append(UNKNOWN, modes[:-1]), np.append(modes[1:], UNKNOWN)
    )
