"""One chip on one board."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from ledverif.flows.boards.boards import MAIN_BOARDS, Board, find_board
from ledverif.flows.toolchain.cache import build_root
from ledverif.flows.toolchain.design import core_sources
from ledverif.flows.toolchain.tools import package_folder
from ledverif.models.chip import Chip, Pin
from ledverif.models.chips import find_chip, one_name_per_core
from ledverif.models.errors import InputError
from ledverif.models.trace import Trace
from ledverif.tb.fpga import Pad, Socket, socket_of


@dataclass(frozen=True)
class Target:
    chip: Chip
    board: Board

    def __str__(self) -> str:
        return f"{self.chip.name} on {self.board.name}"

    @property
    def socket(self) -> Socket:
        socket = socket_of(self.chip.core)
        assert socket
        return socket

    @property
    def pads(self) -> tuple[Pad, ...]:
        return (self.socket.inputs + self.socket.outputs)[: len(self.board.header)]

    @property
    def lamps(self) -> tuple[str, ...]:
        return self.socket.lamps[: len(self.board.leds)]

    @property
    def fits(self) -> bool:
        """Every pin is on a header, or is a channel that an LED shows."""
        pins = self.socket.inputs + self.socket.outputs
        return all(pad.name in self.lamps for pad in pins[len(self.pads) :])

    @property
    def folder(self) -> Path:
        return build_root() / "fpga" / f"{self.chip.core}-{self.board.name}"

    @property
    def sources(self) -> tuple[Path, ...]:
        boards = package_folder("ledverif.rtl") / "boards"
        socket = boards / "sockets" / f"{self.chip.core}_socket.v"
        return (*core_sources(self.chip.core), *sorted(boards.glob("*.v")), socket)

    @property
    def defines(self) -> tuple[str, ...]:
        return (f"SOCKET={self.chip.core}_socket",)

    def parameters(self, steps: int) -> dict[str, int]:
        """The board top's, for a script of that many steps."""
        inputs = self.socket.inputs
        return {
            "INPUTS": len(inputs),
            "PINS": len(inputs + self.socket.outputs),
            "PADS": len(self.pads),
            "OPEN_DRAIN": sum(pad.open_drain << index for index, pad in enumerate(inputs)),
            "STEPS": steps,
        }

    def pull(self, pad: Pad) -> int | None:
        """The level that a resistor should give a pad that nobody drives. An input's is its idle level."""
        if pad in self.socket.inputs:
            pin, bit = self.locate(pad.name)
            return pin.idle >> bit & 1
        return 1 if pad.enable else None

    def locate(self, name: str) -> tuple[Pin, int]:
        """The pin that a named bit belongs to, and its place there."""
        for pin in self.chip.inputs + self.chip.outputs:
            if name in pin.bit_names:
                return pin, pin.bit_names.index(name)
        name, _, index = name.removesuffix("]").partition("[")
        return self.chip.pin(name), int(index or 0)

    def bit(self, pins: Mapping[str, Trace], name: str) -> Trace:
        """A named bit of the chip's pins."""
        pin, bit = self.locate(name)
        return pins[pin.name].map(lambda levels: levels >> bit & 1)


def select_targets(chip: str | None = None, board: str | None = None) -> list[Target]:
    """Every pair that fits, of the chip and the board if they are given."""
    chips = [find_chip(name) for name in ([chip] if chip else one_name_per_core())]
    boards = [find_board(board)] if board else MAIN_BOARDS
    pairs = [Target(chip, board) for board in boards for chip in chips if socket_of(chip.core)]
    if not pairs:
        raise InputError(f"{chip} has no socket for a board yet")
    if not any(target.fits for target in pairs):
        socket, room = pairs[0].socket, len(pairs[0].board.header)
        raise InputError(
            f"{chip} has {len(socket.inputs + socket.outputs)} pins, and {board} room for {room}"
        )
    return [target for target in pairs if target.fits]
