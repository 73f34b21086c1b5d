"""What the TB62718AF's datasheet asks. Its timing charts were not available, so they are not cited."""

from ledverif.scoreboards.datasheet.requirement import Requirement, Verdict

REQUIREMENTS: list[Requirement] = []


def _stated(name: str, behaviour: str, source: str, allowed: str, unit: str = "") -> Requirement:
    REQUIREMENTS.append(Requirement(name, behaviour, source, allowed, unit))
    return REQUIREMENTS[-1]


def _open(name: str, behaviour: str, source: str, allowed: str, unit: str = "") -> Requirement:
    REQUIREMENTS.append(Requirement(name, behaviour, source, allowed, unit, Verdict.DIFFERS))
    return REQUIREMENTS[-1]


_PINS = "Pin functions"
_DELAYS = "Switching characteristics"
_SERIAL = "Serial data transfer"
_PARALLEL = "Parallel data transfer"
_GREYS = "PWM 256 grayscales setting"
_DIVISION = "PWMCLK division table"
_HEAT = "Temperature detection function"
_CHART = "Protection circuit operating chart"
_OPEN = "Output-open detection function"
_CANCELLATION = "Pulse cancellation circuit"

RESET_SHIFTS = _stated(
    "reset.shift_registers", "RESET clears the data in transit", f"{_PINS}: RESET", "reset values shift out"
)
RESET_CURRENTS = _stated(
    "reset.currents", "RESET sets the four DACs", "Note 7", "DAC1, DAC2 and DAC4 at 0, DAC3 at 31"
)
RESET_GREYS = _stated("reset.greys", "RESET clears the greys", _GREYS, "dark until greys are latched")
RESET_DIVIDER = _stated("reset.divider", "RESET clears the divider", _DIVISION, "8/8 of PWMCLK", "PWMCLKs")
RESET_OUTPUTS = _stated("reset.outputs", "RESET ends a pulse", f"{_GREYS}; {_DELAYS}", "dark")
RESET_DELAY = _stated("reset.delay", "From RESET to the outputs", _DELAYS, "at most 130 ns", "ps")
RESET_BRIGHTNESS = _open(
    "reset.brightness_stage", "What PI REG1 shifts out after RESET", "DAC3 table", "1Fh, the value it holds"
)

SERIAL_OUT = _stated(
    "serial.cascade",
    "SO DATA passes on the register that SI SEL chooses",
    _SERIAL,
    "SI DATA, 8 clocks later with SEL high and 128 with it low",
)
SERIAL_DELAY = _stated("serial.delay", "From SI CLK or SI SEL to SO DATA", _DELAYS, "at most 40 ns", "ps")
SERIAL_EDGE = _open("serial.output_edge", "The edge of SI CLK that moves SO DATA", _SERIAL, "the rise")
SERIAL_ORDER = _open("serial.order", "The order of serial bits", _SERIAL, "the top bit first")
SERIAL_LATCH_HIGH = _open("serial.latch_high", "SI CLK while SI LATCH is high", _SERIAL, "it shifts")

PARALLEL_OUT = _stated(
    "parallel.cascade",
    "PO DATA passes on the register that PI SEL chooses",
    _PARALLEL,
    "PI DATA, 1 clock later with SEL high and 16 with it low",
)
PARALLEL_DELAY = _stated("parallel.delay", "From PI CLK or PI SEL to PO DATA", _DELAYS, "at most 70 ns", "ps")
PARALLEL_EDGE = _open("parallel.output_edge", "The edge of PI CLK that moves PO DATA", _PARALLEL, "the rise")
PARALLEL_ORDER = _open("parallel.order", "The order of the greys", _PARALLEL, "OUT15's first")
PARALLEL_LATCH_HIGH = _open("parallel.latch_high", "PI CLK while PI LATCH is high", _PARALLEL, "it shifts")
ENABLE = _stated("parallel.enable", "DOE enables PO DATA", f"{_PINS}: DOE", "driven only while DOE is high")
ENABLE_DELAY = _stated("parallel.enable_delay", "From DOE to PO DATA", _DELAYS, "at most 30 ns", "ps")

STANDARD = _stated(
    "current.standard",
    "SI REG1 sets DAC1 and DAC2, from the rise of SI LATCH",
    "DAC1 and DAC2 tables",
    "bits 7:6 and 5:0",
)
DOTS = _stated(
    "current.dots",
    "SI REG2 sets each output's DAC4, from the rise of SI LATCH",
    "DAC4 table",
    "byte n for output n",
)
DOT_BITS = _open("current.dot_bits", "The six bits of a dot's byte that count", "DAC4 table", "the low six")
BRIGHTNESS = _stated(
    "current.brightness", "PI REG1 sets DAC3, from the rise of PI LATCH", "DAC3 table", "bits 4:0"
)
DCEN = _stated("current.dcen", "DCEN low overrides the dots", "DAC4 table", "100 %, and the data is kept")
BCEN = _stated("current.bcen", "BCEN low overrides DAC3", "DAC3 table", "100 %, and the data is kept")
LEVEL = _stated(
    "current.level",
    "The current of a lit output",
    "Electrical characteristics 2",
    "±15 % from 40 mA up, widening to ±36 % at 7.1 mA",
    "mA",
)
MATCHING = _stated(
    "current.matching",
    "Outputs with the same setting carry the same current",
    "Features; Electrical characteristics 2",
    "±6 % from 40 mA, ±7 % from 20 mA, ±12 % from 5 mA",
    "%",
)
LINEARITY = _open(
    "current.linearity",
    "Each DAC's steps are even",
    "DAC2, DAC3 and DAC4 tables",
    "half a step of each, once the output's gain is allowed for",
    "%",
)

