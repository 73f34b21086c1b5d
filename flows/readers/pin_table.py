"""CSV with a column a channel: Saleae Logic 1 and 2 (a row a change) and sigrok (a row a sample)."""

from __future__ import annotations

import re
from itertools import islice

import numpy as np

from ledverif.flows.readers import limits
from ledverif.flows.readers.recording import Channel, Choose, EdgeCollector, Recording
from ledverif.flows.readers.sample_rate import apparent_period, period_of, sample_times, stated_rate
from ledverif.flows.readers.table import (
    Header,
    cells_of,
    check_width,
    find_header,
    is_date,
    parse_level,
    parse_time,
    rows,
)
from ledverif.flows.readers.text import UNITS, TextFile, quote
from ledverif.models.errors import InputError
from ledverif.models.trace import Times, Values
from ledverif.models.units import S, format_time

_TIME = re.compile(r"(?:time(?:stamp)?|t)[ _]*[\[(]?(|[munp]?s|sec|seconds)[\])]?|(|milli|micro|nano)seconds")
_RATE_LINE = re.compile(r'^[;" \t]*(meta )?samplerate', re.M)
_LONG_UNITS = {"milli": "ms", "micro": "us", "nano": "ns"}


def is_pin_table(head: str) -> bool:
    return _find_header(head) is not None


def _find_header(head: str) -> Header | None:
    timed = find_header(head, lambda cells: sum(map(bool, cells)) > 1 and any(map(_TIME.fullmatch, cells)))
    sampled = find_header(head, lambda cells: "logic" in cells)
    if timed or sampled or not _RATE_LINE.search(head):
        return timed or sampled
    # sigrok can also head its columns with their names.
    return find_header(head, lambda cells: any(cells) and not _RATE_LINE.match(cells[0]))


def read_pin_table(text: TextFile, choose: Choose) -> Recording:
    header = _find_header(text.head)
    assert header
    return _PinTable(text, header, choose).read()


class _PinTable:
    def __init__(self, text: TextFile, header: Header, choose: Choose) -> None:
        self._text, self._header = text, header
        *comments, titles = islice(text.raw_head.split("\n"), header.line)
        self._rate = stated_rate("\n".join(comments).lower())
        self._time_column, self._unit = None, S
        for column, cell in enumerate(header.cells):
            if found := _TIME.fullmatch(cell):
                self._time_column = column
                self._unit = UNITS.get(_LONG_UNITS.get(found[2], found[1]), S)
                break
        if self._time_column is None and not self._rate:
            raise text.error(
                header.line, "no time column, and no comment such as '; Samplerate: 4 MHz' above"
            )
        columns = self._name_columns(cells_of(titles, header.delimiter), comments)
        self._columns = {name: columns[name] for name in choose([Channel(name) for name in columns])}
        self._origin: int | None = None
        self._origin_cell = ""
        self._count = 0
        self._latest = 0

    def _name_columns(self, titles: list[str], comments: list[str]) -> dict[str, int]:
        columns = [column for column, title in enumerate(titles) if title and column != self._time_column]
        names = [titles[column] for column in columns]
        if "logic" in self._header.cells:
            listed = re.search(r"channels \(\d+/\d+\):(.*)", "\n".join(comments), re.I)
            names = [
                name for part in re.split('[,;\t"]', listed[1] if listed else "") if (name := part.strip())
            ]
            if not listed:
                names = [str(number) for number in range(len(columns))]
            if len(names) != len(columns):
                cause = f"{len(columns)} columns, but the comment above names {len(names)} channels"
                raise self._text.error(self._header.line, cause)
        named: dict[str, int] = {}
        for name, column in zip(names, columns, strict=True):
            # A repeated name is kept apart, so that it is an error only if a pin asks for it.
            named[f"column{column + 1}.{name}" if names.count(name) > 1 else name] = column
        return named

    def read(self) -> Recording:
        edges = EdgeCollector(self._columns, str(self._text.path))
        for first, block in self._text.blocks(after=self._header.line):
            times, levels = self._read_plain(block) or self._read_rows(first, block)
            for index, name in enumerate(self._columns):
                edges.add(name, times, levels[:, index])
            self._count += len(times)
            self._latest = int(times[-1]) if len(times) else self._latest
        if not self._count:
            raise InputError(f"{self._text.path}: there are no rows under the header")
        channels = edges.traces()
        period = period_of(self._rate) if self._rate else apparent_period(channels.values())
        origin = self._origin_cell.upper() if is_date(self._origin_cell) else ""
        if self._origin and not origin:
            origin = format_time(self._origin)
        end = self._latest + (period if self._time_column is None else 1)
        return Recording("pin table", channels, end, period, origin)

    def _read_plain(self, block: str) -> tuple[Times, Values] | None:
        """A block of plain numbers with nothing wrong in it, ten times as fast as `_read_rows`. Else None."""
        timed = [] if self._time_column is None else [self._time_column]
        if (timed and (self._origin is None or abs(self._origin) > limits.CHIP_TIME)) or not block.strip():
            return None
        delimiter = self._header.delimiter
        lines = (block if delimiter == "," else block.replace(",", ".")).split("\n")
        if block.count(delimiter) != len(lines) * (len(self._header.cells) - 1):
            return None
        try:
            wanted = [*self._columns.values(), *timed]
            table = np.loadtxt(
                lines, delimiter=delimiter, usecols=wanted, comments=None, quotechar='"', ndmin=2
            )
        except ValueError:
            return None
        levels = table[:, : len(self._columns)]
        if timed:
            if not (np.abs(table[:, -1]) <= 2 * limits.CHIP_TIME / self._unit).all():
                return None
            times = np.rint(table[:, -1] * self._unit).astype(np.int64) - (self._origin or 0)
        else:
            times = self._sample_times(len(table))
        ordered = (np.diff(times, prepend=self._latest) >= 0).all() and times[-1] <= limits.CHIP_TIME
        return (times, levels) if ordered and ((levels == 0) | (levels == 1)).all() else None

    def _read_rows(self, first: int, block: str) -> tuple[Times, Values]:
        times, levels = [], []
        latest = self._latest
        width = max(column for column, title in enumerate(self._header.cells) if title) + 1
        for number, cells in rows(first, block, self._header):
            try:
                check_width(cells, width, width)
                if self._time_column is not None:
                    latest = self._time(number, cells[self._time_column], latest)
                    times.append(latest)
                levels.append([_level(name, cells[column]) for name, column in self._columns.items()])
            except ValueError as error:
                raise self._text.error(number, str(error)) from None
        table = np.array(levels, np.int8).reshape(len(levels), len(self._columns))
        if self._time_column is None:
            return self._sample_times(len(table)), table
        return np.array(times, np.int64), table

    def _time(self, number: int, cell: str, latest: int) -> int:
        time = parse_time(cell, self._unit)
        if self._origin is None:
            self._origin, self._origin_cell = time, cell
        time -= self._origin
        if time < latest:
            raise ValueError(f"time runs backwards, by {format_time(latest - time)}")
        if time > limits.CHIP_TIME:
            limits.check_time(time, self._text.place(number))
        return time

    def _sample_times(self, count: int) -> Times:
        assert self._rate
        limits.check_time((self._count + count) / self._rate * S, str(self._text.path))
        return sample_times(np.arange(self._count, self._count + count), self._rate)


def _level(channel: str, cell: str) -> int:
    level = parse_level(cell)
    if level is None:
        raise ValueError(f"the level of {quote(channel)} is {quote(cell)}, not 0 or 1")
    return level
