"""Panasonic AN30259A and AN30259C: three LED channels with a fade engine, on I²C."""

from ledverif.models.an30259.chain import CHAIN
from ledverif.models.an30259.lights import TRUE_TIME, currents
from ledverif.models.an30259.model import PinModel
from ledverif.models.an30259.registers import CHANNELS
from ledverif.models.an30259.responder import BusResponder
from ledverif.models.an30259.sketch import An30259
from ledverif.models.chip import Chip, Pin
from ledverif.models.i2c.decoder import I2cDecoder
from ledverif.models.i2c.rules import fast_mode_rules
from ledverif.models.i2c.target import filter_cycles

__all__ = ["CHIP", "An30259"]

CHIP = Chip(
    name="an30259a",
    core="an30259",
    inputs=(
        Pin("POR_N", "rst_ni", idle=1),
        Pin("SCL", "scl_i", idle=1, needed=True),
        Pin("SDA", "sda_i", idle=1, needed=True),
        Pin("ADSEL1", "adsel_i", lsb=0),
        Pin("ADSEL2", "adsel_i", lsb=1),
        Pin("CLKPWM", "clkpwm_i"),
    ),
    outputs=(
        Pin("SDA_OE", "sda_oe_o", follows=("SCL", "POR_N")),
        Pin("CLKPWM_OUT", "clkpwm_o"),
        Pin("CLKPWM_OE", "clkpwm_oe_o"),
        *(Pin(name, "led_o", lsb=index) for index, name in enumerate(CHANNELS)),
        *(Pin(f"{name}CC", "current_o", lsb=8 * index, width=8) for index, name in enumerate(CHANNELS)),
        Pin("IMAX", "imax_o", width=2),
    ),
    reset="POR_N",
    model=PinModel,
    responder=BusResponder,
    chain=CHAIN,
    decoder=I2cDecoder,
    channels=CHANNELS,
    currents=currents,
    clock_hz=lambda parameters: parameters["CLK_HZ"],
    clock_tolerance=0.2,
    parameters={"CLK_HZ": 12_000_000, **TRUE_TIME},
    latencies=lambda parameters: {
        "bus": filter_cycles(parameters["CLK_HZ"]) + 2,
        "write": 1,
        "pin": 2,
        "led": 1,
    },
    latency_ranges={"bus": range(1, 10), "write": range(17), "pin": range(17), "led": range(17)},
    rules=fast_mode_rules(reset="POR_N"),
)
