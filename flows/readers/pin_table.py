"""CSV with a column a channel: Saleae Logic 1 and 2 (a row a change) and sigrok (a row a sample)."""

from __future__ import annotations

import re
from functools import lru_cache

import numpy as np

from ledverif.flows.readers import limits
from ledverif.flows.readers.foreign import VOLTS, name_table
from ledverif.flows.readers.hints import Hints
from ledverif.flows.readers.recording import Channel, Choose, EdgeCollector, Recording
from ledverif.flows.readers.sample_rate import apparent_period, period_of, sample_times, stated_rate
from ledverif.flows.readers.table import Header, check_width, find_header, first_rows, is_time, rows
from ledverif.flows.readers.text import TextFile, quote
from ledverif.flows.readers.timebase import SAMPLE_TITLE, find_timebase
from ledverif.flows.readers.times import NUMBER, check_order, origin_text
from ledverif.models.errors import InputError
from ledverif.models.trace import UNKNOWN, Times, Values
from ledverif.models.units import S

_RATE_LINE = re.compile(r'^[;" \t]*(meta )?samplerate', re.M)
_VOLTS = re.compile(r"-?\d+[.,]0*[1-9]\d*(e[-+]?\d+)?")


def is_pin_table(head: str) -> bool:
    return _find_header(head) is not None


def _find_header(head: str) -> Header | None:
    def beside_channels(cells: list[str]) -> bool:
        """A title such as `Time,14:05` or `Samples,4096` is no header."""
        named = [cell for cell in cells if cell]
        return len(named) > 2 or (len(named) == 2 and not re.fullmatch(r"\d[\d:./ -]{2,}([ap]m)?", named[1]))

    header = (
        find_header(head, lambda cells: beside_channels(cells) and any(map(is_time, cells)))
        or find_header(head, lambda cells: "logic" in cells)
        or find_header(head, lambda cells: beside_channels(cells) and any(map(SAMPLE_TITLE.fullmatch, cells)))
    )
    if header or not _RATE_LINE.search(head):
        return header
    # sigrok can also head its columns with their names.
    return find_header(head, lambda cells: any(cells) and not _RATE_LINE.match(cells[0]))


def read_pin_table(text: TextFile, choose: Choose, hints: Hints) -> Recording:
    header = _find_header(text.head)
    assert header
    if what := name_table(",".join(cell for cell in header.cells if not cell.startswith("volt"))):
        raise InputError(f"{text.path}: {what}")
    return _PinTable(text, header, choose, hints).read()


