"""The I²C analyser's own export from Saleae Logic 1 and 2, and Logic 1's list of decoded protocols.

Both have a row a byte, timed at its first clock, and none for a START or a STOP.
"""

from __future__ import annotations

import re
import sys
from collections.abc import Iterator
from dataclasses import replace

from ledverif.flows.readers import limits
from ledverif.flows.readers.byte_rows import Row, byte_time, message_starts
from ledverif.flows.readers.decoded import Bus, bus_name, evident_address_bits, find_radix, parse_byte
from ledverif.flows.readers.hints import Hints
from ledverif.flows.readers.recording import Choose, Recording
from ledverif.flows.readers.table import Header, all_rows, find_columns, is_time, unit_row
from ledverif.flows.readers.text import UNITS, TextFile, quote
from ledverif.flows.readers.times import CaptureClock, check_order
from ledverif.flows.readers.traffic import EDGES_IN_A_BYTE, Traffic
from ledverif.models.errors import InputError
from ledverif.models.units import format_time

_RESULT = "decodedprotocolresult"
_ACKS = {"ack": True, "nak": False, "nack": False, "missing ack/nak": False}
_BYTE = re.compile(r"(?:setup (write|read) to \[(.+)\]|(.+)) \+ (ack|nak|missing ack/nak)", re.I)
_REPEATED_START_WITHIN = 4
"""In bytes. A read that follows a write to its address so soon is taken to follow a repeated START."""


def _find_header(head: str) -> Header | None:
    return find_columns(head, "packetid", "address", "data", "read/write") or find_columns(head, _RESULT)


def is_i2c_export(head: str) -> bool:
    return _find_header(head) is not None


def read_i2c_export(text: TextFile, choose: Choose, hints: Hints) -> Recording:
    header = _find_header(text.head)
    assert header
    export = _Export(text, header, hints)
    for name, rows in export.buses().items():
        export.add(name, rows)
    if not export.traffic:
        raise InputError(f"{text.path}: the table holds no I²C transfer")
    recording = export.traffic.recording("Saleae I²C export", choose, export.end, export.clock.origin)
    return replace(recording, remarks=list(dict.fromkeys(export.remarks)))


