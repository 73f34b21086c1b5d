"""What the AN30259A's and the AN30259C's datasheets ask. They differ only in how section 4 is numbered."""

from collections.abc import Sequence
from dataclasses import replace

from ledverif.scoreboards.datasheet.i2c import requirements as bus
from ledverif.scoreboards.datasheet.requirement import Requirement, Verdict

_PLACES = {
    "an30259a": {
        "constant": "Operation 4, Constant current lighting mode",
        "slope": "Operation 4, Slope lighting mode",
        "rise": "Operation 4, 1)",
        "fall": "Operation 4, 2)",
        "duties": "Operation 4, 3)",
        "gate": "Operation 4, 4)",
        "clock": "Operation 4, 5)",
    },
    "an30259c": {
        "constant": "Operation 4.1",
        "slope": "Operation 4.2",
        "rise": "Operation 4.3",
        "fall": "Operation 4.4",
        "duties": "Operation 4.5",
        "gate": "Operation 4.6",
        "clock": "Operation 4.7",
    },
}
_FORMAT = "Operation 1, 4) Data format"
_MAP = "Operation 2, Register map"
_DETAILS = "Operation 3"
_LIMITS = "Electrical characteristics"
_BUS_PLACES = {
    "modes": "Operation 1, 1) Basic Rules",
    "conditions": "Operation 1, 2) START and STOP conditions",
    "bytes": "Operation 1, 3) Transferring Data",
    "address": _FORMAT,
}
_OWN: list[Requirement] = []


def _stated(name: str, behaviour: str, source: str, allowed: str, unit: str = "") -> Requirement:
    _OWN.append(Requirement(name, behaviour, source, allowed, unit))
    return _OWN[-1]


def _open(name: str, behaviour: str, source: str, allowed: str, unit: str = "") -> Requirement:
    """Our reading of what is open, or a figure that is only typical."""
    _OWN.append(Requirement(name, behaviour, source, allowed, unit, Verdict.DIFFERS))
    return _OWN[-1]


DEFAULTS = _stated("registers.defaults", "Registers hold their defaults at power-on", _DETAILS, "the default")
READ_BACK = _stated("registers.read_back", "A register reads as it was written", _MAP, "the byte written")
UNUSED_BITS = _stated("registers.unused_bits", "Unused bits read as 0", _MAP, "0")
BURST_WRITE = _stated(
    "registers.continuous_write",
    "With bit 7 of the sub-address set, a write goes on to the next register",
    _FORMAT,
    "each byte in its register",
)
BURST_READ = _stated(
    "registers.continuous_read",
    "With bit 7 of the sub-address set, a read goes on to the next register",
    _FORMAT,
    "each register in turn",
)
LAST_SUB_ADDRESS = _stated(
    "registers.last_sub_address",
    "A read with no sub-address starts at the one last written",
    _FORMAT,
    "that register",
)
SOFT_RESET = _stated(
    "registers.soft_reset",
    "SRESET returns every register to its default",
    f"{_DETAILS}, SRESET",
    "the default",
)
RESET_CLEARS = _open(
    "registers.reset_clears", "SRESET, which is write-only, reads as 0", f"{_DETAILS}, SRESET", "0"
)
POINTER = _open(
    "registers.pointer",
    "The sub-address stays without bit 7, from read to read, and through SRESET",
    _FORMAT,
    "the same register",
)
PAST_THE_MAP = _open(
    "registers.past_the_map", "Past 14h, writes are dropped and reads give 0", _MAP, "no effect, and 0"
)
LATENCY = _open(
    "write.latency",
    "A write shows promptly",
    f"{_DETAILS} (no time is given)",
    "two PWM periods and eight clocks after its transfer",
)

