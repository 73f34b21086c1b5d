"""What `make bench` plays to `attach`: at 5 MHz, greys for two chips pass through the parallel port."""

from ledverif.models.trace import Trace
from ledverif.models.units import NS, US
from ledverif.tb.device.traffic import Traffic, clocked

_CLOCK, _DATA = clocked(list(range(1, 33)), US, 200 * NS)
_PINS = {"PI_CLK": _CLOCK, "PI_DATA": _DATA, "PI_LATCH": Trace.of(0, [8 * US, 9 * US], [1, 0])}

TRAFFIC = Traffic(_PINS, 10 * US, 3, output="PO_DATA", clock="PI_CLK", answer="PO_DATA")