class _Export:
    def __init__(self, text: TextFile, header: Header, hints: Hints) -> None:
        self._text, self._header, self._hints = text, header, hints
        self._keys = ["ack" if key == "ack/nak" else key for key in header.keys]
        column = next((column for column, title in enumerate(header.cells) if is_time(title)), None)
        if column is None or not {"ack", _RESULT} & set(self._keys):
            raise text.error(header.line, "an I²C analyser's export needs the columns Time [s] and ACK/NAK")
        self._keys[column] = "time"
        self._after, unit = unit_row(text, header, column)
        self.clock = CaptureClock(unit or UNITS.get(hints.time_unit or "", UNITS["s"]))
        self.traffic = Traffic()
        self.remarks: list[str] = []
        self.end = 0

    def buses(self) -> dict[str, list[Row]]:
        """Each I²C analyser's rows. What they mean can only be told from all of them."""
        buses: dict[str, list[Row]] = {}
        others: dict[str, int] = {}
        for count, (number, cells) in enumerate(self._cells(), 1):
            name = cells.get("analyzername", "").lower()
            before = buses[name][-1] if name in buses else None
            try:
                time = self.clock.time(cells["time"])
                check_order(time, before.time if before else 0, self._text.place(number))
                row = _listed(number, time, cells, before) if _RESULT in cells else _row(number, time, cells)
            except ValueError as error:
                raise self._text.error(number, str(error)) from None
            if row:
                buses.setdefault(name, []).append(row)
            else:
                others.setdefault(name, number)
            limits.check_edges(count * EDGES_IN_A_BYTE, str(self._text.path))
        for name in others.keys() & buses.keys():
            self.traffic.skip(bus_name(name), others[name])
        return buses

    def _cells(self) -> Iterator[tuple[int, dict[str, str]]]:
        for number, cells in all_rows(self._text, self._header, self._after):
            yield number, dict(zip(self._keys, cells, strict=True))

    def add(self, name: str, rows: list[Row]) -> None:
        try:
            radix = self._hints.radix or find_radix(
                {cell for row in rows for cell in (row.address, row.data)}
            )
            starts, gap = message_starts(rows, self._hints.write_gap)
        except ValueError as error:
            raise InputError(f"{self._text.path}: {error}") from None
        if gap:
            self.remarks.append(f"writes parted at gaps over {format_time(gap)} (--write-gap)")
        firsts = [row for row, start in zip(rows, starts, strict=True) if start]
        shift = self._address_bits(firsts, radix) - 7
        bus, byte = Bus(name, self.traffic, str(self._text.path)), byte_time(rows, starts)
        for row, start in zip(rows, starts, strict=True):
            if start:
                address, open_one = self._number(row, row.address, radix, shift) >> shift, bus.message
                turns = open_one and (open_one.address, open_one.read, open_one.acked) == (
                    address,
                    False,
                    True,
                )
                if not (turns and row.read and row.time - self.end <= _REPEATED_START_WITHIN * byte):
                    bus.stop()
                bus.start(max(row.time - byte // 9 - (byte if row.data else 0), 0))
                bus.address(address, row.read, row.acked or bool(row.data))
            if row.data:
                bus.data(self._number(row, row.data, radix), row.acked)
            self.end = row.time
        bus.stop()

    def _address_bits(self, firsts: list[Row], radix: str) -> int:
        heads = [(self._number(row, row.address, radix), row.read) for row in firsts]
        from_logic_2 = sum(row.packet == "0" for row in firsts) > 1
        bits = self._hints.address_bits or evident_address_bits(heads) or (7 if from_logic_2 else None)
        if not bits:
            shown = heads[0][0]
            raise self._text.error(
                firsts[0].line,
                f"the address {shown:#04x} may have 7 bits, or have 8 and stand for {shown >> 1:#04x}; "
                "say which with --address-bits 7 or --address-bits 8",
            )
        self.remarks.append(f"{bits}-bit addresses")
        return bits

    def _number(self, row: Row, cell: str, radix: str, eighth_bit: int = 1) -> int:
        try:
            what = "address" if cell is row.address else "data"
            return parse_byte(cell, radix, what, 0xFF if eighth_bit else 0x7F)
        except ValueError as error:
            raise self._text.error(row.line, str(error)) from None


def _row(number: int, time: int, cells: dict[str, str]) -> Row:
    way, ack = cells["read/write"].lower(), cells["ack"].lower()
    if way not in ("read", "write"):
        raise ValueError(f"Read/Write is {quote(cells['read/write'])}")
    if ack not in _ACKS:
        raise ValueError(f"{quote(cells['ack'])} is neither ACK nor NAK")
    packet = re.sub(r"[.,]0{1,2}$", "", cells["packetid"])
    address, data = sys.intern(cells["address"]), sys.intern(cells["data"])
    if not data and (packet or _ACKS[ack]):
        raise ValueError("the data is missing")
    return Row(number, time, sys.intern(packet), address, data, way == "read", _ACKS[ack])


def _listed(number: int, time: int, cells: dict[str, str], before: Row | None) -> Row | None:
    """None for a row of an analyser that has yet to show an I²C address."""
    found = _BYTE.fullmatch(cells[_RESULT])
    if found and found[1]:
        read = found[1].lower() == "read"
        return Row(number, time, str(number), sys.intern(found[2]), "", read, _ACKS[found[4].lower()])
    if before and not found:
        raise ValueError(f"{quote(cells[_RESULT])} is neither an address nor a byte with its ACK")
    if before and found:
        return before._replace(
            line=number, time=time, data=sys.intern(found[3]), acked=_ACKS[found[4].lower()]
        )
    return None
