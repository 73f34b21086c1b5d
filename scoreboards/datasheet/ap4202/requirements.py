"""What the AP4202's datasheet states, and what it leaves open."""

from ledverif.scoreboards.datasheet.requirement import Requirement, Verdict

REQUIREMENTS: list[Requirement] = []
_LEVEL = "the level due, ± 1 LSB"


def _stated(name: str, behaviour: str, source: str, allowed: str = _LEVEL, unit: str = "LSB") -> Requirement:
    REQUIREMENTS.append(Requirement(name, behaviour, source, allowed, unit))
    return REQUIREMENTS[-1]


def _open(name: str, behaviour: str, source: str, allowed: str = _LEVEL, unit: str = "LSB") -> Requirement:
    REQUIREMENTS.append(Requirement(name, behaviour, source, allowed, unit, Verdict.DIFFERS))
    return REQUIREMENTS[-1]


RESET = _stated(
    "reset.levels", "After a reset every level is 0, and nothing lights", "10.7; Table 14", "dark"
)

WRITE_ALL = _stated("sci.write_all", "With ALL set, nine bytes set all channels", "Table 8, case 1")
WRITE_SET = _stated("sci.write_set", "Lines 0000 to 0010 set one RGB set", "Table 5; Table 8, case 2")
WRITE_COLOUR = _stated("sci.write_colour", "Lines 1001 to 1011 set one colour", "Table 5; Table 8, case 6")
WRITE_SETS = _stated("sci.write_sets", "Line 1100 sets all RGB sets alike", "Table 5; Table 8, case 7")
WRITE_SAME = _stated("sci.write_same", "Line 1101 sets all channels alike", "Table 5; note 13.6")
OTHER_CHANNELS = _stated("sci.other_channels", "A write leaves the other channels alone", "Table 5")
UNREFLECT = _stated("sci.unreflected", "An Unreflected write leaves the light as it is", "Note 13.2")
LATCH_COMMAND = _stated("sci.latch", "Four bits of a Latch show all stored levels", "Notes 13.3 to 13.5")
ALL_OFF = _stated("sci.all_off", "RW, ALL and RST together turn all channels off", "Table 8, case 5", "dark")
STRAY_RST = _stated("sci.stray_rst", "In any other command RST counts as 0", "Table 8, case 5")
ADDRESS = _stated("sci.address", "Commands for another address are ignored", "Tables 4 and 7")
SHORT_FRAME = _stated("sci.short_frame", "A command that CSB cuts short is ignored", "Pin 28")
DESELECTED = _stated("sci.deselected", "SCK is ignored while CSB is high", "Pin 28")
SCI_LIMITS = _stated("sci.timing", "Commands work at the limits of the bus's timing", "Table 1")
READ = _stated("sci.read", "A read gives the levels", "Table 8, cases 3 and 4", "as written", "hex")
READ_DELAY = _stated("sci.read_delay", "RxD follows a fall of SCK", "Table 1, tPD", "at most 80 ns", "ps")
RELEASE = _stated("sci.release", "RxD is let go after CSB rises", "Table 1, tOZ", "at most 250 ns", "ps")
HIGH_Z = _stated("sci.high_z", "RxD is driven only for a read's data", "Pin 1", "not driven")
CODES = _open("sci.table8_code", "0010 and 0011 are not instructions", "Table 6, against Table 8")
UNKNOWN_CODE = _open("sci.unknown_code", "Other instructions are ignored", "Table 6 is silent")
LONG_FRAME = _open("sci.long_frame", "Clocks past a command's end are ignored", "Table 8 is silent")
ONE_BYTE = _open("sci.one_byte", "One byte is enough for line 1101", "Table 5, against note 13.6")
PENDING = _open("sci.pending", "A Normal command shows only what it writes", "Note 13.1 is unclear")
READ_PENDING = _open("sci.read_pending", "A read gives levels not yet shown", "Note 13 is silent", "stored")
READ_LINES = _open(
    "sci.read_lines", "Lines 1001 to 1011 can be read; 1100 and 1101 cannot", "Table 5 is silent", "as said"
)

