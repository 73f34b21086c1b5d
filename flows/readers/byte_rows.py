"""Where each message starts, in an I²C log that has only a row for each byte."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from ledverif.models.units import US, format_time

_STANDARD_BYTE = 90 * US
_SURELY_ONE, _ROOM_FOR_ADDRESS = 1.5, 2.0
"""Gaps, in bytes. A new message puts its address, and so twice the usual time, between two rows."""


class Row(NamedTuple):
    line: int
    time: int
    packet: str
    """Logic 1 raises it at each START. In Logic 2 it is always 0."""
    address: str
    data: str
    """Empty in the row of an address."""
    read: bool
    acked: bool


def message_starts(rows: Sequence[Row], write_gap: int | None) -> tuple[list[bool], int | None]:
    """Whether each row starts a message, and the gap that decided it, if any did. Else `ValueError`."""
    numbered = any(row.packet not in ("", "0") for row in rows)
    known = [True, *(_starts(before, row, numbered) for before, row in pairwise(rows))]
    gaps = [0, *(row.time - before.time for before, row in pairwise(rows))]
    if None not in known:
        return [bool(start) for start in known], None
    limit = write_gap or _evident_gap(rows, known, gaps)
    return [gap > limit if start is None else start for start, gap in zip(known, gaps, strict=True)], limit


def byte_time(rows: Sequence[Row], starts: Sequence[bool]) -> int:
    """How long a byte takes on this bus."""
    pairs = zip(pairwise(rows), starts[1:], strict=True)
    return min(
        (row.time - before.time for (before, row), start in pairs if not start), default=_STANDARD_BYTE
    )


def _starts(before: Row, row: Row, numbered: bool) -> bool | None:
    """None where only the time can tell."""
    if not row.data or (row.address, row.read) != (before.address, before.read):
        return True
    if not before.data and not before.packet:
        return None  # A refused address: the controller may have gone on regardless.
    if numbered and (row.packet or before.packet):
        return row.packet != before.packet
    return not before.acked if row.read else None


def _evident_gap(rows: Sequence[Row], known: Sequence[bool | None], gaps: Sequence[int]) -> int:
    each = list(zip(rows, known, gaps, strict=True))[1:]
    byte = min(gap for _, start, gap in each if not start)
    advice = "say how long a gap parts two writes, as in --write-gap"
    if False not in known:
        # The shortest gap may itself lie between two writes of one byte each.
        across = min((gap for row, start, gap in each if start and row.data), default=2 * byte)
        if not 0 < byte <= _ROOM_FOR_ADDRESS * _STANDARD_BYTE or across < _SURELY_ONE * byte:
            line = next(row.line for row, start, gap in each if start is None and gap == byte)
            cause = f"bytes {format_time(byte)} apart may be one write or two, and no Packet ID tells"
            raise ValueError(f"line {line}: {cause}; {advice} 150us")
    for row, start, gap in each:
        if start is None and _SURELY_ONE * byte < gap < _ROOM_FOR_ADDRESS * byte:
            cause = (
                f"a gap of {format_time(gap)}, where a byte takes {format_time(byte)}, may end a write or not"
            )
            raise ValueError(f"line {row.line}: {cause}; {advice} {2 * byte / US:.0f}us")
    return round(_SURELY_ONE * byte)
