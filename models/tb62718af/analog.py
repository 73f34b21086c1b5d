"""The analog edge: DAC codes to mA, and °C and volts to comparator flags."""

from functools import partial
from typing import Any

import numpy as np

from ledverif.models.chip import Parts
from ledverif.models.errors import InputError
from ledverif.models.tb62718af.pins import ALL_OUTPUTS, CHANNELS, DAC4_PINS
from ledverif.models.trace import Trace, Values
from ledverif.models.window import Window

PARTS = {"rext": 2700.0, "tj": 25.0, "tsd1": 140.0, "tsd2": 160.0, "vdd": 5.0, "vout": 0.7}

_FULL_SCALE_MA_OHMS = 191_700
LEAST_MA, _MOST_MA = 5, 80
_RANGES = {"vdd": (4.5, 5.5, "V"), "vout": (0.7, 26, "V"), "tj": (-40, 120, "°C")}


def current_ma(dac1: Any, dac2: Any, dac3: Any = 31, dac4: Any = 63, *, rext: float = PARTS["rext"]) -> Any:
    """What a lit output sinks, for codes or arrays of codes, with `rext` in ohms."""
    full_scale = _full_scale_ma(rext)
    standard = (dac1 + 1) / 4 * (0.4 + 0.6 * dac2 / 63)
    return full_scale * standard * (0.5 + 0.5 * dac3 / 31) * (0.2 + 0.8 * dac4 / 63)


def _full_scale_ma(rext: float) -> float:
    if not rext > 0:
        raise InputError(f"rext must be more than 0 Ω, not {rext:g}")
    return _FULL_SCALE_MA_OHMS / rext


def _field(word: Values, lsb: int, mask: int) -> Values:
    return word >> lsb & mask


def currents(pins: Window, parts: Parts) -> dict[str, Trace]:
    """Each output in mA."""
    lit_ma = partial(current_ma, rext=parts.get("rext", PARTS["rext"]))
    channels = {}
    for output, name in enumerate(CHANNELS):
        dac4 = pins[DAC4_PINS[output // 4]].map(partial(_field, lsb=6 * (output % 4), mask=63))
        amplitude = Trace.combine(lit_ma, pins["DAC1"], pins["DAC2"], pins["DAC3"], dac4)
        gate = pins["OUT"].map(partial(_field, lsb=output, mask=1))
        channels[name] = Trace.combine(np.multiply, gate, amplitude)
    return channels


def flags(parts: Parts) -> dict[str, int]:
    """The comparators' levels."""
    parts = {**PARTS, **parts}
    # Rounded to the nanovolt, so that a voltage typed as the threshold itself is on it.
    is_open = round(parts["vout"] - 0.04 * parts["vdd"], 9) <= 0
    return {
        "TSD1": int(parts["tj"] >= parts["tsd1"]),
        "TSD2": int(parts["tj"] >= parts["tsd2"]),
        "OPEN": ALL_OUTPUTS if is_open else 0,
    }


def check_parts(parts: Parts) -> list[tuple[str, str]]:
    """A warning for each part outside its recommended range."""
    parts = {**PARTS, **parts}
    found = [
        (name, f"{parts[name]:g} {unit} is outside {least:g} to {most:g} {unit}")
        for name, (least, most, unit) in _RANGES.items()
        if not least <= parts[name] <= most
    ]
    full_scale = _full_scale_ma(parts["rext"])
    if not LEAST_MA <= full_scale <= _MOST_MA:
        cause = f"{parts['rext'] / 1000:g} kΩ puts full scale at {full_scale:.4g} mA"
        found.append(("rext", f"{cause}, outside {LEAST_MA} to {_MOST_MA} mA"))
    return found
