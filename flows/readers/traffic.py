"""Transfers, from a script or a decoded log, as the edges of a 400 kHz controller."""

from __future__ import annotations

from dataclasses import dataclass, replace

from ledverif.flows.readers import limits
from ledverif.flows.readers.recording import Channel, Choose, Recording
from ledverif.models.errors import InputError
from ledverif.models.i2c.transfer import Message, Transfer
from ledverif.models.i2c.waveform import FAST, I2cWaveform
from ledverif.models.trace import Trace

FIRST_START = FAST.bus_free
"""The bus is idle for this long after time 0."""
_LINES = ("SCL", "SDA")
EDGES_IN_A_BYTE = 23  # 18 on SCL, and about 5 on SDA.
_BYTES_AT_ONCE = 2000


def duration(messages: tuple[Message, ...]) -> int:
    """From a transfer's START to the earliest START of the next."""
    bits = 9 * _bytes_in(messages)
    framing = len(messages) * (FAST.start_hold + FAST.low) + (len(messages) - 1) * FAST.start_setup
    return bits * (FAST.low + FAST.high) + framing + FAST.stop_setup + FAST.bus_free


def _bytes_in(messages: tuple[Message, ...]) -> int:
    return sum(1 + len(message.data) for message in messages)


@dataclass(frozen=True, slots=True)
class _Entry:
    bus: str
    transfer: Transfer
    answered: bool


class Traffic:
    """Collects a file's transfers, on one bus or several."""

    def __init__(self) -> None:
        self._entries: list[_Entry] = []
        self._bytes = 0
        self.unplayable: dict[str, InputError] = {}
        """Why a bus cannot be played. That matters only if it is the one chosen."""
        self._skipped: dict[str, list[int]] = {}

    def __len__(self) -> int:
        return len(self._entries)

    def add(self, transfer: Transfer, place: str, *, bus: str = "", answered: bool) -> None:
        """`answered` says that its ACKs and read data are real. With no `bus`, it is on all of them."""
        self._bytes += _bytes_in(transfer.messages)
        limits.check_edges(self._bytes * EDGES_IN_A_BYTE, place)
        limits.check_time(transfer.time, place)
        self._entries.append(_Entry(bus, transfer, answered))

    def skip(self, bus: str, line: int) -> None:
        """A line holds a byte whose START the file lacks."""
        self._skipped.setdefault(bus, []).append(line)

    def recording(self, kind: str, choose: Choose, end: int, origin: str = "") -> Recording:
        """The chosen bus. Each transfer starts at its own time, or as soon after it as the bus is free."""
        addresses: dict[str, set[int]] = {}
        for entry in self._entries:
            if entry.bus:
                addresses.setdefault(entry.bus, set()).update(m.address for m in entry.transfer.messages)
        offered = {
            Channel(f"{bus}.{line}" if bus else line, addresses=frozenset(used), decoded=True): (bus, line)
            for bus, used in (addresses or {"": set()}).items()
            for line in _LINES
        }
        names = choose(list(offered))
        chosen = {channel.name: wire for channel, wire in offered.items() if channel.name in names}
        buses = {bus for bus, _ in chosen.values()}
        if len(buses) > 1:
            raise InputError(f"only one bus can be read at a time, not {' and '.join(sorted(buses))}")
        for bus in buses & self.unplayable.keys():
            raise self.unplayable[bus]
        lines, answers, free = _play(
            [entry for entry in self._entries if not entry.bus or entry.bus in buses]
        )
        channels = {name: lines[line] for name, (_, line) in chosen.items()}
        warnings = [
            f"no-start: line {first}: traffic with no START before it is not played"
            + f" ({len(more) + 1} lines)" * bool(more)
            for first, *more in (self._skipped[bus] for bus in buses & self._skipped.keys())
        ]
        return Recording(kind, channels, max(end, free), origin=origin, answers=answers, warnings=warnings)


def _play(entries: list[_Entry]) -> tuple[dict[str, Trace], list[Transfer], int]:
    wave = I2cWaveform(FAST, FIRST_START)
    pieces, answers, waiting = [], [], 0
    for entry in entries:
        start = wave.time = max(wave.time, entry.transfer.time)
        wave.transfer(entry.transfer)
        if entry.answered:
            answers.append(replace(entry.transfer, time=start, end=wave.time - FAST.bus_free))
        waiting += _bytes_in(entry.transfer.messages)
        if waiting > _BYTES_AT_ONCE:  # Arrays are far smaller than the waveform's lists.
            pieces.append(wave.take())
            waiting = 0
    pieces.append(wave.take())
    return {line: Trace.join([piece.pop(line) for piece in pieces]) for line in _LINES}, answers, wave.time
