import numpy as np

from ledverif.models.ap4202 import CHIP, Frame, Line
from ledverif.models.run import run_model
from ledverif.models.trace import Trace
from ledverif.models.units import MS, NS, US

bits = Frame.write(31, [51], Line.EVERY_CHANNEL).bits()
pins = {
    "CSB": Trace.of(1, [0, 25 * US], [0, 1]),
    "TxD": Trace.of(0, np.arange(24) * US, bits),
    "SCK": Trace.of(0, np.arange(1, 49) * 500 * NS, [1, 0] * 24),
}
window, warnings = run_model(CHIP, pins, 200 * MS)
green = CHIP.currents(window, {"riset": 50e3})["LEDG1"]
print(f"{green.mean(MS, 200 * MS):.1f} mA", warnings)  # 4.0 mA []