LOAD = _stated("cascade.latch", "LAT shows the last 72 bits, R2's top bit first", "Table 9; note 16")
HOLD = _stated("cascade.hold", "Shifting leaves the light as it is", "Table 9")
CLEAR = _stated("cascade.clear", "CLRB low empties the register and the latch", "Table 9", "dark")
ENABLE = _stated("cascade.enable", "ENB high darkens all channels, and keeps their levels", "Table 9")
CASCADE_LIMITS = _stated("cascade.timing", "Data is taken at the limits of the bus's timing", "Table 2")
SO_DATA = _stated("cascade.so", "SO is driven with SI, 72 clocks late", "Table 9; pin 1", "that bit", "")
SO_TIMING = _stated("cascade.so_delay", "SO follows an edge of CLK", "Table 2's note", "at most 50 ns", "ps")
SO_EDGE = _open("cascade.so_edge", "SO changes as CLK rises", "Table 9, against Table 2's note", "the rise")

PERIOD_SLOW = _stated("pwm.period_slow", "The period with PWMSET low", "9; Table 3", "546 µs ± 10 %", "ps")
PERIOD_FAST = _stated("pwm.period_fast", "The period with PWMSET high", "9; Table 3", "364 µs ± 10 %", "ps")
DUTY = _stated("pwm.duty", "Level n is lit for n / 255 of each period", "9; note 15", "± 1 LSB")
OFF = _stated("pwm.off", "Level 0 is dark", "Note 15", "dark")
GRADATIONS = _open("pwm.gradations", "Each level is brighter than the last", "2; 9 allows ± 1 LSB", "above 0")
LATENCY = _open("pwm.latency", "A change shows promptly", "No deadline is given", "within two periods")
CHANGEOVER = _open(
    "pwm.changeover", "A change makes no flash and no gap", "Not described", "between the old and new levels"
)
RATE_CHANGE = _open("pwm.rate_change", "PWMSET acts in mid-run", "Pin 4 is silent", "as Table 3", "ps")

CURRENT = _stated("current.level", "The current is 1000 / RISET (kΩ) mA", "9; 10.4", "± 6.5 %", "mA")
MISMATCH = _stated("current.mismatch", "A colour's channels match", "9; note 11", "at most 4 %", "%")

SUPPLY_OFF = _stated("supply.lockout", "Under-voltage darkens all channels", "1; Table 14", "dark")
SUPPLY_BACK = _stated("supply.recovery", "Commands work 3 ms after the supply is back", "Notes 17 and 18")
SUPPLY_DATA = _open("supply.data_kept", "Levels outlast under-voltage", "Table 14, against 10.7 and note 20")
HEAT_OFF = _stated("thermal.shutdown", "Overheating darkens all channels", "Table 15", "dark")
HEAT_VDC1 = _stated("thermal.vdc1", "VDC1 is off while overheated, and only then", "Table 15", "as said")
HEAT_RXD = _stated("thermal.rxd", "RxD is let go while VDC1 is off", "Table 15; pin 1", "not driven")
HEAT_BACK = _stated("thermal.recovery", "The chip works again once it has cooled", "Table 15")
HEAT_DATA = _open("thermal.data_kept", "Levels outlast overheating", "Table 15, against block 15")

TRIP = _stated("overcurrent.trip", "An over-current shuts its channel off", "Table 15", "dark")
TRIP_ALONE = _stated("overcurrent.other_channels", "The other channels stay lit", "Table 15")
TRIP_RECOVERY = _stated("overcurrent.recovery", "A check that finds no fault relights it", "Table 15")
TRIP_LATCH = _stated("overcurrent.latch", "Three failed checks shut it off for good", "Table 15", "dark")
TRIP_DARK = _stated("overcurrent.dark", "A dark channel does not trip", "Note 22")
TRIP_MODE = _stated("overcurrent.fixed_current", "Nothing trips with DRSET high", "Note 22")
TRIP_RETRY = _open("overcurrent.retry", "The time to each check", "Table 15, typical", "0.3 s ± 10 %", "ps")
TRIP_AGAIN = _open(
    "overcurrent.new_fault", "A new fault gets three more checks", "Table 15 is silent", "three"
)
