"""A table's column of times: its unit, how its numbers are spelt, and where time 0 is."""

from __future__ import annotations

import re
from collections.abc import Sequence
from datetime import UTC, datetime
from decimal import Decimal
from functools import lru_cache

from ledverif.flows.readers import limits
from ledverif.flows.readers.text import UNITS, quote
from ledverif.models.units import S, format_time

NUMBER = re.compile(r"[-+]?(?:\d{1,30}\.?\d{0,40}|\.\d{1,40})(?:e[-+]?\d{1,2})?", re.ASCII)
_WITH_UNIT = re.compile(rf"({NUMBER.pattern}) ?([munp]?s)", re.ASCII)
_DATE = re.compile(
    r"(\d{4}-\d\d-\d\d[t ]\d\d:\d\d:\d\d)(?:\.(\d{1,12}))? ?(z|[-+]\d\d(?::?\d\d)?)?", re.ASCII
)
_UNIT_NAMES = UNITS | {
    f"{prefix}{word}": unit
    for prefix, unit in zip(("", "milli", "micro", "nano", "pico"), UNITS.values(), strict=True)
    for word in ("sec", "second", "seconds")
}


def unit_named(name: str) -> int | None:
    """`us`, `[ms]` or `nanoseconds` in picoseconds, else None."""
    return _UNIT_NAMES.get(name.strip("[]() "))


def parse_time(cell: str, unit: int = S) -> int:
    """A number of `unit`s, one with its own unit, or an ISO 8601 date, in picoseconds. Else `ValueError`."""
    plain = cell.replace(",", ".")
    if NUMBER.fullmatch(plain):
        return round(Decimal(plain) * unit)
    if found := _WITH_UNIT.fullmatch(plain):
        return round(Decimal(found[1]) * UNITS[found[2]])
    if found := _DATE.fullmatch(plain):
        return _whole_seconds(found[1] + (found[3] or "")) * S + int((found[2] or "").ljust(12, "0"))
    raise ValueError(f"the time {quote(cell)} is neither a number nor an ISO 8601 date")


@lru_cache(maxsize=16)
def _whole_seconds(date: str) -> int:
    try:
        moment = datetime.fromisoformat(date.upper())
    except ValueError:
        raise ValueError(f"there is no such date as {quote(date)}") from None
    return round(moment.replace(tzinfo=moment.tzinfo or UTC).timestamp())


def origin_text(cell: str, time: int) -> str:
    """What to call a file's first time, or nothing if it is 0."""
    return cell.upper() if ":" in cell else format_time(time) if time else ""


def thousands_mark(cells: Sequence[str], delimiter: str) -> str:
    """What parts the thousands in these first cells of a column, if anything. Else `ValueError`."""
    for mark, point in ((" ", ".,"), ("'", ".,"), (",", "."), (".", ",")):
        grouped = re.compile(rf"-?([1-9]\d{{0,2}})(?:[{mark}]\d{{3}})+([{point}]\d+)?", re.ASCII)
        marked = [grouped.fullmatch(cell) for cell in cells if mark in cell]
        if not marked or not marked[0] or not all(marked):
            continue
        # After 996, 1.001 can only be a thousand and one.
        small = (int(cell) for cell in cells if re.fullmatch("[0-9]{1,3}", cell))
        if (
            mark in " '"
            or any(found and (found[2] or found[0].count(mark) > 1) for found in marked)
            or max(small, default=0) > max(int(found[1]) for found in marked if found) + 1
        ):
            return mark
        if mark == "," and delimiter != ";":
            raise ValueError(
                f"the comma in the time {quote(marked[0][0])} may mark thousands or decimals; "
                "save the times with a decimal point, and no separator"
            )
    return ""


def check_order(time: int, latest: int, place: str) -> None:
    """Refuse a time that is before the last, with `ValueError`, or past the limit."""
    if time < latest:
        raise ValueError(f"time runs backwards, by {format_time(latest - time)}")
    limits.check_time(time, place)


class CaptureClock:
    """An analyser's own time, unless that is a date or starts below zero."""

    def __init__(self, unit: int = S) -> None:
        self.origin = ""
        self._unit = unit
        self._zero: int | None = None

    def time(self, cell: str) -> int:
        time = parse_time(cell.lower(), self._unit)
        if self._zero is None:
            self._zero = time if time < 0 or ":" in cell else 0
            self.origin = origin_text(cell, self._zero)
        return time - self._zero
