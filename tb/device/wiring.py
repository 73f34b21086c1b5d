"""Checks the keywords of `attach`. Each refusal lists what would have been right."""

from collections.abc import Collection, Iterable, Mapping
from typing import Any

from ledverif.models.chip import Chip, Parts, Pin


def check_names(chip: Chip, parts: Parts, parameters: Mapping[str, int]) -> None:
    for kind, given, known in (("part", parts, chip.parts), ("parameter", parameters, chip.parameters)):
        if unknown := given.keys() - known.keys():
            raise ValueError(f"{chip.name} has no {kind} {min(unknown)}; it has {', '.join(known) or 'none'}")


def find_pins(chip: Chip, keywords: Mapping[str, Any]) -> dict[Pin, Any]:
    """The signal or the number for each pin that is named."""
    wired: dict[Pin, Any] = {}
    for name, signal in keywords.items():
        pin = _find_pin(chip, name)
        if pin in wired:
            raise ValueError(f"{chip.name}'s {_names([pin])} is one pin, and is given twice")
        _check_signal(chip, pin, signal)
        wired[pin] = signal
    _check_bus(chip, wired)
    return wired


def open_drain_pins(chip: Chip, wired: Mapping[Pin, Any]) -> dict[Pin, Pin]:
    """For `inout`: each enable whose only effect is to pull an input low, with that input."""
    outputs = {pin.name: pin for pin in chip.outputs}
    found = {
        outputs[f"{pin.name}_OE"]: pin
        for pin in chip.inputs
        if f"{pin.name}_OE" in outputs and f"{pin.name}_OUT" not in outputs
    }
    if not found:
        raise ValueError(
            f"inout is for an open-drain bus pin, and {chip.name} has none; "
            f"its outputs are {_names(pin for pin in _connectable(chip) if pin in chip.outputs)}"
        )
    for enable, pin in found.items():
        if enable in wired or isinstance(wired.get(pin, 0), int):
            raise ValueError(f"with inout, give {chip.name}'s {pin.name} a net, and leave {enable.name} out")
    return found


def _connectable(chip: Chip) -> list[Pin]:
    return [pin for pin in chip.inputs + chip.outputs if not pin.gated_clock]


def _find_pin(chip: Chip, name: str) -> Pin:
    for pin in _connectable(chip):
        if name.upper() in (known.upper() for known in (pin.name, *pin.aliases)):
            return pin
    raise ValueError(f"{chip.name} has no pin {name}; it has {_names(_connectable(chip))}")


def _check_signal(chip: Chip, pin: Pin, signal: Any) -> None:
    numbers = "0 or 1" if pin.width == 1 else f"a number from 0 to {(1 << pin.width) - 1}"
    takes = f"it takes a signal of {_bits(pin.width)}" + (f", or {numbers}" if pin in chip.inputs else "")
    if isinstance(signal, int):
        if pin in chip.outputs or not 0 <= signal < 1 << pin.width:
            raise ValueError(f"{chip.name}'s {pin.name} cannot be tied to {signal}; {takes}")
    elif not (hasattr(signal, "value_change") and hasattr(signal, "__len__")):
        raise ValueError(f"{chip.name}'s {pin.name} cannot be connected to {signal!r}; {takes}")
    elif (width := len(signal)) != pin.width:
        fitting = _names(other for other in _connectable(chip) if other.width == width)
        raise ValueError(
            f"{chip.name}'s {pin.name} has {_bits(pin.width)}, and {signal!r} has {width}; {takes}. "
            f"Its pins of {_bits(width)}: {fitting or 'none'}"
        )


def _check_bus(chip: Chip, wired: Collection[Pin]) -> None:
    """A chip needs all its `needed` pins. One that has none needs a port: a clock, with its data."""
    buses = [[chip.pin(pin.sampled_by), pin] for pin in chip.inputs if pin.sampled_by]
    if needed := [pin for pin in chip.inputs if pin.needed]:
        buses = [needed]
    used = [bus for bus in buses if needed or any(pin in wired for pin in bus)]
    missing = [pin for bus in used for pin in bus if pin not in wired]
    if missing or (buses and not used):
        raise ValueError(
            f"{chip.name} is missing {_names(missing) or 'its bus'}; "
            f"give a signal or a number for each of {'; or of '.join(map(_names, buses))}"
        )


def _names(pins: Iterable[Pin]) -> str:
    """Each pin, with those of its other names that can be keywords."""
    return ", ".join(
        " or ".join(name for name in (pin.name, *pin.aliases) if name.isidentifier()) for pin in pins
    )


def _bits(count: int) -> str:
    return "1 bit" if count == 1 else f"{count} bits"
