"""AKM's AP4202: nine PWM channels behind an addressed serial port or a shift-register cascade."""

from ledverif.models.ap4202 import parts
from ledverif.models.ap4202.chain import CHAIN
from ledverif.models.ap4202.decoder import Ap4202Decoder, Load
from ledverif.models.ap4202.frame import SEND_ORDER, Frame, Instruction, Line
from ledverif.models.ap4202.loads import Loads
from ledverif.models.ap4202.model import Ap4202
from ledverif.models.ap4202.parts import overheated, under_voltage
from ledverif.models.ap4202.rules import RULES, SO_DELAY
from ledverif.models.ap4202.supply import BOOT_TIME
from ledverif.models.chip import Chip, Pin

__all__ = ["CHIP", "SEND_ORDER", "Frame", "Instruction", "Line", "Load", "overheated", "under_voltage"]

CHIP = Chip(
    name="ap4202",
    core="ap4202",
    inputs=(
        Pin("POR_N", "rst_ni", idle=1),
        Pin("SCK", "sck_i", aliases=("CLK", "SCK/CLK"), needed=True, strobe=True),
        Pin("CSB", "csb_i", idle=1, aliases=("LAT", "CSB/LAT"), needed=True, strobe=True, sampled_by="SCK"),
        Pin("TxD", "txd_i", aliases=("SI", "TxD/SI"), needed=True, sampled_by="SCK"),
        Pin("A0", "a_i", lsb=0, idle=1),
        Pin("A1", "a_i", lsb=1, idle=1),
        Pin("A2", "a_i", lsb=2, idle=1),
        Pin("A3", "a_i", lsb=3, idle=1, aliases=("CLRB", "A3/CLRB")),
        Pin("A4", "a_i", lsb=4, idle=1, aliases=("ENB", "A4/ENB")),
        Pin("SCIEN", "scien_i", idle=1),
        Pin("DRSET", "drset_i", idle=1),
        Pin("PWMSET", "pwmset_i"),
        Pin("UVLO", "uvlo_i"),
        Pin("TSD", "tsd_i"),
        Pin("OVERLOAD", "overload_i", width=9),
    ),
    outputs=(
        Pin("RxD", "rxd_o", aliases=("SO", "RxD/SO"), delay=SO_DELAY),
        Pin("RxD_OE", "rxd_oe_o", delay=SO_DELAY),
        Pin("LED", "led_o", width=9, bit_names=SEND_ORDER[::-1]),
        Pin("VDC1_EN", "vdc1_en_o"),
    ),
    reset="POR_N",
    model=Ap4202,
    chain=CHAIN,
    decoder=Ap4202Decoder,
    channels=parts.CHANNELS,
    currents=parts.currents,
    clock_hz=lambda parameters: 1_400_000,
    clock_tolerance=0.1,
    parameters={"TABLE8_CODES": 0, "BOOT_CYCLES": 3528, "RETRY_CYCLES": 420_000, "SO_ON_FALL": 0},
    optional_parameters=("SO_ON_FALL",),
    latencies=lambda parameters: {"update": 1, "pin": 2},
    latency_ranges={"update": range(4), "pin": range(5)},
    rules=RULES,
    parts=parts.PARTS,
    flags=parts.flags,
    check_parts=parts.check_parts,
    watcher=Loads,
    boot_time=BOOT_TIME,
)
