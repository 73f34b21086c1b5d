"""The data table of Saleae Logic 2's I²C analyser."""

from __future__ import annotations

from ledverif.flows.readers.decoded import Bus, bus_name, find_radix, parse_byte
from ledverif.flows.readers.hints import Hints
from ledverif.flows.readers.recording import Choose, Recording
from ledverif.flows.readers.table import Header, all_rows, find_columns, first_rows, unit_row
from ledverif.flows.readers.text import TextFile, quote
from ledverif.flows.readers.times import CaptureClock, check_order
from ledverif.flows.readers.traffic import Traffic
from ledverif.models.errors import InputError
from ledverif.models.units import S

_NEEDED = ("ack", "address", "read")
_TRUTH = dict.fromkeys(("true", "1", "wahr", "vrai", "verdadero", "vero"), True)
_TRUTH |= dict.fromkeys(("false", "0", "falsch", "faux", "falso"), False)
"""A spreadsheet saves these in its own language."""


def is_i2c_table(head: str) -> bool:
    return find_columns(head, "type", "starttime") is not None


def read_i2c_table(text: TextFile, choose: Choose, hints: Hints) -> Recording:
    header = find_columns(text.head, "type", "starttime")
    assert header
    keys = header.keys
    if missing := [key for key in _NEEDED if key not in keys]:
        raise text.error(header.line, f"an I²C analyser's table needs the columns {', '.join(missing)}")
    after, unit = unit_row(text, header, keys.index("starttime"))
    table = _Table(
        text, CaptureClock(unit or S), hints.radix or _radix(text, header), hints.address_bits == 8
    )
    for number, cells in all_rows(text, header, after):
        try:
            table.take(number, dict(zip(keys, cells, strict=True)))
        except ValueError as error:
            raise text.error(number, str(error)) from None
    return table.finish(choose)


def _radix(text: TextFile, header: Header) -> str:
    near = [dict(zip(header.keys, cells, strict=False)) for _, cells in first_rows(text, header)]
    buses = {row.get("name") for row in near if row["type"] == "address"}
    cells = {row.get(key, "") for row in near if row.get("name") in buses for key in ("address", "data")}
    try:
        return find_radix(cells)
    except ValueError as error:
        raise text.error(header.line, str(error)) from None


class _Table:
    def __init__(self, text: TextFile, clock: CaptureClock, radix: str, eight_bits: bool) -> None:
        self._text, self._clock, self._radix, self._shift = text, clock, radix, int(eight_bits)
        self._traffic = Traffic()
        self._buses: dict[str, Bus] = {}
        self._latest: dict[str, int] = {}
        self._others: dict[str, InputError] = {}
        """For each analyser that seems not to be I²C, what is wrong if it turns out to be."""

    def take(self, number: int, row: dict[str, str]) -> None:
        kind, name = row["type"].lower(), row.get("name", "").lower()
        if kind not in ("start", "address", "data", "stop"):
            error = self._text.error(number, f"the type {quote(kind)} is not start, address, data or stop")
            if not name or name in self._buses:
                raise error
            self._others.setdefault(name, error)
            return
        if name in self._others and kind in ("start", "address"):
            raise self._others[name]
        time, bus = self._clock.time(row["starttime"]), self._buses.get(name)
        if kind in ("address", "data") and not (bus and bus.started):
            # The capture began in mid-transfer, or the analyser took stray clocks for a byte, or is not I²C.
            self._traffic.skip(bus_name(name), number)
            return
        if not bus and kind == "stop":
            return
        bus = bus or self._buses.setdefault(name, Bus(name, self._traffic, str(self._text.path)))
        check_order(time, self._latest.get(name, 0), self._text.place(number))
        self._latest[name] = time
        if kind == "start":
            bus.start(time)
        elif kind == "stop":
            bus.stop()
        elif kind == "address":
            address = parse_byte(row["address"], self._radix, "address", 0xFF if self._shift else 0x7F)
            bus.address(address >> self._shift, _truth(row, "read"), _acked(row))
        elif not bus.message:
            raise ValueError("data with no address before it")
        else:
            bus.data(parse_byte(row.get("data", ""), self._radix, "data"), bus.message.read or _acked(row))

    def finish(self, choose: Choose) -> Recording:
        for bus in self._buses.values():
            bus.stop()
        if not self._traffic:
            raise InputError(f"{self._text.path}: the table holds no I²C transfer")
        return self._traffic.recording(
            "Saleae I²C table", choose, max(self._latest.values()), self._clock.origin
        )


def _acked(row: dict[str, str]) -> bool:
    """A byte that was cut short before its ninth clock has an error in place of its ACK."""
    return False if row.get("error") and not row["ack"] else _truth(row, "ack")


def _truth(row: dict[str, str], column: str) -> bool:
    cell = row[column].lower()
    if cell not in _TRUTH:
        raise ValueError(f"{column} is {quote(cell)}, not true or false")
    return _TRUTH[cell]
