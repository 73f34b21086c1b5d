"""What the die's temperature asks of the chip."""

from enum import IntEnum

import numpy as np

from ledverif.models.trace import Trace
from ledverif.scoreboards.datasheet.allowance import stretches
from ledverif.scoreboards.datasheet.sm8135b.figures import PATIENCE
from ledverif.scoreboards.datasheet.sm8135b.pins import Pins


class Heat(IntEnum):
    SAFE = 0
    HOT = 1
    """Above 170 °C."""
    COOLING = 2
    """It was, and is still above 150 °C."""
    UNSURE = 3
    """The chip may have shut down, or not."""


def heat_of(pins: Pins) -> Trace:
    """With no flags, the die is taken to be within its ratings."""
    above_170 = pins.input("ABOVE_170")
    above_150 = pins.input("ABOVE_150", otherwise=1)
    sure_of_150 = pins.observation.has("ABOVE_150")
    heat = Heat.UNSURE if sure_of_150 and not pins.observation.from_power_on else Heat.SAFE
    points = []
    for start, end in np.column_stack(stretches(pins.end, above_170, above_150)).tolist():
        brief = end - start < PATIENCE and end < pins.end
        if above_170.at(start):
            heat = Heat.UNSURE if brief and heat in (Heat.SAFE, Heat.UNSURE) else Heat.HOT
        elif not above_150.at(start):
            heat = Heat.UNSURE if brief and heat != Heat.SAFE else Heat.SAFE
        elif heat == Heat.HOT:
            heat = Heat.COOLING if sure_of_150 else Heat.UNSURE
        points.append((start, int(heat)))
    return Trace.from_points(points[0][1], points)
