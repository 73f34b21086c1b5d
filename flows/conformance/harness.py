"""The Verilog that wraps a core, so that one player suits them all: pins in, and ports' levels out."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from ledverif.flows.conformance.pads import Pad, pads_of
from ledverif.flows.conformance.terms import Bit, Terminal, bits_of
from ledverif.flows.conformance.wiring import POWER_ON, CoreWiring
from ledverif.flows.readers.wiring import Wire
from ledverif.flows.toolchain.interface import Port
from ledverif.models.chip import Pin

TOP = "ledverif_harness"
WORD = 32

_TEMPLATE = """\
`timescale 1ps / 1ps

// The core, and what it alone drives on each port.
module ledverif_socket (
    output wire [{sense_msb}:0] sense_o{socket_ports}
);
  {socket}
endmodule

// The board: the host's pins, and the wires that it shares with the core.
module {top} (
    input  wire [63:0] host_i,
    output wire [{sense_msb}:0] sense_o
);
  {board}
endmodule
"""


@dataclass(frozen=True)
class Harness:
    """`sense_o` has each sensed bit's level, and then whether it is odd. Odd and 0 is Z; odd and 1 is X."""

    wiring: CoreWiring
    top: str
    parameters: Mapping[str, str]

    @cached_property
    def lanes(self) -> dict[Pin, int]:
        """Where each input starts in `host_i`, above the clocks."""
        lanes, place = {}, len(self.wiring.clocks)
        for pin in (*self.wiring.chip.inputs, POWER_ON):
            lanes[pin], place = place, place + pin.width
        return lanes

    @cached_property
    def places(self) -> dict[Bit, int]:
        """Where each sensed bit's level is in `sense_o`."""
        sensed = self.wiring.sensed
        bits = [bit for port in self.wiring.ports.values() for bit in bits_of(port) if bit in sensed]
        return {bit: place for place, bit in enumerate(bits)}

    @property
    def odd_offset(self) -> int:
        return max(-(-len(self.places) // WORD), 1) * WORD

    @property
    def words(self) -> int:
        return 2 * self.odd_offset // WORD

    def verilog(self, simulator: str) -> str:
        ports = [port for port in self.wiring.ports.values() if port.has_bits]
        outer = {net: port for port in ports if port.direction != "output" for net in self._nets(port)}
        socket = [f"wire {_range(port)}{self._net(port)};" for port in ports if port.direction == "output"]
        socket += [line for port in ports if port.unpacked for line in self._array(port)]
        socket += [self._instance(ports)]
        socket += [line for bit in self.places for line in self._sensor(bit, simulator)]
        for place in range(len(self.places), self.odd_offset):
            socket += [f"assign sense_o[{place}] = 1'b0, sense_o[{place + self.odd_offset}] = 1'b0;"]

        board = [f"wire {_range(port)}{net};" for net, port in outer.items()]
        board += [self._drive(bit, f"host_i[{place}]") for place, bit in enumerate(self.wiring.clocks)]
        board += [self._drive(bit, f"1'b{level}") for bit, level in self.wiring.ties.items()]
        board += [self._feed(terminal, wire) for terminal, wire in self.wiring.feeds.items()]
        board += [f"ledverif_socket u_socket ({', '.join(['sense_o', *outer])});"]
        return _TEMPLATE.format(
            top=TOP,
            sense_msb=self.words * WORD - 1,
            socket_ports="".join(f",\n    {p.direction} wire {_range(p)}{net}" for net, p in outer.items()),
            socket="\n  ".join(socket),
            board="\n  ".join(board),
        )

    def _instance(self, ports: Sequence[Port]) -> str:
        links = []
        for port in ports:
            nets = [f"{self._net(port)}_array"] if port.unpacked else self._nets(port)
            joined = nets[0] if len(nets) == 1 else f"{{{', '.join(reversed(nets))}}}"
            links.append(f".{_escaped(port.name)}({joined})")
        settings = ", ".join(f".{_escaped(name)}({value})" for name, value in self.parameters.items())
        return f"{self.top} {f'#({settings}) ' if settings else ''}u_core ({', '.join(links)});"

    def _net(self, port: Port) -> str:
        return f"port{list(self.wiring.ports).index(port.name)}"

    def _nets(self, port: Port) -> list[str]:
        """Each bit of an `inout` is a net of its own, as neither simulator selects a bit's strength."""
        return [*map(self._at, bits_of(port))] if port.direction == "inout" else [self._net(port)]

    def _at(self, bit: Bit) -> str:
        if bit.port.direction == "inout":
            return f"{self._net(bit.port)}_{bit.place}"
        return self._net(bit.port) + (f"[{bit.place}]" if bit.port.width > 1 else "")

    def _array(self, port: Port) -> list[str]:
        """An unpacked port's own net, joined to the flat one."""
        net, size = self._net(port), Port("", "", port.ranges[port.unpacked :]).width
        shape = "".join(f"[{left}:{right}]" for left, right in port.ranges[: port.unpacked])
        lines = [f"wire [{size - 1}:0] {net}_array{shape};"]
        for first in bits_of(port)[::size]:
            element = f"{net}_array" + "".join(f"[{index}]" for index in first.indices[: port.unpacked])
            flat = f"{net}[{first.place}+:{size}]" if port.width > 1 else net
            lines += [
                f"assign {element} = {flat};" if port.direction == "input" else f"assign {flat} = {element};"
            ]
        return lines

    def _sensor(self, bit: Bit, simulator: str) -> list[str]:
        net, place = self._at(bit), self.places[bit]
        lines = []
        if simulator == "verilator":
            # In a copy that is a tristate, Verilator counts only the drivers in this module: not the host.
            own = f"own{place}"
            lines = [f"wire {own};", f"assign {own} = {net};", f"assign {own} = 1'bz;"]
            level, odd = own, f"{own} === 1'bz"
        elif bit.port.direction == "inout":
            # A switch passes strength on. The host is weak, so only the core can overcome these pulls.
            up, down = f"up{place}", f"down{place}"
            lines = [f"tri1 {up};", f"tri0 {down};", f"nmos ({up}, {net}, 1'b1), ({down}, {net}, 1'b1);"]
            level, odd = f"{down} !== 1'b0", f"({up} ^ {down}) !== 1'b0"
        else:
            level, odd = f"{net} === 1'b1 || {net} === 1'bx", f"{net} === 1'bz || {net} === 1'bx"
        return [
            *lines,
            f"assign sense_o[{place}] = {level};",
            f"assign sense_o[{place + self.odd_offset}] = {odd};",
        ]

    def _feed(self, terminal: Terminal, wire: Wire) -> str:
        level = f"host_i[{self.lanes[wire.pin] + wire.bit}]"
        pad = next((pad for pad in pads_of(self.wiring.chip) if pad.input == wire.pin), None)
        if pad and terminal.bit not in self.places:
            level = self._shared(pad, level)
        return self._drive(terminal.bit, f"{'!' * terminal.inverted}({level})")

    def _drive(self, bit: Bit, level: str) -> str:
        return f"assign {'(weak0, weak1) ' * (bit.port.direction == 'inout')}{self._at(bit)} = {level};"

    def _shared(self, pad: Pad, host: str) -> str:
        """The level of a wire on which the host yields to the chip."""
        enable = self.wiring.outputs.get(Wire(pad.enable, 0))
        data = self.wiring.outputs.get(Wire(pad.data, 0)) if pad.data else None
        if enable and (data or not pad.data):
            return f"{self._is_true(enable)} ? {self._is_true(data) if data else 0} : {host}"
        if data and Wire(pad.data or pad.enable, 0) in self.wiring.tristates:
            return f"sense_o[{self.places[data.bit] + self.odd_offset}] ? {host} : {self._is_true(data)}"
        return host

    def _is_true(self, terminal: Terminal) -> str:
        place = self.places[terminal.bit]
        return f"({'!' * terminal.inverted}sense_o[{place}] && !sense_o[{place + self.odd_offset}])"


def _range(port: Port) -> str:
    return f"[{port.width - 1}:0] " if port.width > 1 and port.direction != "inout" else ""


def _escaped(name: str) -> str:
    return name if re.fullmatch(r"[A-Za-z_][\w$]*", name) else f"\\{name} "
