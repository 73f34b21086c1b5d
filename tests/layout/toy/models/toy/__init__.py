import numpy as np

from ledverif.models.chip import Chip, Pin
from ledverif.models.trace import Trace


class Toy:
    def __init__(self, setup):
        self.warnings = []

    def advance(self, inputs):
        return {"LED": Trace.combine(np.minimum, inputs["POR_N"], inputs["EN"])}


class NoBus:
    def feed(self, pins):
        return []


CHIP = Chip(
    name="toy",
    core="toy",
    inputs=(Pin("POR_N", "rst_ni", idle=1), Pin("EN", "en_i", needed=True)),
    outputs=(Pin("LED", "led_o"),),
    reset="POR_N",
    model=Toy,
    decoder=NoBus,
    channels=("LED",),
    currents=lambda pins, parts: {"LED": pins["LED"].map(lambda lit: 7.5 * lit)},
)
