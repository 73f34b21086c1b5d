"""Which bit of a core's ports is which pin of the chip."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from ledverif.flows.conformance.pads import named_wires, pads_of, wires_of
from ledverif.flows.conformance.request import Setting, WiringRequest
from ledverif.flows.conformance.terms import Bit, Terminal, bits_of, parse_amps, parse_hz, parse_level, select
from ledverif.flows.readers.text import quote
from ledverif.flows.readers.wiring import Wire
from ledverif.flows.toolchain.interface import Port
from ledverif.models.chip import Chip, Pin

POWER_ON = Pin("power-on", "", idle=1)
"""What `--reset` follows where the chip's own reset pin is wired as well."""
MOST_CLOCKS = 4


@dataclass(frozen=True)
class Current:
    """A channel's current while lit: the product of some codes and a step."""

    codes: Sequence[Sequence[Bit]]
    step_ma: float


@dataclass
class CoreWiring:
    chip: Chip
    ports: Mapping[str, Port]
    clocks: dict[Bit, int] = field(default_factory=dict)
    """With their rates."""
    ties: dict[Bit, int] = field(default_factory=dict)
    feeds: dict[Terminal, Wire] = field(default_factory=dict)
    """Each bit that the core reads from a pin."""
    straps: dict[Wire, int] = field(default_factory=dict)
    """Pins that stay at one level, whatever a sequence asks."""
    outputs: dict[Wire, Terminal] = field(default_factory=dict)
    tristates: set[Wire] = field(default_factory=set)
    """Outputs whose port also stands for their `_OE` pin."""
    currents: dict[str, Current] = field(default_factory=dict)

    @property
    def inputs(self) -> set[Wire]:
        return {*self.feeds.values(), *self.straps}

    @property
    def has_reset(self) -> bool:
        return any(wire.pin.name in (self.chip.reset, POWER_ON.name) for wire in self.feeds.values())

    @property
    def driven(self) -> set[Bit]:
        return {*self.clocks, *self.ties, *(terminal.bit for terminal in self.feeds)}

    @property
    def sensed(self) -> set[Bit]:
        codes = (code for current in self.currents.values() for code in current.codes)
        return {
            *(terminal.bit for terminal in self.outputs.values()),
            *(bit for code in codes for bit in code),
        }

    def unwired(self, *directions: str) -> list[Bit]:
        used = self.driven | self.sensed
        ports = [port for port in self.ports.values() if port.direction in directions and port.has_bits]
        return [bit for port in ports for bit in bits_of(port) if bit not in used]

    def is_wired(self, wire: Wire) -> bool:
        implied = (pad.enable for pad in pads_of(self.chip) if any(w.pin == pad.data for w in self.tristates))
        return wire in self.inputs or wire in self.outputs or wire.pin in implied


def wire_up(chip: Chip, ports: Mapping[str, Port], request: WiringRequest, page_hz: int) -> CoreWiring:
    """What the request leaves unsaid is as on the chip's page, where the core has such a port."""
    wiring = CoreWiring(chip, ports)
    steps = {"clock": _clock, "pin": _pin, "reset": _reset, "tie": _tie, "current": _current}
    for kind, step in steps.items():
        for setting in request.of(kind):
            step(wiring, setting)
    _as_on_the_page(wiring, page_hz)
    _both_ways(wiring)
    return wiring


def _clock(wiring: CoreWiring, setting: Setting) -> None:
    if len(wiring.clocks) == MOST_CLOCKS:
        raise setting.error(f"a core may have up to {MOST_CLOCKS} clocks")
    (bit,) = _free_inputs(wiring, setting, select(wiring.ports, setting, setting.name, width=1))
    wiring.clocks[bit] = parse_hz(setting)


def _reset(wiring: CoreWiring, setting: Setting) -> None:
    (bit,) = _free_inputs(wiring, setting, select(wiring.ports, setting, setting.value.lstrip("!"), width=1))
    own = Wire(wiring.chip.pin(wiring.chip.reset), 0)
    # The pin is active low, so it is an active-high port that sees it inverted.
    terminal = Terminal(bit, inverted=not setting.value.startswith("!"))
    wiring.feeds[terminal] = Wire(POWER_ON, 0) if own in wiring.inputs else own