OFF = _stated(
    "light.off", "A channel that is off is dark, in either mode", f"{_DETAILS}, LEDON", "dark throughout"
)
CONSTANT = _stated(
    "light.constant",
    "In constant current mode a channel is lit without a break",
    "{constant}",
    "lit throughout",
)
CURRENT = _stated(
    "current.value",
    "The current is LEDnCC times the step that IMAX sets",
    f"{_DETAILS}, LED*CC; {_LIMITS}, IMIN1, IMIN2, IMAX",
    "the table's code, or its current within 8 % or half a step",
)
CURRENT_TYPICAL = _open(
    "current.typical", "The current is the table's exactly", f"{_DETAILS}, LED*CC", "the table's current"
)
CURRENT_STEP = _stated(
    "current.step",
    "One code more adds a little current, at IMAX = 01",
    f"{_LIMITS}, ISTEP",
    "0 to 0.18 mA",
    "mA",
)
CURRENT_MATCH = _stated(
    "current.match", "The channels match at 12.8 mA", f"{_LIMITS}, IMATCH", "within 5 % of their mean", "%"
)

PWM_RATE = _stated(
    "pwm.rate",
    "The PWM runs at 1/128 of the oscillator's rate",
    f"{_LIMITS}, fOSC; {_DETAILS}, LED1SLP",
    "15 to 22.5 kHz",
    "kHz",
)
PWM_PULSES = _stated(
    "pwm.pulses",
    "In slope mode a channel gives one pulse a period, unless its duty is 0",
    "{slope}",
    "none missing, extra or out of place",
)
DUTY_MAX = _stated(
    "duty.max", "A fade peaks at DUTYMAX", f"{_DETAILS}, DUTYMAX1", "8n + 7 clocks of 128", "clocks"
)
DUTY_MIN = _stated(
    "duty.min",
    "A fade starts from, and returns to, DUTYMIN",
    f"{_DETAILS}, DUTYMIN1",
    "8n clocks of 128",
    "clocks",
)
DUTY_MID = _stated(
    "duty.mid",
    "The step time changes at DUTYMID",
    f"{_DETAILS}, DUTYMID1; {{duties}}",
    "at 8n + 7 of 128, which lasts a step of either slope or of both",
    "periods",
)
DIRECTION = _stated(
    "fade.direction",
    "The duty rises through slopes 1 and 2, and falls through 3 and 4",
    "{duties}",
    "no turning back",
)
STEP = _stated(
    "fade.step",
    "In each slope, a step of the duty lasts 75 × DT periods",
    f"{_DETAILS}, SLP1DT1 to SLP1DT4",
    "75 periods to a unit of DT",
    "periods",
)
FASTEST_STEP = _stated(
    "fade.fastest_step",
    "With DT = 0, a step lasts one period",
    f"{_DETAILS}, SLP1DT1 to SLP1DT4",
    "1 period",
    "periods",
)
RISE_TIME = _stated(
    "fade.rise_time",
    "Slopes 1 and 2 take TT1 together",
    f"{_DETAILS}, LED1SLP; {{rise}}",
    "9375 periods to a unit, give or take the first step",
    "periods",
)
FALL_TIME = _stated(
    "fade.fall_time",
    "Slopes 3 and 4 take TT2 together",
    f"{_DETAILS}, LED1SLP; {{fall}}",
    "9375 periods to a unit, give or take the first step",
    "periods",
)
REPEAT = _stated(
    "fade.repeat", "The fade repeats every TT1 + TT2", "{slope}", "9375 periods to a unit", "periods"
)
RISE_CUT = _stated(
    "fade.rise_cut",
    "If TT1 ends in slope 1, the duty jumps to DUTYMAX",
    "{rise}",
    "one jump, as TT1 ends",
    "periods",
)
FALL_CUT = _stated(
    "fade.fall_cut",
    "If TT2 ends in slope 3, the duty jumps to DUTYMIN",
    "{fall}",
    "one jump, as TT2 ends",
    "periods",
)
SHAPE = _open(
    "fade.shape",
    "Each duty is held before it steps, and a cut in slope 2 or 4 jumps too",
    "{slope}",
    "this shape, within a period",
    "clocks",
)
OUT_OF_ORDER = _open(
    "fade.out_of_order",
    "A DUTYMID or DUTYMIN that is too high takes the next duty up",
    "{duties}",
    "this shape, within a period",
)
ZERO_TIME = _open(
    "fade.zero_time",
    "A half whose TT is 0 is left out",
    f"{_DETAILS}, LED1SLP",
    "this shape, within a period",
)
REWRITE = _open(
    "fade.rewrite",
    "Settings that are written while a channel is on act at once",
    "{slope}",
    "the new settings",
)

