"""What is left unwired, and a wiring file to start from, with the likely matches filled in."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator, Sequence

from ledverif.flows.conformance.guesses import ACTIVE_LOW, Guess, best_guesses, says
from ledverif.flows.conformance.pads import pads_of, wires_of
from ledverif.flows.conformance.request import WiringRequest
from ledverif.flows.conformance.terms import bits_of, name_bits
from ledverif.flows.conformance.wiring import CoreWiring
from ledverif.flows.readers.wiring import Wire
from ledverif.flows.toolchain.interface import Port
from ledverif.models.chip import Chip
from ledverif.models.errors import InputError

_CLOCKS = r"clk|clock|osc"
_SYSTEM_CLOCKS = r"^(?:i_|sys_?)?(?:clk|clock)"
"""For a chip with no oscillator, whose other clocks are pins."""
_RESETS = r"rst|reset|clear|(?<![a-z])n?por(?![a-mo-z])"
_CURRENTS = r"cur(?:rent)?(?![a-z])|iset|\d[mu]a(?![a-z])"


class UnwiredError(InputError):
    def __init__(self, message: str, starter: str) -> None:
        super().__init__(message)
        self.starter = starter


def refuse_unwired(wiring: CoreWiring, top: str, request: WiringRequest) -> None:
    """A core cannot be judged with a floating input, or on a bus where its answers go unheard."""
    faults = []
    if inputs := name_bits(wiring.unwired("input")):
        faults.append(f"nothing drives its input{'s' * (len(inputs) > 1)} {', '.join(inputs)}")
    for pad in pads_of(wiring.chip):
        heard = pad.input and wiring.is_wired(Wire(pad.input, 0))
        if heard and not pad.data and not wiring.is_wired(Wire(pad.enable, 0)):
            faults.append(f"{pad.name} is wired, but not {pad.enable.name}, the core's drive of that wire")
    for pin in wiring.chip.outputs:
        missing = [wire.name for wire in wires_of(pin) if not wiring.is_wired(wire)]
        if not pin.bit_names and 0 < len(missing) < pin.width:
            faults.append(f"part of {pin.name} is wired, but not {', '.join(missing)}")
    if not faults and not wiring.outputs:
        faults.append("none of its outputs is wired to a pin")
    if faults:
        if others := name_bits(wiring.unwired("output", "inout")):
            faults.append(f"also unwired: {', '.join(others)}")
        raise UnwiredError(f"module {top}: {'; '.join(faults)}", starter_file(wiring, top, request))


def unwired_pins(wiring: CoreWiring) -> list[str]:
    names = []
    for pin in wiring.chip.inputs + wiring.chip.outputs:
        missing = [wire.name for wire in wires_of(pin) if not wiring.is_wired(wire)]
        names += [pin.name] if len(missing) == pin.width else missing
    return names


def starter_file(wiring: CoreWiring, top: str, request: WiringRequest) -> str:
    """It holds what the request said already. Whatever has no likely match is a comment."""
    chip = wiring.chip
    loose = set(wiring.unwired("input", "output", "inout"))
    ports = [port for port in wiring.ports.values() if port.has_bits and loose.issuperset(bits_of(port))]
    reset = None if wiring.has_reset else _take(ports, _RESETS)
    codes = [
        port for port in ports if port.direction == "output" and port.width > 1 and says(port, _CURRENTS)
    ]
    guesses = best_guesses(wiring, [port for port in ports if port not in codes])
    ports = [port for port in ports if all(port != guess.port for guess in guesses)]
    clock = None if wiring.clocks else _take(ports, _CLOCKS if chip.clock_hz else _SYSTEM_CLOCKS)

    said = {kind: _said(request, kind) for kind in ("clock", "pin", "tie", "current", "param")}
    lines = [
        f"# How {top} stands for the {chip.name.upper()}. The matches are guesses: check each.",
        _entry("top", top),
    ]
    resets = [setting.value for setting in request.of("reset")]
    resets += ["!" * says(reset, ACTIVE_LOW) + reset.name] if reset else []
    lines += [_entry("reset", *resets)] if resets else [] if wiring.has_reset else ['# reset = "!rst_n"']
    if clock:
        said["clock"].append(_clock_entry(chip, clock))
    said["pin"] += [_entry(guess.pin, "!" * guess.inverted + guess.port.name) for guess in guesses]
    said["pin"] += [f'# {name} = ""' for name in _still_unwired(wiring, guesses, bool(resets))]
    free = [
        bit for bit in wiring.unwired("input") if bit.port in ports or not loose >= set(bits_of(bit.port))
    ]
    said["tie"] += [f"# {_key(name)} = 0" for name in name_bits(free)]
    said["current"] += _current_entries(wiring, codes)
    for kind, entries in said.items():
        lines += ["", f"[{kind}]", *entries] if entries else []
    if spare := [str(port) for port in ports if port.direction != "input" and port not in codes]:
        lines += ["", f"# Outputs with no match: {', '.join(spare)}"]
    return "\n".join(lines) + "\n"


def has_likely_matches(wiring: CoreWiring) -> bool:
    loose = set(wiring.unwired("output", "inout"))
    return bool(best_guesses(wiring, [port for port in wiring.ports.values() if loose >= set(bits_of(port))]))


def _take(ports: list[Port], pattern: str) -> Port | None:
    for port in ports:
        if port.direction == "input" and port.width == 1 and says(port, pattern):
            ports.remove(port)
            return port
    return None


def _still_unwired(wiring: CoreWiring, guesses: Sequence[Guess], has_reset: bool) -> list[str]:
    guessed = {wire.pin.name for guess in guesses for wire in guess.wires} | {wiring.chip.reset * has_reset}
    for pad in pads_of(wiring.chip):
        if any(guess.pin == pad.name and guess.port.direction == "inout" for guess in guesses):
            guessed |= {pin.name for pin in (pad.enable, pad.data) if pin}
    return [name for name in unwired_pins(wiring) if name not in guessed]


def _clock_entry(chip: Chip, port: Port) -> str:
    if named := re.search(r"(\d+)_?([mk])(?:hz)?(?![a-z])", port.name.lower()):
        return _entry(port.name, f"{named[1]}{'MHz' if named[2] == 'm' else 'kHz'}")
    hz = chip.clock_hz(chip.parameters) if chip.clock_hz else 50e6
    return f"{_entry(port.name, f'{hz / 1e6:g}MHz')}  # set this to your core's rate"


def _current_entries(wiring: CoreWiring, codes: Sequence[Port]) -> Iterator[str]:
    channels = [name for name in wiring.chip.channels if name not in wiring.currents]
    for index, channel in enumerate(channels if codes else ()):
        port = codes[index if len(codes) == len(channels) else 0]
        step = re.search(r"(\d+[mu])a(?![a-z])", port.name.lower())
        entry = _entry(channel, f"{port.name}*{step[1] if step else '1u'}A")
        yield entry if step else f"# {entry}  # with your core's step"


def _said(request: WiringRequest, kind: str) -> list[str]:
    values: dict[str, list[str]] = {}
    for setting in request.of(kind):
        values.setdefault(setting.name, []).append(setting.value)
    return [_entry(name, *texts) for name, texts in values.items()]


def _key(name: str) -> str:
    return name if re.fullmatch(r"[A-Za-z0-9_-]+", name) else json.dumps(name)


def _entry(name: str, *values: str) -> str:
    return f"{_key(name)} = {json.dumps(values[0] if len(values) == 1 else values, ensure_ascii=False)}"
