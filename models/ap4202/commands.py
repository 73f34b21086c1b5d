"""What each SCI command means to the chip, worked out once as tables that whole windows are looked up in."""

from __future__ import annotations

from dataclasses import dataclass
from enum import IntEnum
from functools import cache

import numpy as np

from ledverif.models.ap4202.frame import (
    COMMAND_BITS,
    INSTRUCTION_BITS,
    NORMAL_CODES,
    SEND_ORDER,
    TABLE8_CODES,
    UNREFLECTED_CODES,
    Frame,
    Instruction,
    targets,
)
from ledverif.models.clock import NEVER
from ledverif.models.shift import Words


class Kind(IntEnum):
    """The chip obeys the first five, and ignores the rest."""

    LATCH = 0
    ALL_OFF = 1
    NORMAL_WRITE = 2
    UNREFLECTED_WRITE = 3
    READ = 4
    WRITE_ONLY_LINE = 5
    PROHIBITED_LINE = 6
    TABLE8_CODE = 7
    UNKNOWN_INSTRUCTION = 8


def kind_of(frame: Frame, table8_codes: bool) -> Kind:
    """What a frame asks of the chip that it addresses."""
    if frame.instruction == Instruction.LATCH:
        return Kind.LATCH
    if frame.instruction in TABLE8_CODES and not table8_codes:
        return Kind.TABLE8_CODE
    if frame.instruction not in NORMAL_CODES + UNREFLECTED_CODES:
        return Kind.UNKNOWN_INSTRUCTION
    if frame.is_all_off:
        return Kind.ALL_OFF
    if not targets(frame.line):
        return Kind.PROHIBITED_LINE
    if frame.rw:
        return Kind.NORMAL_WRITE if frame.instruction in NORMAL_CODES else Kind.UNREFLECTED_WRITE
    return Kind.READ if len(targets(frame.line)[0]) == 1 else Kind.WRITE_ONLY_LINE


def key_of(commands: Words) -> Words:
    """Commands without their address: the rows of a `CommandTable`."""
    return commands >> 12 << 7 | commands & 0x7F


@dataclass(frozen=True)
class CommandTable:
    """A row for each key. Channels are numbered in `SEND_ORDER`."""

    kind: Words
    shortest: Words
    longest: Words
    """The range of clocks that raises no warning."""
    byte_of_channel: Words
    """Which data byte each channel takes, or -1."""
    channel_of_byte: Words
    """Which channel each byte of a read comes from."""


@cache
def command_table(table8_codes: bool) -> CommandTable:
    """The table for a chip with or without Table 8's codes."""
    frames = [Frame.from_command(key >> 7 << 12 | key & 0x7F) for key in range(1 << 11)]
    kinds = [kind_of(frame, table8_codes) for frame in frames]
    shortest, longest = np.array([_lengths(*pair) for pair in zip(frames, kinds, strict=True)]).T
    byte_of_channel = np.full((32, len(SEND_ORDER)), -1)
    channel_of_byte = np.zeros_like(byte_of_channel)
    for line in range(32):
        for byte, names in enumerate(targets(line)):
            channels = [SEND_ORDER.index(name) for name in names]
            byte_of_channel[line, channels] = byte
            channel_of_byte[line, byte] = channels[0]
    lines = [frame.line for frame in frames]
    return CommandTable(np.array(kinds), shortest, longest, byte_of_channel[lines], channel_of_byte[lines])


def _lengths(frame: Frame, kind: Kind) -> tuple[int, int]:
    if kind == Kind.LATCH:
        return INSTRUCTION_BITS, COMMAND_BITS
    if kind in (Kind.NORMAL_WRITE, Kind.UNREFLECTED_WRITE, Kind.READ):
        clocks = COMMAND_BITS + 8 * len(targets(frame.line))
        return clocks, clocks
    return COMMAND_BITS, NEVER
