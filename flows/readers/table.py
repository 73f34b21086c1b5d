"""What the two kinds of CSV share: finding the header, splitting rows and reading times."""

from __future__ import annotations

import csv
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import UTC, datetime
from decimal import Decimal
from functools import lru_cache

from ledverif.flows.readers.text import quote
from ledverif.models.units import S

_HEADER_WITHIN = 200
_COMMENT = re.compile(r'"?[#;]( |$)')
"""Among the rows it needs its space, or one that starts with a spreadsheet's `#DIV/0!` would be lost."""
_NUMBER = re.compile(r"[-+]?(\d{1,30}\.?\d{0,40}|\.\d{1,40})(e[-+]?\d{1,2})?", re.ASCII)
_DATE = re.compile(
    r"(\d{4}-\d\d-\d\d[t ]\d\d:\d\d:\d\d)(?:\.(\d{1,12}))? ?(z|[-+]\d\d(?::?\d\d)?)?", re.ASCII
)


@dataclass(frozen=True)
class Header:
    line: int
    delimiter: str
    cells: list[str]


def cells_of(line: str, delimiter: str) -> list[str]:
    """One row, trimmed. No cell of a capture holds a line break."""
    cells = line.split(delimiter)
    if '"' in line and len(line) < csv.field_size_limit():
        cells = next(csv.reader([line.replace("\0", "?")], delimiter=delimiter, skipinitialspace=True))
    return [cell.strip() for cell in cells]


def find_header(head: str, is_header: Callable[[list[str]], bool]) -> Header | None:
    """The first row that passes the test, under any titles and comments."""
    for number, line in enumerate(head.split("\n")[:_HEADER_WITHIN], 1):
        for delimiter in sorted(",;\t|", key=line.count, reverse=True):
            if not re.match(r'"?(#|; )', line) and is_header(cells := cells_of(line, delimiter)):
                return Header(number, delimiter, cells)
    return None


def rows(first: int, block: str, header: Header) -> Iterator[tuple[int, list[str]]]:
    """A block's numbered rows, in lower case, but for empty ones, comments and repeated headers."""
    for number, line in enumerate(block.lower().split("\n"), first):
        cells = cells_of(line, header.delimiter)
        if any(cells) and not _COMMENT.match(line) and cells != header.cells:
            yield number, cells


def check_width(cells: list[str], least: int, most: int) -> None:
    if len(cells) < least or any(cells[most:]):
        raise ValueError(f"the header has {most} cells, and this row has {len(cells)}")


@lru_cache(maxsize=16)
def parse_level(cell: str) -> int | None:
    """0 or 1, however a spreadsheet spells it, else None."""
    plain = cell.replace(",", ".")
    return {0.0: 0, 1.0: 1}.get(float(plain)) if _NUMBER.fullmatch(plain) else None


def parse_time(cell: str, unit: int = S) -> int:
    """A number of `unit`s, or an ISO 8601 date, in picoseconds. Raises `ValueError` with the cause."""
    plain = cell.replace(",", ".")
    if _NUMBER.fullmatch(plain):
        return round(Decimal(plain) * unit)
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


def is_date(cell: str) -> bool:
    return ":" in cell
