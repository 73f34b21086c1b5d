"""What the logs of I²C analysers share: their numbers, and making transfers of their events."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable
from dataclasses import replace
from functools import lru_cache
from itertools import pairwise

from ledverif.flows.readers.text import quote
from ledverif.flows.readers.traffic import Traffic
from ledverif.models.i2c.transfer import Message, Transfer

_MARKED = re.compile(
    r"(?:.{0,8}\()?(0x[0-9a-f]{1,4})\)?|(0b[01 ]{1,40})|'([0-9]{1,3})'|\\x([0-9a-f]{2})", re.I
)
_NAMED = {"comma": 44, "' '": 32, r"\0": 0, r"\t": 9, r"\n": 10, r"\r": 13}
_BARE = {"hex": ("[0-9a-f]{1,4}", 16), "decimal": ("0|[1-9][0-9]{0,4}", 10), "binary": ("[01]{1,16}", 2)}


def find_radix(cells: Collection[str]) -> str:
    """Of the cells that do not show their own. Raises `ValueError` if it cannot be told."""
    if any(re.fullmatch("[0-9]{2,3}", cell) for cell in cells):
        return "decimal"
    characters = any(re.fullmatch(r"\D|'.+'|\\.+", cell) for cell in cells)
    if any(cell.lower().startswith(("0x", "0b")) for cell in cells):
        return "none" if characters else "decimal"
    if not characters and (digits := sorted(cell for cell in cells if re.fullmatch("[0-9]", cell))):
        raise ValueError(f"{quote(digits[0])} may be a number or a character; say which with --radix")
    return "ascii"


@lru_cache(maxsize=1024)
def parse_byte(cell: str, radix: str, what: str, largest: int = 0xFF) -> int:
    """As Saleae displays it: `0x64`, `100`, `0b0110 0100`, `d`, `'3'` or `d (0x64)`. Else `ValueError`."""
    if found := _MARKED.fullmatch(cell):
        value = int(found[found.lastindex or 0].replace(" ", ""), (0, 0, 10, 16)[(found.lastindex or 1) - 1])
    elif cell.lower() in _NAMED:
        value = _NAMED[cell.lower()]
    elif radix == "ascii" and len(cell) == 1:
        value = ord(cell)
    elif radix in _BARE and re.fullmatch(_BARE[radix][0], cell, re.I):
        value = int(cell, _BARE[radix][1])
    else:
        raise ValueError(f"the {what} {quote(cell)} is not a number; export the table in hexadecimal")
    if value > largest:
        raise ValueError(f"the {what} {value:#x} is more than {largest:#x}")
    return value


def evident_address_bits(heads: Iterable[tuple[int, bool]]) -> int | None:
    """From each message's address as shown, and whether it reads. With 8 bits, the last may be that flag."""
    pairs = set(pairwise([(0, False), *heads]))
    shown = {head for _, head in pairs}
    if any(address > 0x7F for address, _ in shown):
        return 8
    if any(address & 1 and not read for address, read in shown):
        return 7
    turned = any(read and before == (address - 1, False) for before, (address, read) in pairs)
    return 8 if turned and all(address & 1 == read for address, read in shown) else None


def bus_name(name: str) -> str:
    """An analyser's name, fit to be a channel's scope."""
    return re.sub(r"[^\w\[\]-]", "", name.lower().replace("²", "2")) or "i2c"


class Bus:
    """Takes one analyser's events in order, and adds each transfer to the traffic as it ends."""

    def __init__(self, name: str, traffic: Traffic, place: str) -> None:
        self.answered = True
        """The log has the ACKs."""
        self.message: Message | None = None
        """The one under way, without its data."""
        self._name, self._traffic, self._place = bus_name(name), traffic, place
        self._start: int | None = None
        self._messages: list[Message] = []
        self._data = bytearray()
        self._refused = 0

    @property
    def started(self) -> bool:
        return self._start is not None

    def start(self, time: int) -> None:
        """A START, or within a transfer a repeated one."""
        self._end_message()
        self._start = time if self._start is None else self._start

    def address(self, address: int, read: bool, acked: bool) -> None:
        if self.message:
            raise ValueError("an address with no start before it")
        self.message = Message(address, read, b"", acked)

    def data(self, byte: int, acked: bool) -> None:
        if not self.message:
            raise ValueError("data with no address before it")
        self._data.append(byte)
        self._refused += self.message.acked and not self.message.read and not acked

    def stop(self) -> None:
        self._end_message()
        if self._messages and self._start is not None:
            transfer = Transfer(tuple(self._messages), self._start)
            self._traffic.add(transfer, self._place, bus=self._name, answered=self.answered)
        self._start, self._messages = None, []

    def _end_message(self) -> None:
        if self.message:
            self._messages.append(replace(self.message, data=bytes(self._data), refused=self._refused))
        self.message, self._data, self._refused = None, bytearray(), 0
