"""The data table of Saleae Logic 2's I²C analyser."""

from __future__ import annotations

import re
from dataclasses import dataclass, field, replace

from ledverif.flows.readers import limits
from ledverif.flows.readers.recording import Choose, Recording
from ledverif.flows.readers.table import Header, check_width, find_header, is_date, parse_time, rows
from ledverif.flows.readers.text import TextFile, quote
from ledverif.flows.readers.traffic import Traffic
from ledverif.models.errors import InputError
from ledverif.models.i2c.transfer import Message, Transfer
from ledverif.models.units import format_time

_NEEDED = ("ack", "address", "read")
_TRUTH = {"true": True, "false": False, "1": True, "0": False}


def _key(title: str) -> str:
    return re.sub(r"[\s_-]", "", title)


def _find_header(head: str) -> Header | None:
    return find_header(head, lambda cells: {"type", "starttime"} <= set(map(_key, cells)))


def is_i2c_table(head: str) -> bool:
    return _find_header(head) is not None


@dataclass
class _Bus:
    """The transfer under way on one analyser's bus."""

    start: int | None = None
    latest: int = 0
    messages: list[Message] = field(default_factory=list)
    data: bytearray = field(default_factory=bytearray)
    refused: int = 0
    addressed: bool = False

    def end_message(self) -> None:
        if self.addressed:
            self.messages[-1] = replace(self.messages[-1], data=bytes(self.data), refused=self.refused)
        self.data, self.refused, self.addressed = bytearray(), 0, False


def read_i2c_table(text: TextFile, choose: Choose) -> Recording:
    header = _find_header(text.head)
    assert header
    keys = [_key(cell) for cell in header.cells]
    if missing := [key for key in _NEEDED if key not in keys]:
        raise text.error(header.line, f"an I²C analyser's table needs the columns {', '.join(missing)}")
    table = _Table(text)
    for first, block in text.blocks(after=header.line):
        for number, cells in rows(first, block, header):
            try:
                check_width(cells, 0, len(keys))
                table.take(number, dict(zip(keys, cells, strict=False)))
            except ValueError as error:
                raise text.error(number, str(error)) from None
    return table.finish(choose)


class _Table:
    def __init__(self, text: TextFile) -> None:
        self._text = text
        self._traffic = Traffic()
        self._buses: dict[str, _Bus] = {}
        self._others: dict[str, InputError] = {}
        """For each analyser that seems not to be I²C, what is wrong if it turns out to be."""
        self._origin: int | None = None
        self._origin_text = ""

    def take(self, number: int, row: dict[str, str]) -> None:
        kind, name = row.get("type", ""), row.get("name", "")
        if kind not in ("start", "address", "data", "stop"):
            error = self._text.error(number, f"the type {quote(kind)} is not start, address, data or stop")
            if not name or name in self._buses:
                raise error
            self._others.setdefault(name, error)
            return
        if name in self._others and kind in ("start", "address"):
            raise self._others[name]
        if name not in self._buses and kind != "start":
            self._time(row.get("starttime", ""))
            return  # The capture began in mid-transfer, or this analyser is not I²C.
        bus = self._buses.setdefault(name, _Bus())
        time = self._time(row.get("starttime", ""))
        if time < bus.latest:
            raise ValueError(f"time runs backwards, by {format_time(bus.latest - time)}")
        limits.check_time(time, self._text.place(number))
        bus.latest = time
        if kind == "start":
            bus.end_message()
            bus.start = time if bus.start is None else bus.start
        elif kind == "stop":
            self._stop(name, self._text.place(number))
        elif kind == "address":
            if bus.start is None or bus.addressed:
                raise ValueError("an address with no start before it")
            address = _number(row, "address", 0x7F)
            bus.messages.append(Message(address, _truth(row, "read"), b"", _truth(row, "ack")))
            bus.addressed = True
        elif bus.addressed:
            bus.data.append(_number(row, "data", 0xFF))
            bus.refused += bus.messages[-1].acked and not bus.messages[-1].read and not _truth(row, "ack")
        else:
            raise ValueError("data with no address before it")

    def _time(self, cell: str) -> int:
        """The capture's own time, unless that is a date or starts below zero."""
        time = parse_time(cell)
        if self._origin is None:
            self._origin = time if time < 0 or is_date(cell) else 0
            self._origin_text = cell.upper() if is_date(cell) else format_time(time) if time < 0 else ""
        return time - self._origin

    def _stop(self, name: str, place: str) -> None:
        bus = self._buses[name]
        bus.end_message()
        if bus.messages and bus.start is not None:
            transfer = Transfer(tuple(bus.messages), bus.start)
            self._traffic.add(transfer, place, bus=re.sub(r"[^\w\[\]-]", "", name) or "i2c", answered=True)
        self._buses[name] = _Bus(latest=bus.latest)

    def finish(self, choose: Choose) -> Recording:
        for name in self._buses:
            self._stop(name, str(self._text.path))
        if not self._traffic:
            raise InputError(f"{self._text.path}: the table holds no I²C transfer")
        end = max(bus.latest for bus in self._buses.values())
        return self._traffic.recording("Saleae I²C table", choose, end, self._origin_text)


def _truth(row: dict[str, str], column: str) -> bool:
    cell = row.get(column, "")
    if cell not in _TRUTH:
        raise ValueError(f"{column} is {quote(cell)}, not true or false")
    return _TRUTH[cell]


def _number(row: dict[str, str], column: str, largest: int) -> int:
    cell = row.get(column, "")
    if not re.fullmatch("0x[0-9a-f]{1,4}|0b[01]{1,16}|0|[1-9][0-9]{0,4}", cell):
        raise ValueError(f"the {column} {quote(cell)} is not a number; export the table in hexadecimal")
    if int(cell, 0) > largest:
        raise ValueError(f"the {column} {cell} is more than {largest:#x}")
    return int(cell, 0)
