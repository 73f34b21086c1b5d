"""The AP4202's SCI frames as data (Tables 4 to 6): what a driver sends and what the decoder finds."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from enum import IntEnum

import numpy as np

from ledverif.models.shift import Words, regroup

SEND_ORDER = tuple(f"LED{colour}{line}" for line in "210" for colour in "RGB")
"""The channels in the order of their bytes, which is also `LED` from its top bit down."""

INSTRUCTION_BITS = 4
COMMAND_BITS = 16
DATA_BITS = 8 * len(SEND_ORDER)


class Instruction(IntEnum):
    """Table 6's codes, and the pair that Table 8's examples suggest instead."""

    LATCH = 0b0000
    NORMAL = 0b1010
    UNREFLECTED = 0b1011
    TABLE8_NORMAL = 0b0010
    TABLE8_UNREFLECTED = 0b0011


NORMAL_CODES = (Instruction.NORMAL, Instruction.TABLE8_NORMAL)
UNREFLECTED_CODES = (Instruction.UNREFLECTED, Instruction.TABLE8_UNREFLECTED)
TABLE8_CODES = (Instruction.TABLE8_NORMAL, Instruction.TABLE8_UNREFLECTED)


class Line(IntEnum):
    """Table 5's line addresses. `ALL` stands for the ALL bit, and may have any line address added to it."""

    RGB0 = 0b0000
    RGB1 = 0b0001
    RGB2 = 0b0010
    REDS = 0b1001
    GREENS = 0b1010
    BLUES = 0b1011
    EACH_COLOUR = 0b1100
    EVERY_CHANNEL = 0b1101
    ALL = 0b10000


_TARGETS: dict[int, str] = {
    Line.RGB0: "R0 G0 B0",
    Line.RGB1: "R1 G1 B1",
    Line.RGB2: "R2 G2 B2",
    Line.REDS: "R2 R1 R0",
    Line.GREENS: "G2 G1 G0",
    Line.BLUES: "B2 B1 B0",
    Line.EACH_COLOUR: "R G B",
    Line.EVERY_CHANNEL: "LED",
    Line.ALL: "R2 G2 B2 R1 G1 B1 R0 G0 B0",
}


def targets(line: int) -> list[tuple[str, ...]]:
    """For each data byte of a line address, the channels that it stands for. Empty if it is prohibited."""
    parts = _TARGETS.get(min(line, Line.ALL), "").split()
    return [tuple(channel for channel in SEND_ORDER if part in channel) for part in parts]


@dataclass(frozen=True)
class Frame:
    """What passes while CSB is low. Two frames are equal whatever their times."""

    instruction: int
    address: int = 0
    rw: int = 0
    rst: int = 0
    line: int = 0
    data: bytes = b""
    """The bytes written, or those read. For a read that is yet to run, only the length counts."""
    clocks: int | None = None
    """The rises of SCK, if not just as many as the command and `data` take."""
    time: int = field(default=0, compare=False)

    def __post_init__(self) -> None:
        for name, limit in (("instruction", 15), ("address", 31), ("rw", 1), ("rst", 1), ("line", 31)):
            if not 0 <= getattr(self, name) <= limit:
                raise ValueError(f"a frame's {name} is 0 to {limit}, not {getattr(self, name)}")

    @staticmethod
    def write(address: int, data: Iterable[int], line: int = Line.ALL, *, reflect: bool = True) -> Frame:
        """A Normal write, or an Unreflected one."""
        instruction = Instruction.NORMAL if reflect else Instruction.UNREFLECTED
        return Frame(instruction, address, rw=1, line=line, data=bytes(list(data)))

    @staticmethod
    def read(address: int, line: int = Line.ALL) -> Frame:
        """A read of as many bytes as the line address has."""
        return Frame(Instruction.NORMAL, address, line=line, data=bytes(len(targets(line))))

    @staticmethod
    def latch() -> Frame:
        """The four bits that make every chip show its stored levels."""
        return Frame(Instruction.LATCH, clocks=INSTRUCTION_BITS)

    @staticmethod
    def all_off(address: int) -> Frame:
        """Turns one chip's channels off, and keeps their stored levels."""
        return Frame(Instruction.NORMAL, address, rw=1, rst=1, line=Line.ALL)

    @staticmethod
    def from_command(command: int) -> Frame:
        """The frame that has these first 16 bits, and no more."""
        line = command >> 1 & Line.ALL | command & 15
        return Frame(command >> 12, command >> 7 & 31, command >> 6 & 1, command >> 4 & 1, line)

    @property
    def command(self) -> int:
        """The first 16 bits."""
        flags = self.rw << 2 | self.line >> 4 << 1 | self.rst
        return self.instruction << 12 | self.address << 7 | flags << 4 | self.line & 15

    @property
    def is_all_off(self) -> bool:
        """Only this combination gives RST a meaning (Table 8, case 5)."""
        return self.instruction in NORMAL_CODES and self.rw == self.rst == 1 and self.line >= Line.ALL

    def with_clocks(self, clocks: int) -> Frame:
        """The same frame cut short, or padded with zeros."""
        return replace(self, clocks=None if clocks == COMMAND_BITS + 8 * len(self.data) else clocks)

    def bits(self) -> Words:
        """TxD at each rise of SCK."""
        sent = self.command.to_bytes(2) + (self.data if self.rw else bytes(len(self.data)))
        bits = regroup(list(sent), 8, 1)
        return bits if self.clocks is None else np.pad(bits, (0, self.clocks))[: self.clocks]

    def __str__(self) -> str:
        clocks = COMMAND_BITS if self.clocks is None else self.clocks
        if self.instruction == Instruction.LATCH and clocks >= INSTRUCTION_BITS:
            return "latch" if clocks == INSTRUCTION_BITS else f"latch ({clocks} clocks)"
        if clocks < COMMAND_BITS:
            return f"cut short: {''.join(map(str, self.bits()))}"
        names: dict[int, str] = {Instruction.NORMAL: "normal", Instruction.UNREFLECTED: "unreflected"}
        words = [names.get(self.instruction, f"instruction {self.instruction:04b}"), f"@{self.address}"]
        if self.is_all_off:
            words.append("all-off")
        else:
            words.append("write" if self.rw else "read")
            words.append("all" if self.line >= Line.ALL else f"line {self.line:04b}")
        words += [f"0x{byte:02x}" for byte in self.data]
        return " ".join(words) + ("" if self.clocks is None else f" ({clocks} clocks)")