DELAY = _stated(
    "delay.wait",
    "A channel waits out DELAY, and then lights, in either mode",
    "{constant}; {slope}",
    "half to twice the table's time, beyond the oscillator's tolerance",
    "ps",
)
LONG_DELAY = _open(
    "delay.long",
    "With DLYSEL = 0, a unit of DELAY is 0.5 s",
    f"{_DETAILS}, DELAY1",
    "that, within the oscillator's tolerance",
    "ps",
)
SHORT_DELAY = _open(
    "delay.short",
    "With DLYSEL = 1, a unit of DELAY is 0.124 s",
    f"{_DETAILS}, DELAY1",
    "that, within the oscillator's tolerance",
    "ps",
)
DELAY_PERIODS = _open(
    "delay.periods",
    "The delay is counted in the PWM's periods",
    f"{_DETAILS}, DELAY1",
    "9375 or 2325 to a unit",
    "periods",
)
CONSTANT_DLYSEL = _open(
    "delay.constant_mode", "DLYSEL acts in constant current mode too", f"{_DETAILS}, SEL", "the short delay"
)

GATE = _stated(
    "clkpwm.gate",
    "In external PWM mode, CLKPWM turns the lights on and off",
    "{gate}",
    "dark while it is low, and as set while it is high",
)
NARROW_GATE = _open(
    "clkpwm.narrow_gate", "A pulse of 2.5 µs on CLKPWM gets through", f"{_LIMITS}, WPWM", "a pulse of light"
)
CLOCK_INPUT = _stated(
    "clkpwm.clock_input",
    "In clock input mode, CLKPWM is the fade's clock",
    f"{_DETAILS}, SEL; {{clock}}",
    "128 of its cycles to a PWM period",
    "cycles",
)
CLOCK_OUTPUT = _stated(
    "clkpwm.clock_output",
    "In clock output mode, CLKPWM gives the oscillator while a channel is on",
    f"{_DETAILS}, SEL; {_LIMITS}, fOSC",
    "1.92 to 2.88 MHz, without a break",
    "MHz",
)
CLOCK_REFERENCE = _stated(
    "clkpwm.reference",
    "The clock output is the fade's own clock",
    f"{_DETAILS}, SEL; {{clock}}",
    "128 of its cycles to a PWM period",
    "cycles",
)
CLOCK_STOPS = _stated(
    "clkpwm.clock_stops", "The clock output stops while every channel is off", f"{_DETAILS}, SEL", "no edges"
)
CLOCK_SHAPE = _open(
    "clkpwm.clock_shape",
    "The clock output is roughly square, and rests driven low",
    f"{_DETAILS}, SEL",
    "high for 25 to 75 % of the time",
    "%",
)
RELEASED = _stated(
    "clkpwm.released",
    "CLKPWM is driven only in clock output mode",
    f"{_DETAILS}, SEL",
    "let go in the other modes",
)

CURRENTS = (CURRENT, CURRENT_TYPICAL, CURRENT_STEP, CURRENT_MATCH)


def requirements(part: str) -> Sequence[Requirement]:
    """Each with its place in this part's datasheet."""
    on_the_bus = [
        replace(each, source=_BUS_PLACES.get(each.source, f"{_LIMITS}, {each.source}"))
        for each in bus.REQUIREMENTS
    ]
    own = [replace(each, source=each.source.format_map(_PLACES[part])) for each in _OWN]
    return [replace(each, source=f"{part.upper()}: {each.source}") for each in on_the_bus + own]
