"""The requirements on a target. A chip's judge gives each its place in that chip's datasheet."""

from ledverif.scoreboards.datasheet.requirement import Requirement

ADDRESS = Requirement(
    "bus.address", "The chip acknowledges its address, to write and to read", "address", "an ACK"
)
OTHER_ADDRESSES = Requirement(
    "bus.other_addresses", "The chip ignores every other address", "address", "no ACK"
)
ACKNOWLEDGE = Requirement("bus.acknowledge", "The chip acknowledges each byte written", "bytes", "an ACK")
RELEASE = Requirement(
    "bus.release",
    "The chip pulls SDA only for its own ACKs and data",
    "bytes",
    "SDA let go at all other times",
)
REPEATED_START = Requirement(
    "bus.repeated_start", "A repeated START begins a new message", "conditions", "every ACK"
)
DATA_HOLD = Requirement(
    "bus.data_hold", "The chip changes SDA soon after SCL falls", "tHD:DAT", "at most 0.9 µs", "ps"
)
STANDARD_MODE = Requirement("bus.standard_mode", "The bus works at 100 kHz and under", "modes", "every ACK")
FAST_MODE = Requirement("bus.fast_mode", "The bus works at 400 kHz", "fSCL", "every ACK")
LEAST_LOW = Requirement("bus.least_low", "SCL may be low for just 1.3 µs", "tLOW", "every ACK")
LEAST_HIGH = Requirement("bus.least_high", "SCL may be high for just 0.6 µs", "tHIGH", "every ACK")
LEAST_SETUP = Requirement("bus.least_setup", "Data may be set up just 100 ns ahead", "tSU:DAT", "every ACK")
LEAST_HOLD = Requirement("bus.least_hold", "Data may change as SCL falls", "tHD:DAT", "every ACK")
LEAST_CONDITIONS = Requirement(
    "bus.least_conditions",
    "START and STOP may come at their least times",
    "tHD:STA, tSU:STA, tSU:STO, tBUF",
    "every ACK",
)
SPIKES = Requirement(
    "bus.spikes", "Spikes of up to 50 ns on SCL and SDA are ignored", "tsp", "every ACK, and no byte changed"
)
SPIKES_IN_SETUP = Requirement(
    "bus.spikes_in_setup",
    "A spike is ignored just after SDA's edge too, at the least set-up time",
    "tsp, tSU:DAT",
    "every ACK, and no byte changed",
)

REQUIREMENTS = (
    ADDRESS,
    OTHER_ADDRESSES,
    ACKNOWLEDGE,
    RELEASE,
    REPEATED_START,
    DATA_HOLD,
    STANDARD_MODE,
    FAST_MODE,
    LEAST_LOW,
    LEAST_HIGH,
    LEAST_SETUP,
    LEAST_HOLD,
    LEAST_CONDITIONS,
    SPIKES,
    SPIKES_IN_SETUP,
)