def _pin(wiring: CoreWiring, setting: Setting) -> None:
    chip, inverted = wiring.chip, setting.value.startswith("!")
    pad = next((pad for pad in pads_of(chip) if pad.name.lower() == setting.name.lower()), None)
    wires = named_wires(chip, setting.name)
    if pad and not wires:
        # The level on an open drain's wire.
        wires, inverted = wires_of(pad.enable), not inverted
    if not wires:
        known = ", ".join(pin.name for pin in chip.inputs + chip.outputs)
        raise setting.error(f"{chip.name} has no pin {quote(setting.name)}; its pins are {known}")
    bits = select(wiring.ports, setting, setting.value.removeprefix("!"), width=len(wires))
    if pad and pad.input and bits[0].port.direction == "output":
        wires, inverted = (wires_of(pad.data), inverted) if pad.data else (wires_of(pad.enable), not inverted)
    if wires[0].pin in chip.inputs:
        for wire, bit in zip(wires, _free_inputs(wiring, setting, bits), strict=True):
            wiring.feeds[Terminal(bit, inverted)] = wire
        return
    for wire, bit in zip(wires, _outputs(setting, bits), strict=True):
        if wire in wiring.outputs:
            raise setting.error(f"{wire.name} is already wired to {wiring.outputs[wire]}")
        wiring.outputs[wire] = Terminal(bit, inverted)


def _tie(wiring: CoreWiring, setting: Setting) -> None:
    wires = [wire for wire in named_wires(wiring.chip, setting.name) if wire.pin in wiring.chip.inputs]
    if wires and setting.name.partition("[")[0] not in wiring.ports:
        wiring.straps |= zip(wires, parse_level(setting, len(wires)), strict=True)
    else:
        bits = _free_inputs(wiring, setting, select(wiring.ports, setting, setting.name))
        wiring.ties |= zip(bits, parse_level(setting, len(bits)), strict=True)


def _current(wiring: CoreWiring, setting: Setting) -> None:
    names = [wire.name for wire in named_wires(wiring.chip, setting.name)]
    if not names or not set(names) <= set(wiring.chip.channels):
        raise setting.error(f"the channels are {', '.join(wiring.chip.channels)}")
    *factors, step = re.split(r"\s*\*\s*", setting.value)
    codes = [_outputs(setting, select(wiring.ports, setting, factor)) for factor in factors]
    if any(len(code) > 32 for code in codes):
        raise setting.error("a current's code has 32 bits at most; give a slice of the port")
    wiring.currents |= dict.fromkeys(names, Current(codes, parse_amps(setting, step) * 1e3))


def _free_inputs(wiring: CoreWiring, setting: Setting, bits: list[Bit]) -> list[Bit]:
    if bits[0].port.direction == "output":
        raise setting.error(f"{bits[0].port.name} is an output of the core, and an input is needed")
    if taken := [bit for bit in bits if bit in wiring.driven]:
        raise setting.error(f"{taken[0]} is already wired")
    return bits


def _outputs(setting: Setting, bits: list[Bit]) -> list[Bit]:
    if bits[0].port.direction == "input":
        raise setting.error(f"{bits[0].port.name} is an input of the core, and an output is needed")
    return bits


def _as_on_the_page(wiring: CoreWiring, hz: int) -> None:
    chip, used = wiring.chip, wiring.driven | wiring.sensed
    alike = {
        name: bits_of(port)
        for name, port in wiring.ports.items()
        if chip.ports().get(name) == (port.direction, port.width)
    }
    if "clk_i" in alike and alike["clk_i"][0] not in used:
        wiring.clocks[alike["clk_i"][0]] = hz
    said = {*wiring.feeds.values(), *wiring.outputs}
    for wire in wires_of(*(pin for pin in chip.inputs + chip.outputs if pin.port in alike)):
        bit = alike[wire.pin.port][wire.pin.lsb + wire.bit]
        if wire in said or (wire.pin in chip.inputs and bit in used):
            continue
        if wire.pin in chip.inputs:
            wiring.feeds[Terminal(bit)] = wire
        elif bit not in used:
            wiring.outputs[wire] = Terminal(bit)


def _both_ways(wiring: CoreWiring) -> None:
    """An `inout` port on a wire that host and chip share is also the chip's drive of that wire."""
    for pad in pads_of(wiring.chip):
        for terminal, wire in wiring.feeds.items():
            if wire.pin == pad.input and terminal.bit.port.direction == "inout":
                drive = terminal if pad.data else Terminal(terminal.bit, not terminal.inverted)
                wiring.outputs.setdefault(Wire(pad.data or pad.enable, 0), drive)
