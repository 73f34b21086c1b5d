"""What `make bench` plays to `attach`: at 5 MHz, nine levels are written over the SCI and read back."""

from ledverif.models.ap4202 import Frame
from ledverif.models.trace import Trace
from ledverif.models.units import NS, US
from ledverif.tb.device.traffic import Traffic, clocked

_ADDRESS = 31
_SLOT = 25 * US


def _traffic() -> Traffic:
    frames = Frame.write(_ADDRESS, range(20, 200, 20)), Frame.read(_ADDRESS)
    bursts = [clocked(frame.bits().tolist(), n * _SLOT + 2 * US, 200 * NS) for n, frame in enumerate(frames)]
    pins = {
        "SCK": Trace.join([clock for clock, _ in bursts]),
        "TxD": Trace.join([data for _, data in bursts]),
        "CSB": Trace.of(1, [US, _SLOT - US, _SLOT + US, 2 * _SLOT - US], [0, 1, 0, 1]),
    }
    return Traffic(pins, 2 * _SLOT, 1, output="RxD", clock="SCK", answer="RxD")


TRAFFIC = _traffic()
