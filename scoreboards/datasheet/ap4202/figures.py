"""The AP4202 datasheet's figures and tables."""

from dataclasses import dataclass

from ledverif.models.units import MS, NS, US, S

CHANNELS = ("LEDR2", "LEDG2", "LEDB2", "LEDR1", "LEDG1", "LEDB1", "LEDR0", "LEDG0", "LEDB0")
"""In the order in which data is sent. A channel's number is its place here."""
ADDRESS_PINS = ("A0", "A1", "A2", "A3", "A4")
FULL = 255
CHAIN_BITS = 72

NORMAL, UNREFLECTED, LATCH = 0b1010, 0b1011, 0b0000
TABLE8_NORMAL, TABLE8_UNREFLECTED = 0b0010, 0b0011
INSTRUCTION_BITS = 4
COMMAND_BITS = 16

Layout = tuple[tuple[int, ...], ...]
"""The channels that each byte of a command's data is for."""
EVERY_CHANNEL = tuple(range(len(CHANNELS)))
ALL: Layout = tuple((channel,) for channel in EVERY_CHANNEL)
RGB_SETS: dict[int, Layout] = {0b0000: ALL[6:], 0b0001: ALL[3:6], 0b0010: ALL[:3]}
COLOURS: dict[int, Layout] = {0b1001: ALL[0::3], 0b1010: ALL[1::3], 0b1011: ALL[2::3]}
SAME_SETS, SAME_LEVEL = 0b1100, 0b1101
LINES: dict[int, Layout] = {
    **RGB_SETS,
    **COLOURS,
    SAME_SETS: (EVERY_CHANNEL[0::3], EVERY_CHANNEL[1::3], EVERY_CHANNEL[2::3]),
    SAME_LEVEL: (EVERY_CHANNEL,),
}
"""Table 5. The other line addresses are prohibited."""

TOLERANCE = 0.1
PERIODS = {0: (546 * US * 0.9, S / 1830 * 1.1), 1: (364 * US * 0.9, S / 2745 * 1.1)}
"""The shortest and the longest PWM period, by PWMSET. Table 3 rounds both the period and the rate."""
SETTING_ERROR = 1
START_UP = 3 * MS
"""t1 and t2."""
RETRY = 300 * MS
RETRIES = 3
RXD_DELAY, SO_DELAY, RELEASE_DELAY = 80 * NS, 50 * NS, 250 * NS
FEW_CYCLES = 10 * US
"""Ours: what a chip may need to take a pin or a command over to its oscillator."""


@dataclass(frozen=True)
class BusTiming:
    """The least times that a host must keep."""

    period: int
    pulse: int
    data_setup: int
    data_hold: int
    strobe_high: int
    strobe_setup: int = 50 * NS
    strobe_hold: int = 70 * NS


SCI_TIMING = BusTiming(200 * NS, 60 * NS, data_setup=50 * NS, data_hold=70 * NS, strobe_high=100 * NS)
CASCADE_TIMING = BusTiming(100 * NS, 40 * NS, data_setup=25 * NS, data_hold=40 * NS, strobe_high=2 * US)
