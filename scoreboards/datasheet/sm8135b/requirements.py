"""All that the SM8135B's datasheet asks of the chip's digital behaviour."""

from ledverif.scoreboards.datasheet.ledger import Ledger
from ledverif.scoreboards.datasheet.requirement import Requirement, Verdict
from ledverif.scoreboards.datasheet.sm8135b.pins import Pins

REQUIREMENTS: list[Requirement] = []
_NEEDS: dict[str, list[str]] = {}


def _stated(
    name: str, behaviour: str, source: str, allowed: str, needs: str, unit: str = "", *, is_open: bool = False
) -> Requirement:
    """`needs` lists the pins that it takes to judge it. Of those joined by `|`, one will do."""
    breach = Verdict.DIFFERS if is_open else Verdict.FAIL
    REQUIREMENTS.append(Requirement(name, behaviour, source, allowed, unit, breach))
    _NEEDS[name] = needs.split()
    return REQUIREMENTS[-1]


def _open(name: str, behaviour: str, source: str, allowed: str, needs: str, unit: str = "") -> Requirement:
    """Our reading of what the datasheet leaves open, or gives only as typical."""
    return _stated(name, behaviour, source, allowed, needs, unit, is_open=True)


def explain_unseen(pins: Pins, ledger: Ledger) -> None:
    """Name what is missing, for each requirement that these pins cannot show."""
    for requirement in REQUIREMENTS:
        for choice in _NEEDS[requirement.id]:
            if why := pins.why_missing(choice.split("|")):
                ledger.unseen(requirement, why)


_TABLE = "Electrical Characteristics"
_STARTUP = "Startup: Internal Reset Time and Soft Start Time"
_STANDBY = "Switching to Standby Mode"
_RSET = "Setting LED drive current using RSET"
_PULSES = "Setting LED current using pulse input on EN"
_BOOST = "Boost Mode Auto-switching"
_RESET = "Mode Reset Function"
_THERMAL = "Thermal Shutdown Circuit"
_UNUSED = "Pin Description; Typical Application Circuits"

_ANY = "EN DIN|MODE|PUMP"
_VOUT = "EN MODE|PUMP"
_COUNT = "EN DIN|LEVEL|currents"
_STEP = "EN LEVEL|currents"
_DETECTOR = "EN MODE LOW_CURRENT"
_HEAT = "ABOVE_170 ABOVE_150"
_ALL_OFF = "LEDs dark, VOUT off, pump still"

# fmt: off
POWER_RESET = _stated(
    "power.reset", "Nothing runs until the supply is up", _STARTUP, _ALL_OFF, f"{_ANY} POR_N")
POWER_TIME = _stated(
    "power.time", "With EN high at power-on, soft start begins after the power-on reset",
    f"{_TABLE}, TPOR", "at most 1 ms", _VOUT, "ps")
POWER_WAIT = _open(
    "power.wait", "The power-on reset takes about 50 µs or more", _STARTUP, "at least 40 µs",
    f"{_VOUT} POR_N", "ps")

STANDBY_OFF = _stated("standby.off", "The chip rests in standby until EN rises", _STANDBY, _ALL_OFF, _ANY)
STANDBY_HOLD = _stated(
    "standby.hold", "A lasting low on EN switches the chip off", f"{_TABLE}, TCEH", "0.5 to 1.5 ms",
    "EN DIN|MODE", "ps")
STANDBY_COUNTER = _stated("standby.counter", "Standby resets the counter", _STANDBY, "DATA1", _COUNT)

START_TIME = _stated(
    "start.time", "The LEDs light one soft start after EN rises", f"{_TABLE}, TSS", "0.7 to 3 ms", _ANY, "ps")
START_DARK = _stated("start.dark", "The LEDs are dark during soft start", _STARTUP, "dark", "EN DIN")
START_MODE = _stated("start.mode", "Soft start runs in ×1.5", _STARTUP, "×1.5", _VOUT)
START_PULSES = _stated("start.pulses", "Pulses count during soft start", _STARTUP, "a step each", _COUNT)

DIM_LIT = _stated("dim.lit", "Every LED is lit at DATA1 to DATA14", _PULSES, "lit throughout", "EN DIN")
DIM_FIRST = _stated("dim.first", "With no pulse, the current is at its maximum", _PULSES, "DATA1", _STEP)
DIM_STEP = _stated("dim.step", "Each pulse dims by one step", f"{_PULSES}, Table 1", "DATA2 to DATA14", _STEP)
DIM_EDGE = _stated("dim.edge", "A pulse acts as EN falls", _PULSES, "before EN rises again", _COUNT)
DIM_OFF = _stated(
    "dim.off", "The 14th and 15th pulses turn the LEDs off", f"{_PULSES}, Table 1", "dark", _COUNT)
DIM_WRAP = _stated(
    "dim.wrap", "The 16th pulse brings back the maximum", f"{_PULSES}, Table 1", "lit, at DATA1", _COUNT)
DIM_SHORTEST = _stated(
    "dim.shortest", "The shortest pulses count", f"{_TABLE}, TENH and TENL", "from 3 µs", _COUNT)
DIM_LONGEST = _stated("dim.longest", "The longest pulses count", f"{_TABLE}, TENL", "up to 500 µs", _COUNT)
DIM_OFF_BOOST = _open(
    "dim.off-boost", "At DATA15 and DATA16, VOUT stays on and the detectors rest", _PULSES,
    "on, with no step up", "EN MODE")

