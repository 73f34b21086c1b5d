"""RESET and LED TEST are often strapped, so a capture may lack them. The outputs can show if they moved."""

import numpy as np

from ledverif.models.trace import Trace
from ledverif.scoreboards.datasheet.observation import Observation
from ledverif.scoreboards.datasheet.tb62718af.host import CHANNELS, any_between, next_from, pwm_clock, spans
from ledverif.scoreboards.datasheet.tb62718af.levels import LONGEST_DELAY


def guess_unprobed(seen: Observation) -> dict[str, Trace]:
    """A trace for each of the two that is missing, if all outputs moved together with no other cause."""
    outputs = [seen.pins[name] for name in CHANNELS if seen.has(name)]
    if seen.has("RESET", "LED_TEST") or not (outputs and seen.has("BLANK", "PWMCLK")):
        return {}
    reach = LONGEST_DELAY + seen.resolution
    blank, lit = seen.pins["BLANK"], Trace.combine(lambda *levels: sum(levels), *outputs)
    causes = np.union1d(pwm_clock(seen).times, blank.times)

    test = seen.pins.get("LED_TEST")
    if test is None:
        all_lit = lit.map(lambda count: count == len(outputs))
        starts = all_lit.rises()
        blanked = (blank.at(starts - reach) == 1) & (blank.at(starts) == 1)
        starts = starts[blanked | ~any_between(causes, starts - reach, starts)]
        test = spans(starts - reach, next_from(all_lit.falls(), starts) + reach)

    darkened = lit.falls()
    causes = np.union1d(causes, test.times)
    resets = darkened[~any_between(causes, darkened - reach, darkened + reach) & (blank.at(darkened) == 0)]
    # A reset too short to trust leaves every register unknown, which is all that a guess is worth.
    guesses = {"LED_TEST": test, "RESET": spans(resets - reach, resets - reach + 1).map(np.logical_not)}
    return {pin: trace for pin, trace in guesses.items() if len(trace) and not seen.has(pin)}