START = _stated(
    "pwm.start", "A fall of BLANK starts the pulses", "Note 12", "within 4 counts of the PWM clock", "counts"
)
TOGETHER = _stated("pwm.together", "All pulses start together", "Note 12", "within 200 ns", "ps")
WIDTH = _stated("pwm.width", "A grey sets its output's pulse", _GREYS, "n PWMCLKs for grey n", "PWMCLKs")
ZERO = _stated("pwm.zero", "Grey 0 gives no pulse", _GREYS, "dark")
ONCE = _stated("pwm.once", "One pulse for each fall of BLANK", "Note 12", "dark after the pulse")
GREYS_WAIT = _stated(
    "pwm.greys_wait",
    "New greys wait for the next fall of BLANK",
    f"{_PARALLEL}: PI REG2",
    "the pulse keeps its old grey",
    "PWMCLKs",
)
PWM_DELAY = _stated("pwm.delay", "From PWMCLK to the outputs", _DELAYS, "at most 200 ns", "ps")
PWM_EDGE = _open("pwm.clock_edge", "The edge of PWMCLK that counts", f"{_PINS}: PWMCLK", "the rise")
BLANK_DARK = _stated("blank.dark", "BLANK high turns the outputs off", f"{_PINS}: BLANK", "dark")
BLANK_DELAY = _stated("blank.delay", "From BLANK to the outputs", _DELAYS, "at most 120 ns", "ps")
BLANK_UNCLOCKED = _open(
    "blank.unclocked",
    "BLANK high while PWMCLK stands still",
    "Note 12",
    "its fall starts the pulses",
    "counts",
)

DIVIDER = _stated(
    "divider.ratio", "The divider stretches the pulses", _DIVISION, "8 − k of 8 PWMCLKs count", "PWMCLKs"
)
DIVIDER_AT_ONCE = _stated(
    "divider.at_once",
    "A new divider code acts from its latch, in mid-pulse too",
    f"{_PARALLEL}: PI REG1",
    "the new rate within 4 PWMCLKs",
    "PWMCLKs",
)
DIVIDER_BCEN = _stated(
    "divider.bcen", "BCEN leaves the divider alone", _DIVISION, "8 − k of 8 PWMCLKs count", "PWMCLKs"
)
DIVIDER_SPREAD = _open(
    "divider.spread", "Which PWMCLKs count", _DIVISION, "under one PWMCLK from 8n / (8 − k)", "PWMCLKs"
)

TEST = _stated("test.lights", "LED TEST lights every output", f"{_PINS}: LED TEST", "lit while it is high")
TEST_DELAY = _stated("test.delay", "From LED TEST to the outputs", _DELAYS, "at most 190 ns", "ps")
TEST_PRIORITY = _open(
    "test.priority",
    "LED TEST against what turns outputs off",
    f"{_PINS}; {_CHART}",
    "it overrides BLANK and RESET, but not a shutdown",
)

ALARM = _stated("thermal.alarm", "ALARM1 shows TSD1, whatever RESET does", _HEAT, "on while it is that hot")
ALARM_ONLY = _stated("thermal.alarm_only", "TSD1 leaves the outputs alone", _HEAT, "pulses go on", "counts")
SHUTDOWN = _stated("thermal.shutdown", "TSD2 turns the outputs off", _HEAT, "dark while it is that hot")
HOLD = _stated("thermal.hold", "A shutdown outlasts the heat", _HEAT, "dark until TSENA rises, or RESET")
RELEASE = _stated(
    "thermal.release", "A rise of TSENA, or RESET, ends a shutdown", _HEAT, "pulses return", "counts"
)
EARLY_RELEASE = _open(
    "thermal.early_release", "TSENA or RESET before the chip has cooled", _CHART, "the shutdown holds"
)
ALARM_IN_SHUTDOWN = _open(
    "thermal.alarm_in_shutdown", "ALARM1 in a shutdown, without TSD1", _CHART, "on only while TSD2 is"
)

OPEN_ALARM = _stated("open.alarm", "ALARM2 shows an open output", _OPEN, "on while one is lit and open")
OPEN_QUIET = _stated("open.quiet", "ALARM2 is off while no output is open", _OPEN, "off")
OPEN_NEEDS_CLOCK = _stated("open.needs_clock", "ALARM2 needs PWMCLK", _CANCELLATION, "it stays off without")
OPEN_DARK = _open("open.dark", "ALARM2 for an output that is dark, or in reset", _OPEN, "off")
OPEN_FILTER = _open("open.filter", "ALARM2 for a fault shorter than a PWMCLK", _CANCELLATION, "off")

RESPONSE = _open(
    "protection.delay",
    "From a fault, or its end, to the alarms and the outputs",
    f"{_HEAT}; {_OPEN}",
    "two PWM periods, as no figure is given",
    "ps",
)
