"""A waveform's vectors as single bits, for VCD and FST alike."""

import re

import numpy as np

from ledverif.flows.readers.recording import Channel
from ledverif.models.trace import UNKNOWN, Values

WIDEST = 128
"""Wider vectors are memories, not pins, and are not offered."""

_LEVELS = np.full(256, UNKNOWN, np.int8)
_LEVELS[list(b"0lL")] = 0
_LEVELS[list(b"1hH")] = 1


def bit_channels(name: str, width: int, net: str) -> list[Channel]:
    """A channel for each bit of `data`, `data [7:0]` or `data [3]`, least significant first."""
    if width > WIDEST:
        return []
    found = re.fullmatch(r"(.*?) ?\[(-?\d{1,9})(?::(-?\d{1,9}))?\]", name)
    if width == 1:
        return [Channel(f"{found[1]}[{found[2]}]" if found else name, net=net)]
    left, right = width - 1, 0
    if found and found[3]:
        name = found[1]
        if abs(int(found[2]) - int(found[3])) == left:  # Else it is one dimension of a packed array.
            left, right = int(found[2]), int(found[3])
    step = 1 if left >= right else -1
    return [Channel(f"{name}[{right + step * bit}]", bit, f"{net} {bit}") for bit in range(width)]


def levels_of(values: list[str], width: int) -> Values:
    """A row for each value such as `10z`, and a column for each bit, least significant first."""
    if width > 1:
        values = [value.rjust(width, "0" if value[0] == "1" else value[0]) for value in values]
    characters = np.frombuffer("".join(values).encode(), np.uint8)
    levels: Values = _LEVELS[characters].reshape(-1, width)[:, ::-1]
    return levels
