"""The analog edge of the AP4202: resistors into mA, and volts and °C into comparator flags."""

from __future__ import annotations

import numpy as np

from ledverif.models.ap4202.frame import SEND_ORDER
from ledverif.models.ap4202.levels import EVERY_LED, LED_BITS
from ledverif.models.chip import Parts
from ledverif.models.errors import InputError
from ledverif.models.trace import Trace, Values
from ledverif.models.window import Window

CHANNELS = tuple(f"LED{colour}{line}" for line in "012" for colour in "RGB")

PARTS = {
    "riset": 33.3e3,
    "riset_r": 0.0,
    "riset_g": 0.0,
    "riset_b": 0.0,
    "vled": 5.0,
    "vf": 2.0,
    "rled": 144.0,
    "vin": 12.0,
    "temperature": 25.0,
}

ON_RESISTANCE = 6.0
OVER_CURRENT_MA = 190.0
VIN_RESET, VIN_SET = 3.6, 3.8
SHUTDOWN_CELSIUS, RECOVERY_CELSIUS = 140.0, 120.0


def constant_current(parts: Parts, colour: str) -> float:
    """The mA of a lit channel of colour R, G or B with DRSET high (section 10.4)."""
    name = _riset_of(parts, colour)
    if not parts[name] > 0:
        raise InputError(f"{name} must be above 0 Ω, not {parts[name]:g}")
    return 1e6 / parts[name]


def open_drain_current(parts: Parts) -> float:
    """The mA of a lit channel with DRSET low."""
    if not parts["rled"] >= 0:
        raise InputError(f"rled must be 0 Ω or more, not {parts['rled']:g}")
    return max(1e3 * (parts["vled"] - parts["vf"]) / (parts["rled"] + ON_RESISTANCE), 0.0)


def currents(pins: Window, parts: Parts) -> dict[str, Trace]:
    """Each channel in mA."""
    parts = {**PARTS, **parts}

    def current(channel: str) -> Trace:
        bit = LED_BITS[SEND_ORDER.index(channel)]
        by_drset = np.array([open_drain_current(parts), constant_current(parts, channel[3])])
        return Trace.combine(
            lambda led, drset: by_drset[drset] * (led & bit != 0), pins["LED"], pins["DRSET"]
        )

    return {channel: current(channel) for channel in CHANNELS}


def under_voltage(vin: Trace) -> Trace:
    """`UVLO` for a supply, in volts, that has risen from 0."""
    return _comparator(vin, vin.levels <= VIN_RESET, vin.levels >= VIN_SET, at_first=1)


def overheated(celsius: Trace) -> Trace:
    """`TSD` for a junction that started cold."""
    levels = celsius.levels
    return _comparator(celsius, levels >= SHUTDOWN_CELSIUS, levels <= RECOVERY_CELSIUS, at_first=0)


def flags(parts: Parts) -> dict[str, int]:
    """The comparators' levels on a steady board."""
    parts = {**PARTS, **parts}
    return {
        "UVLO": under_voltage(Trace.constant(parts["vin"])).initial,
        "TSD": overheated(Trace.constant(parts["temperature"])).initial,
        "OVERLOAD": EVERY_LED if open_drain_current(parts) >= OVER_CURRENT_MA else 0,
    }


def check_parts(parts: Parts) -> list[tuple[str, str]]:
    """A warning for each part outside the datasheet's range. `Loads` has those that depend on DRSET."""
    parts = {**PARTS, **parts}
    open_drain_current(parts)  # It refuses an impossible `rled`.
    found = [
        ("riset", f"{name} is {parts[name] / 1e3:g} kΩ, for {current:.1f} mA; the range is 20 to 200 kΩ")
        for name, current in {_riset_of(parts, c): constant_current(parts, c) for c in "RGB"}.items()
        if not 20e3 <= parts[name] <= 200e3
    ]
    if not (4.5 <= parts["vin"] <= 5.5 or 8 <= parts["vin"] <= 24):
        found.append(("vin", f"VIN is {parts['vin']:g} V; the ranges are 4.5 to 5.5 V and 8 to 24 V"))
    if parts["vled"] > 24:
        found.append(("vled", f"a dark channel's pin rises to {parts['vled']:g} V, of 24 V at most"))
    if not 0 <= parts["temperature"] <= 70:
        found.append(("temperature", f"it is {parts['temperature']:g} °C; the range is 0 to 70 °C"))
    return found


def _riset_of(parts: Parts, colour: str) -> str:
    own = f"riset_{colour.lower()}"
    return own if parts[own] else "riset"


def _comparator(level: Trace, sets: Values, clears: Values, at_first: int) -> Trace:
    """`sets` and `clears` say what each of the trace's levels does. One that does neither holds the flag."""
    decides = (sets | clears)[1:]
    return Trace.of(
        int(sets[0]) if sets[0] or clears[0] else at_first, level.times[decides], sets[1:][decides]
    )