class _PinTable:
    def __init__(self, text: TextFile, header: Header, choose: Choose, hints: Hints) -> None:
        self._text, self._header = text, header
        comments = "\n".join(text.raw_head.split("\n")[: header.line - 1])
        self._rate = stated_rate(comments.lower())
        by_sigrok = bool(_RATE_LINE.search(comments.lower()))
        self._base = find_timebase(text, header, self._rate, by_sigrok, hints)
        if not self._base or self._base.step:
            cause = "no time column, and no comment such as '; Samplerate: 4 MHz' above"
            self._rate = self._rate or hints.needed_rate(text.place(header.line), cause)
        columns = self._name_columns(comments)
        self._refuse_volts(list(columns.values()))
        self._columns = {name: columns[name] for name in choose([Channel(name) for name in columns])}
        self._origin: int | None = None
        self._origin_cell = ""
        self._count = 0
        self._latest = 0

    def _name_columns(self, comments: str) -> dict[str, int]:
        titles, timed = self._header.titles(self._text), self._base.column if self._base else None
        columns = [column for column, title in enumerate(titles) if title and column != timed]
        names = [titles[column] for column in columns]
        if "logic" in self._header.cells:
            listed = re.search(r"channels \(\d+/\d+\):(.*)", comments, re.I)
            names = [
                name for part in re.split('[,;\t"]', listed[1] if listed else "") if (name := part.strip())
            ]
            if not listed:
                names = [str(number) for number in range(len(columns))]
            if len(names) != len(columns):  # sigrok's trigger, or someone's notes, may stand beside them.
                columns = [column for column in columns if self._header.cells[column] == "logic"]
            if len(names) != len(columns):
                cause = f"{len(columns)} columns, but the comment above names {len(names)} channels"
                raise self._text.error(self._header.line, cause)
        named: dict[str, int] = {}
        for name, column in zip(names, columns, strict=True):
            # A repeated name is kept apart, so that it is an error only if a pin asks for it.
            named[f"column{column + 1}.{name}" if names.count(name) > 1 else name] = column
        return named

    def _refuse_volts(self, columns: list[int]) -> None:
        near = [row for _, row in first_rows(self._text, self._header)[:50]]
        if near and columns and all(any(_VOLTS.fullmatch(row[column]) for row in near) for column in columns):
            raise InputError(f"{self._text.path}: {VOLTS}")

    def read(self) -> Recording:
        edges = EdgeCollector(self._columns, str(self._text.path))
        for first, block in self._text.blocks(after=self._base.after if self._base else self._header.line):
            times, levels = self._read_plain(block) or self._read_rows(first, block)
            for index, name in enumerate(self._columns):
                edges.add(name, times, levels[:, index])
            self._count += len(times)
            self._latest = int(times[-1]) if len(times) else self._latest
        if not self._count:
            raise InputError(f"{self._text.path}: there are no rows under the header")
        channels = edges.traces()
        period = period_of(self._rate) if self._rate else apparent_period(channels.values())
        end = self._latest + (1 if self._base else period)
        origin = origin_text(self._origin_cell, self._origin or 0)
        remarks = ["times taken as seconds (--time-unit)"] if self._base and self._base.guessed else []
        lost = (
            f"lost-pulses: {edges.vanished:,} begin and end at one time; did a spreadsheet round the times?"
        )
        warnings = [lost] if edges.vanished else []
        return Recording("pin table", channels, end, period, origin, remarks=remarks, warnings=warnings)

    def _read_plain(self, block: str) -> tuple[Times, Values] | None:
        """A block of plain numbers with nothing wrong in it, ten times as fast as `_read_rows`. Else None."""
        base, delimiter = self._base, self._header.delimiter
        if base and (self._origin is None or abs(self._origin) > limits.CHIP_TIME or base.thousands):
            return None
        lines = (block if delimiter == "," else block.replace(",", ".")).split("\n")
        if not block.strip() or block.count(delimiter) != len(lines) * (len(self._header.cells) - 1):
            return None
        try:
            wanted = [*self._columns.values(), *([base.column] if base else [])]
            table = np.loadtxt(
                lines, delimiter=delimiter, usecols=wanted, comments=None, quotechar='"', ndmin=2
            )
        except ValueError:
            return None
        levels = table[:, : len(self._columns)]
        if base:
            if not (np.abs(table[:, -1]) <= 2 * limits.CHIP_TIME / base.unit * (base.step or 1)).all():
                return None
            times = base.times(table[:, -1]) - (self._origin or 0)
        else:
            times = self._sample_times(len(table))
        ordered = (np.diff(times, prepend=self._latest) >= 0).all() and times[-1] <= limits.CHIP_TIME
        return (times, levels) if ordered and ((levels == 0) | (levels == 1)).all() else None

    def _read_rows(self, first: int, block: str) -> tuple[Times, Values]:
        times, levels = [], []
        latest, width = self._latest, self._header.width
        for number, cells in rows(first, block, self._header):
            try:
                check_width(cells, width)
                if self._base:
                    cell = cells[self._base.column]
                    latest = self._since_origin(number, cell, self._base.time(cell), latest)
                    times.append(latest)
                levels.append([parse_level(name, cells[column]) for name, column in self._columns.items()])
            except ValueError as error:
                raise self._text.error(number, str(error)) from None
        table = np.array(levels, np.int8).reshape(len(levels), len(self._columns))
        return np.array(times, np.int64) if self._base else self._sample_times(len(table)), table

    def _since_origin(self, number: int, cell: str, time: int, latest: int) -> int:
        if self._origin is None:
            self._origin, self._origin_cell = time, cell
        time -= self._origin
        if not latest <= time <= limits.CHIP_TIME:
            check_order(time, latest, self._text.place(number))
        return time

    def _sample_times(self, count: int) -> Times:
        assert self._rate
        limits.check_time((self._count + count) / self._rate * S, str(self._text.path))
        return sample_times(np.arange(self._count, self._count + count), self._rate)


@lru_cache(maxsize=256)
def parse_level(channel: str, cell: str) -> int:
    """0 or 1, however a spreadsheet spells it. Saleae writes X where it has no samples."""
    plain = cell.lower().replace(",", ".")
    if plain in ("x", "z"):
        return UNKNOWN
    if not NUMBER.fullmatch(plain) or float(plain) not in (0, 1):
        raise ValueError(f"the level of {quote(channel)} is {quote(cell)}, not 0 or 1")
    return int(float(plain))
