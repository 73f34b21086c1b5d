"""The traffic on an AP4202's bus, whichever chip it is for."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from itertools import pairwise

import numpy as np

from ledverif.models.ap4202.cascade import shift
from ledverif.models.ap4202.frame import COMMAND_BITS, DATA_BITS, Frame, Instruction
from ledverif.models.ap4202.framer import Framer
from ledverif.models.clock import NEVER
from ledverif.models.shift import ShiftRegister
from ledverif.models.window import Window


@dataclass(frozen=True)
class Load:
    """A rise of LAT in the cascade. Two loads are equal whatever their times."""

    data: bytes
    """The nine levels that this chip takes, R2 first."""
    clocks: int = DATA_BITS
    """The shifts since the last load."""
    time: int = field(default=0, compare=False)

    def __str__(self) -> str:
        return f"load {' '.join(f'0x{byte:02x}' for byte in self.data)} ({self.clocks} clocks)"


class Ap4202Decoder:
    """Gives a `Frame` for each SCI frame that has any bits, and a `Load` for each latch of the cascade."""

    def __init__(self) -> None:
        self._restart()

    def feed(self, pins: Window) -> list[Frame | Load]:
        """The transactions that end in this window."""
        found: list[Frame | Load] = []
        changes = {*pins["POR_N"].times.tolist(), *pins["SCIEN"].times.tolist()}
        for start, end in pairwise(sorted({pins.start, *changes, pins.end})):
            piece = pins.between(start, end) if changes else pins
            if start in changes:
                self._restart()
            if piece["POR_N"].final:
                found += self._frames(piece) if piece["SCIEN"].final else self._loads(piece)
        return found

    def _restart(self) -> None:
        self._sent, self._received = Framer("TxD"), Framer("RxD")
        self._register = ShiftRegister(DATA_BITS)
        self._clocks = 0

    def _frames(self, pins: Window) -> list[Frame]:
        sent, received = self._sent.feed(pins), self._received.feed(pins)
        if sent is None or received is None:
            return []
        ended = ((sent.ends != NEVER) & (sent.clocks > 0)).nonzero()[0]
        commands = sent.commands()[ended]
        heads = [Frame.from_command(command) for command in commands.tolist()]
        writes = np.array([head.rw or head.instruction == Instruction.LATCH for head in heads], bool)
        data = np.empty((len(ended), DATA_BITS // 8), np.uint8)
        data[writes], data[~writes] = sent.payloads(ended[writes]), received.payloads(ended[~writes])
        return [
            replace(head, data=row[: max(clocks - COMMAND_BITS, 0) // 8].tobytes(), time=time).with_clocks(
                clocks
            )
            for head, row, clocks, time in zip(
                heads, data, sent.clocks[ended].tolist(), sent.starts[ended].tolist(), strict=True
            )
        ]

    def _loads(self, pins: Window) -> list[Load]:
        shifted = shift(self._register, pins)
        if shifted is None:
            return []
        counts = np.searchsorted(shifted.clocks, shifted.latches, "right")
        *clocks, self._clocks = np.diff([-self._clocks, *counts, len(shifted.clocks)]).tolist()
        return list(map(Load, map(bytes, shifted.latched.tolist()), clocks, shifted.latches.tolist()))