CURRENT_FULL = _stated(
    "current.full", "RSET sets the maximum current, reached about 2 ms after the LEDs light",
    f"{_TABLE}, ILED; {_RSET}", "2400 / RSET (kΩ) mA, ± 10 %", "EN currents", "mA")
CURRENT_MATCH = _stated(
    "current.match", "The channels match at the maximum current", f"{_TABLE}, ΔILED", "± 5 % of their mean",
    "EN currents", "%")
CURRENT_STEP = _open(
    "current.step", "Each step divides the current by about √2", f"{_PULSES}, Table 1",
    "the formula or the table, ± 10 %", "EN currents", "mA")

BOOST_ON = _stated("boost.on", "VOUT is on while the LEDs are lit", _BOOST, "×1, ×1.5 or ×2", "EN MODE")
BOOST_FIRST = _stated("boost.first", "After soft start, the chip tries ×1", _BOOST, "×1", _VOUT)
BOOST_TO_X1_5 = _stated(
    "boost.to-x1.5", "Too little current in any one LED moves ×1 to ×1.5", _BOOST,
    "one step, once any hold is over", _DETECTOR, "ps")
BOOST_TO_X2 = _stated(
    "boost.to-x2", "Too little current in any one LED moves ×1.5 to ×2", _BOOST,
    "one step, once any hold is over", _DETECTOR, "ps")
BOOST_NEEDED = _stated(
    "boost.needed", "The boost rises only for an LED that is short of current", _BOOST, "no other step up",
    _DETECTOR)
BOOST_UNDIMMED = _open(
    "boost.undimmed", "The detectors work at DATA1 too, with no dimming", _BOOST, "a step up",
    _DETECTOR, "ps")

RESET_TO_X1 = _stated("reset.to-x1", "A mode reset moves ×1.5 to ×1", _RESET, "×1", _VOUT)
RESET_TO_X1_5 = _stated("reset.to-x1.5", "A mode reset moves ×2 to ×1.5", _RESET, "never to ×1", "EN MODE")
RESET_PERIOD = _open("reset.period", "Mode resets come every second", _RESET, "0.8 to 1.33 s", _VOUT, "ps")
HOLD_TIME = _stated(
    "hold.time", "After a mode reset, the lower mode is held", _RESET,
    "85 to 200 µs; from 80 µs, as in the figures, differs", _VOUT, "ps")
HOLD_IGNORE = _stated(
    "hold.ignore", "Too little current is ignored during the hold", _RESET, "no step up", _DETECTOR)
HOLD_OTHERS = _open(
    "hold.others", "A hold also follows soft start and each step up", _RESET, "80 to 200 µs", _DETECTOR, "ps")

PUMP_RUNS = _stated(
    "pump.runs", "The pump switches in ×1.5 and ×2, and only then", f"Features; {_TABLE}, fOSC",
    "as the mode says", "EN MODE PUMP")
PUMP_FREQUENCY = _stated(
    "pump.frequency", "The pump's frequency", f"{_TABLE}, fOSC", "750 to 1250 kHz", "PUMP", "kHz")
PUMP_STEADY = _open(
    "pump.steady", "The pump neither drops a pulse nor adds one", f"{_TABLE}, fOSC",
    "each period 0.6 to 1.6 times the usual one", "PUMP", "ps")

UNUSED_DARK = _open("unused.dark", "A grounded pin sinks no current", _UNUSED, "dark", "EN DIN GROUNDED")
UNUSED_BOOST = _open(
    "unused.boost", "A grounded pin neither forces a boost nor prevents one", f"{_UNUSED}; {_BOOST}",
    "the other LEDs decide", f"{_DETECTOR} GROUNDED", "ps")

THERMAL_SHUTDOWN = _stated(
    "thermal.shutdown", "Above 170 °C, the output stops", _THERMAL, _ALL_OFF, f"{_ANY} ABOVE_170")
THERMAL_THRESHOLD = _stated(
    "thermal.threshold", "Between 150 and 170 °C, a chip that has not overheated runs on", _THERMAL,
    "no shutdown", f"EN DIN|MODE {_HEAT}")
THERMAL_HYSTERESIS = _stated(
    "thermal.hysteresis", "The output stays off down to 150 °C", _THERMAL, _ALL_OFF, f"{_ANY} {_HEAT}")
THERMAL_RECOVERY = _stated(
    "thermal.recovery", "Below 150 °C, the output comes back", _THERMAL, "VOUT on, then the LEDs",
    f"EN DIN|MODE {_HEAT}")
THERMAL_LEVEL = _stated(
    "thermal.level", "The level outlasts a shutdown", _THERMAL, "as before", f"{_COUNT} {_HEAT}")
THERMAL_SOFT_START = _open(
    "thermal.soft-start", "The output comes back through soft start", _THERMAL, "0.7 to 3 ms in ×1.5",
    f"{_ANY} {_HEAT}", "ps")
THERMAL_PULSES = _open(
    "thermal.pulses", "Pulses count during a shutdown", _THERMAL, "a step each", f"EN LEVEL {_HEAT}")
THERMAL_STANDBY = _open(
    "thermal.standby", "Standby forgets a shutdown", f"{_THERMAL}; {_STANDBY}",
    "EN restarts a chip under 170 °C", f"EN DIN|MODE {_HEAT}")
# fmt: on
