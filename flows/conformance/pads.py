"""A chip's pins as a user names them: bit by bit, and grouped where several share one leg of the package."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np

from ledverif.flows.readers.wiring import Wire
from ledverif.models.chip import Chip, Pin
from ledverif.models.trace import Trace


@dataclass(frozen=True)
class Pad:
    """A leg that the chip does not always drive. Its pins are `NAME_OE`, `NAME` and perhaps `NAME_OUT`."""

    name: str
    enable: Pin
    data: Pin | None
    """None for an open drain."""
    input: Pin | None
    """What the chip reads back, if the host drives the wire too."""


def pads_of(chip: Chip) -> list[Pad]:
    inputs, outputs = ({pin.name: pin for pin in pins} for pins in (chip.inputs, chip.outputs))
    names = [name.removesuffix("_OE") for name in outputs if name.endswith("_OE")]
    return [
        Pad(name, outputs[f"{name}_OE"], outputs.get(f"{name}_OUT", outputs.get(name)), inputs.get(name))
        for name in names
    ]


def wires_of(*pins: Pin) -> list[Wire]:
    return [Wire(pin, bit) for pin in pins for bit in range(pin.width)]


def plain(name: str) -> str:
    """Case, spaces, underscores, dashes, brackets and leading zeros do not count."""
    return re.sub(r"(?<!\d)0+(?=\d)", "", re.sub(r"[\s_\[\]-]", "", name.lower()))


def named_wires(chip: Chip, name: str) -> list[Wire]:
    """The bits of a pin, or of part of one, the lowest first. Empty if there is no such pin."""
    pins = chip.inputs + chip.outputs
    if part := re.fullmatch(r"(.+)\[(\d{1,3})(?::(\d{1,3}))?\]", name):
        whole, left, right = named_wires(chip, part[1]), int(part[2]), int(part[3] or part[2])
        step = 1 if left >= right else -1
        return (
            [whole[bit] for bit in range(right, left + step, step)] if max(left, right) < len(whole) else []
        )
    for pin in pins:
        if plain(name) in map(plain, (pin.name, *pin.aliases)):
            return wires_of(pin)
    if bits := [wire for wire in wires_of(*pins) if plain(wire.name) == plain(name)]:
        return bits
    # Numbered pins that share a port on the page, as LED1 to LED3 do, also go by their common name.
    family = [pin for pin in pins if re.fullmatch(rf"{re.escape(name)}_?\d+", pin.name, re.I)]
    return wires_of(*family) if len({pin.port for pin in family}) == 1 else []


def as_observed(pin: Pin, trace: Trace, bits: Iterable[int]) -> dict[str, Trace]:
    """A pin as a judge takes it: a bus whose bits have names comes as those that are known."""
    if not pin.bit_names:
        return {pin.name: trace}
    return {pin.bit_names[bit]: bit_of(trace, bit) for bit in bits}


def whole_pins(
    pins: Iterable[Pin], observed: Mapping[str, Trace], idle: Mapping[str, int]
) -> dict[str, Trace]:
    """The other way round. Whatever is missing is idle."""
    whole = {}
    for pin in pins:
        trace = observed.get(pin.name, Trace.constant(idle.get(pin.name, 0)))
        for bit, name in enumerate(pin.bit_names):
            if name in observed:
                trace = _with_bit(trace, bit, observed[name])
        whole[pin.name] = trace
    return whole


def on_the_wires(chip: Chip, pins: Mapping[str, Trace]) -> dict[str, Trace]:
    """The level of each wire on which the host yields to the chip."""
    wires = {}
    for pad in pads_of(chip):
        drive = pins.get(pad.data.name) if pad.data else Trace.constant(0)
        if pad.input and drive is not None and {pad.name, pad.enable.name} <= pins.keys():
            wires[pad.name] = Trace.combine(np.where, pins[pad.enable.name], drive, pins[pad.name])
    return wires


def bit_of(bus: Trace, bit: int) -> Trace:
    return bus.map(lambda levels: levels >> bit & 1)


def _with_bit(bus: Trace, place: int, bit: Trace) -> Trace:
    return Trace.combine(lambda word, level: word & ~(1 << place) | level << place, bus, bit)
