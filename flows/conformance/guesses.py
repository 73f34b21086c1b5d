"""Which pin a port is likely to be, going by its name, direction and width."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from difflib import SequenceMatcher

from ledverif.flows.conformance.pads import named_wires, pads_of, plain, wires_of
from ledverif.flows.conformance.wiring import CoreWiring
from ledverif.flows.readers.wiring import Wire
from ledverif.flows.toolchain.interface import Port
from ledverif.models.chip import Chip

_LIKELY = 0.72
_DIRECTIONS = r"^(?:i|o|io)_|_(?:n?(?:i|o|io)|in|out|pad|pin)$"
ACTIVE_LOW = r"_(?:n|b|l|ni|no|nio|n_i|n_o)$|^n_|^n(?:rst|reset|por)|(?:rst|reset|por)[nb]$"
_SYNONYMS = {
    **dict.fromkeys(("si", "so", "ser"), "serial"),
    **dict.fromkeys(("pi", "po", "par"), "parallel"),
    **dict.fromkeys(("strobe", "load", "lat", "le"), "latch"),
    "enable": "en",
    "select": "sel",
    "clock": "clk",
}
_LIGHTS = ("led", "sink", "gate", "out", "pwm", "light", "channel", "ch")


@dataclass(frozen=True)
class Guess:
    score: float
    pin: str
    wires: Sequence[Wire]
    port: Port
    inverted: bool


def says(port: Port, pattern: str) -> bool:
    return bool(re.search(pattern, port.name.lower()))


def _stem(name: str) -> str:
    return re.sub(_DIRECTIONS, "", re.sub(ACTIVE_LOW, "", name.lower())) or name.lower()


def _choices(chip: Chip) -> Iterator[tuple[str, list[Wire], list[str]]]:
    """Each name by which pins can be wired, those pins' bits, and what a port for them might be called."""
    pins = chip.inputs + chip.outputs
    names = [pin.name for pin in pins] + [re.sub(r"_?\d+$", "", pin.name) for pin in pins]
    names += [wire.name for wire in wires_of(*pins) if wire.pin.bit_names]
    for name in dict.fromkeys(names):
        if wires := named_wires(chip, name):
            pin, number = wires[0].pin, "".join(re.findall(r"\d+$", name))
            alike = [name, *(pin.aliases if name == pin.name else ()), _stem(pin.port) + number]
            alike += [word + number for word in _LIGHTS if wires[0].name in chip.channels]
            yield name, wires, alike


def best_guesses(wiring: CoreWiring, ports: Sequence[Port]) -> list[Guess]:
    guesses = [
        guess
        for name, wires, alike in _choices(wiring.chip)
        for port in ports
        if port.width == len(wires) and not any(map(wiring.is_wired, wires))
        if (guess := _guess(wiring.chip, name, wires, alike, port)) and guess.score >= _LIKELY
    ]
    chosen: list[Guess] = []
    for guess in sorted(guesses, key=lambda guess: -guess.score):
        if all(guess.port != other.port and not set(guess.wires) & set(other.wires) for other in chosen):
            chosen.append(guess)
    return sorted(chosen, key=guesses.index)


def _guess(chip: Chip, name: str, wires: list[Wire], alike: list[str], port: Port) -> Guess | None:
    pin, low = wires[0].pin, says(port, ACTIVE_LOW)
    if (pin in chip.inputs) == (port.direction == "output") or (
        pin in chip.outputs and port.direction == "input"
    ):
        return None
    pad = next((pad for pad in pads_of(chip) if pin in (pad.enable, pad.data)), None)
    if pad and pad.input and port.direction == "inout":
        return None
    if pad and not (pad.data and pin == pad.enable):
        alike = [*alike, pad.name]
    if port.name.lower() in ("clk", "clock", "clk_i", "i_clk") and chip.clock_hz:
        return None
    score = max(_likeness(port.name, other) for other in alike)
    return Guess(score, name, wires, port, low and not pin.idle)


def _words(name: str) -> set[str]:
    """A port's direction tells serial in from serial out, and data is what it carries unless it says more."""
    return {_SYNONYMS.get(word, word) for word in name.lower().split("_")} - {"data"}


def _likeness(port: str, name: str) -> float:
    """From 0 to 1. One word of a port's name counts for less than all of it, and numbers must agree."""
    if _words(_stem(port)) == _words(name):
        return max(0.9, float(plain(port) == plain(name)))
    spellings = dict.fromkeys(_stem(port).split("_"), 0.8) | {_stem(port): 0.95, port: 1}
    return max(
        weight * SequenceMatcher(None, plain(spelling), plain(name)).ratio()
        if re.findall(r"\d+", plain(name)) in ([], re.findall(r"\d+", plain(spelling)))
        else 0
        for spelling, weight in spellings.items()
    )
