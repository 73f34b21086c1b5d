"""What every kind of CSV shares: finding the header, and splitting rows."""

from __future__ import annotations

import csv
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import islice

from ledverif.flows.readers.text import TextFile
from ledverif.flows.readers.times import unit_named

_HEADER_WITHIN = 200
_COMMENT = re.compile(r'"?[#;]( |$)')
"""Among the rows it needs its space, or one that starts with a spreadsheet's `#DIV/0!` would be lost."""
_TIME = re.compile(r"(?:time(?:stamp)?|t|start[ _-]?time)[ _]*(.*)")


@dataclass(frozen=True)
class Header:
    line: int
    delimiter: str
    cells: list[str]
    """In lower case."""

    @property
    def keys(self) -> list[str]:
        return [key(cell) for cell in self.cells]

    @property
    def width(self) -> int:
        """Without the empty columns that a spreadsheet leaves at the end."""
        return max(column for column, title in enumerate(self.cells) if title) + 1

    def titles(self, text: TextFile) -> list[str]:
        """The cells in their own case."""
        return cells_of(text.raw_head.split("\n")[self.line - 1], self.delimiter)


def key(title: str) -> str:
    """A title without its spaces, underscores and dashes."""
    return re.sub(r"[\s_-]", "", title)


def is_time(title: str) -> bool:
    return title_unit(title) is not None or bool((found := _TIME.fullmatch(title)) and not found[1])


def title_unit(title: str) -> int | None:
    """The unit of a column headed `Time [ms]`, `t_ns` or `microseconds`."""
    if "seconds" in title and (unit := unit_named(title)):
        return unit
    return unit_named(found[1]) if (found := _TIME.fullmatch(title)) else None


def cells_of(line: str, delimiter: str) -> list[str]:
    """One row, trimmed. No cell of a capture holds a line break, so a lone quote is just that character."""
    cells = line.split(delimiter)
    if line.count('"') > 1 and len(line) < csv.field_size_limit():
        cells = next(csv.reader([line.replace("\0", "?")], delimiter=delimiter, skipinitialspace=True))
    return [cell.strip() for cell in cells]


def find_header(head: str, is_header: Callable[[list[str]], bool]) -> Header | None:
    """The first row that passes the test, under any titles and comments."""
    for number, line in enumerate(head.split("\n", _HEADER_WITHIN)[:_HEADER_WITHIN], 1):
        for delimiter in sorted(",;\t|", key=line.count, reverse=True):
            if not re.match(r'"?(#|; )', line) and is_header(cells := cells_of(line, delimiter)):
                return Header(number, delimiter, cells)
    return None


def find_columns(head: str, *keys: str) -> Header | None:
    """The first row that has all these titles."""
    return find_header(head, lambda cells: len(cells) >= len(keys) and set(keys) <= set(map(key, cells)))


def rows(first: int, block: str, header: Header) -> Iterator[tuple[int, list[str]]]:
    """A block's numbered rows, but for empty ones, comments and repeated headers."""
    title = header.cells[0]
    for number, line in enumerate(block.split("\n"), first):
        cells = cells_of(line, header.delimiter)
        if cells[0].lower() == title and [cell.lower() for cell in cells] == header.cells:
            continue
        # Between semicolons, a row whose first cell is empty starts as a comment does.
        if any(cells) and not (_COMMENT.match(line) and (cells[0] or len(cells) != len(header.cells))):
            yield number, cells


def all_rows(text: TextFile, header: Header, after: int) -> Iterator[tuple[int, list[str]]]:
    """Each row past line `after`, with as many cells as the header."""
    width = len(header.cells)
    for first, block in text.blocks(after):
        for number, cells in rows(first, block, header):
            if any(cells[width:]):
                raise text.error(number, f"the header has {width} cells, and this row has {len(cells)}")
            yield number, cells[:width] + [""] * (width - len(cells))


def first_rows(text: TextFile, header: Header) -> list[tuple[int, list[str]]]:
    """The whole rows near the start, in lower case, to judge the columns by."""
    lines = text.head.split("\n")
    block = "\n".join(lines[header.line : len(lines) - text.longer_than_head])
    found = islice(rows(header.line + 1, block, header), 2000)
    return [(number, cells + [""] * (header.width - len(cells))) for number, cells in found]


def unit_row(text: TextFile, header: Header, column: int) -> tuple[int, int | None]:
    """The last line above the data, and the times' unit, from their title or from a row of units under it."""
    stated = title_unit(header.cells[column])
    for number, cells in first_rows(text, header)[:1]:
        unit = unit_named(cells[column])
        if unit and stated not in (None, unit):
            raise text.error(number, "the unit of time is not the one in the header")
        if unit or all(re.fullmatch(r"-*|[\[(]\D*[])]", cell) for cell in cells):
            return number, unit or stated
    return header.line, stated


def check_width(cells: list[str], width: int) -> None:
    if len(cells) < width or any(cells[width:]):
        raise ValueError(f"the header has {width} cells, and this row has {len(cells)}")
