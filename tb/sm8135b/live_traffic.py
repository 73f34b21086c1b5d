"""What `make bench` plays to `attach`: the backlight is turned on, dimmed three steps, and turned off."""

from ledverif.models.trace import Trace
from ledverif.models.units import MS, US
from ledverif.tb.device.traffic import Traffic

_DIMMING = [2 * MS + edge * 10 * US for edge in range(6)]
_EN = Trace.of(0, [10 * US, *_DIMMING, 3 * MS], [1, 0] * 4)

TRAFFIC = Traffic({"EN": _EN}, 5 * MS, 2, output="LEVEL", clock="EN", answer="LEVEL")
