"""The analog side of an SM8135B: supply, pump, LEDs and comparators. Everything settles at once.

Any part may be a `Trace` in place of a number, for a battery that drains or a die that heats up.
"""

from dataclasses import dataclass

import numpy as np

from ledverif.models.chip import ChangingParts, Parts
from ledverif.models.errors import InputError
from ledverif.models.sm8135b.control import ALL_CHANNELS, LEVELS
from ledverif.models.trace import Times, Trace, Values
from ledverif.models.window import Window

CHANNELS = ("DIN1", "DIN2", "DIN3", "DIN4")
PARTS: Parts = {
    "rset": 120e3,
    "vin": 3.6,
    "leds": 4,
    "vf1": 3.2,
    "vf2": 3.2,
    "vf3": 3.2,
    "vf4": 3.2,
    "rpump": 0.0,
    "temperature": 25.0,
}

GAIN = np.array([0.0, 1.0, 1.5, 2.0])
"""VOUT over VIN for each MODE."""
VOUT_LIMIT = 4.9
RESET_VOLTS = 1.5
"""Under this supply, the chip is held in its power-on reset. The datasheet gives no figure."""
HEADROOM = 0.2
"""The volts that a sink needs on its pin."""
RATED_MA = 20.0
"""The current at which a forward voltage is given."""
LED_SLOPE = 0.12
"""The volts that multiply an LED's current by e. This is our choice, not the datasheet's."""

_BIT = np.arange(len(CHANNELS))[:, np.newaxis]


def full_scale_ma(rset: float | Values) -> float | Values:
    """The current of each LED before any dimming."""
    return 2400e3 / rset


@dataclass(frozen=True)
class _Circuit:
    """The operating point before a window's first change, and after each. Arrays have a row a channel."""

    times: Times
    vout: Values
    milliamps: Values
    flags: dict[str, Values]

    def trace(self, levels: Values) -> Trace:
        return Trace.of(levels[0].item(), self.times, levels[1:])


def _solve(pins: Window, parts: ChangingParts) -> _Circuit:
    sources = {
        name: part.between(pins.start, pins.end) if isinstance(part, Trace) else Trace.constant(part)
        for name, part in {**PARTS, **parts}.items()
    } | {name: pins[name] for name in ("MODE", "LEVEL", "SINK")}
    times = np.unique(np.concatenate([source.times for source in sources.values()]))
    instants = np.append(pins.start - 1, times)
    now = {name: source.at(instants) for name, source in sources.items()}

    fitted = now["leds"] > _BIT
    sinking = now["SINK"] >> _BIT & fitted
    wanted = sinking * full_scale_ma(now["rset"]) / 2 ** (now["LEVEL"] / 2)

    gain = GAIN[now["MODE"]]
    droop = (gain > 1) * now["rpump"] * wanted.sum(axis=0) / 1e3
    vout = np.clip(gain * now["vin"] - droop, 0, VOUT_LIMIT)

    # Rounding lets a supply of exactly VF + HEADROOM count as enough.
    spare = np.round(vout - HEADROOM - np.array([now[f"vf{n}"] for n in (1, 2, 3, 4)]), 9)
    possible = RATED_MA * np.exp(spare / LED_SLOPE)

    flags = {
        "POR_N": (now["vin"] >= RESET_VOLTS).astype(int),
        # A grounded pin has no headroom either: it is for the chip to leave it out.
        "LOW_CURRENT": (((possible < wanted) | ~fitted) << _BIT).sum(axis=0),
        "GROUNDED": (~fitted << _BIT).sum(axis=0),
        "ABOVE_170": (now["temperature"] > 170).astype(int),
        "ABOVE_150": (now["temperature"] > 150).astype(int),
    }
    return _Circuit(times, vout, np.minimum(wanted, possible), flags)


def currents(pins: Window, parts: ChangingParts) -> dict[str, Trace]:
    """Each LED's mA: what the level asks for, or what VOUT can push through it if that is less."""
    circuit = _solve(pins, parts)
    return dict(zip(CHANNELS, map(circuit.trace, circuit.milliamps), strict=True))


def vout(pins: Window, parts: ChangingParts) -> Trace:
    """The volts on VOUT."""
    circuit = _solve(pins, parts)
    return circuit.trace(circuit.vout)


def feedback(pins: Window, parts: ChangingParts) -> dict[str, Trace]:
    """The comparator flags with which the board answers the chip's outputs."""
    circuit = _solve(pins, parts)
    return {name: circuit.trace(levels) for name, levels in circuit.flags.items()}


def flags(parts: Parts) -> dict[str, int]:
    """The comparator flags in standby."""
    standby = Window(0, 1, dict.fromkeys(("MODE", "LEVEL", "SINK"), Trace.constant(0)))
    return {name: flag.initial for name, flag in feedback(standby, parts).items()}


def starvation_table(parts: Parts) -> int:
    """`LOW_CURRENT` with every sink on, as four bits for each of the 64 values of {`MODE`, `LEVEL`}."""
    rows = np.arange(len(GAIN) * LEVELS)
    outputs = {"MODE": rows // LEVELS, "LEVEL": rows % LEVELS, "SINK": np.full(len(rows), ALL_CHANNELS)}
    sweep = Window(0, len(rows), {pin: Trace.of(0, rows, levels) for pin, levels in outputs.items()})
    starved = feedback(sweep, parts)["LOW_CURRENT"].at(rows).tolist()
    return sum(channels << 4 * row for row, channels in enumerate(starved))


def check_parts(parts: Parts) -> list[tuple[str, str]]:
    """A (rule, detail) for each part outside the datasheet's range. Impossible parts are an error."""
    parts = {**PARTS, **parts}
    rset, vin, leds, die = parts["rset"], parts["vin"], parts["leds"], parts["temperature"]
    if leds not in range(len(CHANNELS) + 1):
        raise InputError(f"leds={leds:g}: the SM8135B drives 0, 1, 2, 3 or 4 LEDs")
    for name in ("rset", "vf1", "vf2", "vf3", "vf4"):
        if parts[name] <= 0:
            raise InputError(f"{name}={parts[name]:g}: it must be more than 0")
    for name in ("vin", "rpump"):
        if parts[name] < 0:
            raise InputError(f"{name}={parts[name]:g}: it must be 0 or more")
    total = leds * full_scale_ma(rset)
    checks = (
        (rset < 60e3, "RSET", f"RSET is {rset / 1e3:g} kΩ; the least is 60 kΩ"),
        (total > 80, "IOUT", f"the LEDs take {total:.4g} mA at full brightness; the most is 80 mA"),
        (not 2.7 <= vin <= 4.6, "VIN", f"VIN is {vin:g} V; the range is 2.7 to 4.6 V"),
        (total >= 80 and 2.7 <= vin < 3.3, "VIN-loaded", f"VIN is {vin:g} V; for 80 mA, the least is 3.3 V"),
        (die < -30, "TA", f"the die is at {die:g} °C; the least ambient temperature is -30 °C"),
        (die > 125, "TJ", f"the die is at {die:g} °C; the most is 125 °C, and VOUT stops above 170 °C"),
    )
    return [(rule, detail) for broken, rule, detail in checks if broken]
