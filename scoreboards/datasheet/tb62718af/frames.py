"""A frame runs from a fall of BLANK to its rise, or to a reset. Each output has at most one pulse in it."""

from dataclasses import dataclass

import numpy as np

from ledverif.models.shift import Words
from ledverif.models.trace import UNKNOWN, Times, Trace
from ledverif.models.units import NS
from ledverif.scoreboards.datasheet.observation import Observation
from ledverif.scoreboards.datasheet.tb62718af import requirements as needs
from ledverif.scoreboards.datasheet.tb62718af.host import (
    CHANNELS,
    PATIENCE,
    Mask,
    any_between,
    control,
    next_from,
    overclocked,
    pwm_clock,
    spans,
    too_soon,
)
from ledverif.scoreboards.datasheet.tb62718af.levels import LONGEST_DELAY
from ledverif.scoreboards.datasheet.tb62718af.readings import Reading
from ledverif.scoreboards.datasheet.tb62718af.registers import PARALLEL, Register

START_COUNTS = 4
"""How long a chip may take to start its pulses. No figure is given; this leaves room for a synchroniser."""

CONTROL_WIDTH = 400 * NS
"""The shortest pulse on BLANK or LED TEST."""
_PWM_PERIOD = 100 * NS
_LATCH_TO_BLANK = 50 * NS


@dataclass(frozen=True)
class Frames:
    start: Times
    end: Times
    hidden: Times
    """When LED TEST or a shutdown first hides the pulses: `start` if from the outset, `end` if never."""
    greys: Words
    """A row a frame, a column an output. `UNKNOWN` where the host's data or timing leaves a doubt."""
    from_reset: Mask
    relatched: Times
    """The next latch of other greys."""
    lit: Times
    dark: Times
    """The first pulse on each output, as `greys`. It may lie beyond the frame, or at `NEVER`."""

    def during(self, chosen: Mask, end: Times | None = None) -> Trace:
        """1 in the chosen frames, or in the first part of each."""
        return spans(self.start[chosen], (self.end if end is None else end)[chosen])


def find_frames(seen: Observation, shutdown: Trace, reading: Reading) -> Frames:
    blank, reset = seen.pins["BLANK"], control(seen, "RESET")
    start = blank.falls()[reset.at(blank.falls()) == 1]
    in_mid_frame = not (seen.from_power_on or blank.initial) and reset.initial
    start = np.append(0, start) if in_mid_frame else start
    end = np.minimum(next_from(np.union1d(blank.rises(), reset.falls()), start), seen.end)

    greys, from_reset, relatched = _greys(seen, start, reading)
    clock = pwm_clock(seen)
    doubt = any_between(too_soon(seen, blank.times, CONTROL_WIDTH), start, end)
    doubt |= any_between(overclocked(seen, clock, _PWM_PERIOD), start, end)
    greys[doubt] = UNKNOWN

    hidden = end
    for override, wake in (control(seen, "LED_TEST"), LONGEST_DELAY), (shutdown, PATIENCE):
        already = (override.at(start) != 0) | any_between(override.falls(), start - wake, start)
        hidden = np.minimum(hidden, np.where(already, start, next_from(override.rises(), start)))

    outputs = [seen.pins.get(name, Trace.constant(0)) for name in CHANNELS]
    lit = [next_from(output.rises(), start) for output in outputs]
    dark = [next_from(output.falls(), at) for output, at in zip(outputs, lit, strict=True)]
    return Frames(
        start, end, hidden, greys, from_reset, relatched, np.column_stack(lit), np.column_stack(dark)
    )


def _greys(seen: Observation, start: Times, reading: Reading) -> tuple[Words, Mask, Times]:
    if not seen.has(*PARALLEL.pins):
        return np.full((len(start), len(CHANNELS)), UNKNOWN), np.zeros(len(start), bool), start
    held = Register(seen, PARALLEL, 0, reading).held
    row = held.times.searchsorted(start)
    greys = held.words[row] if needs.PARALLEL_ORDER in reading else held.words[row, ::-1]
    latches = held.times[(held.words[1:] != held.words[:-1]).any(axis=1) & ~held.from_reset[1:]]
    # A chip may take the greys as BLANK falls, or as the pulses start.
    ticks = pwm_clock(seen).rises()
    started = np.append(ticks, seen.end)[np.minimum(ticks.searchsorted(start) + START_COUNTS, len(ticks))]
    started = np.minimum(started, next_from(seen.pins["BLANK"].rises(), start))
    greys[any_between(latches, start - _LATCH_TO_BLANK + 1, started)] = UNKNOWN
    return greys, held.from_reset[row], next_from(latches, start)
