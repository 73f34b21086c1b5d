"""Vivado's Integrated Logic Analyzer, exported as CSV: a row a sample, and no rate."""

from __future__ import annotations

import re
from dataclasses import dataclass

import numpy as np

from ledverif.flows.readers import limits
from ledverif.flows.readers.hints import Hints
from ledverif.flows.readers.pin_table import parse_level
from ledverif.flows.readers.recording import Channel, Choose, EdgeCollector, Recording
from ledverif.flows.readers.sample_rate import period_of, sample_times
from ledverif.flows.readers.table import Header, check_width, find_columns, first_rows, rows
from ledverif.flows.readers.text import TextFile, quote
from ledverif.flows.readers.vectors import bit_channels, levels_of
from ledverif.models.errors import InputError
from ledverif.models.trace import UNKNOWN, Values
from ledverif.models.units import S

NO_RATE = "Vivado's ILA counts samples of its clock, and does not record how fast that ran"
_BUFFER, _WINDOW = "sampleinbuffer", "sampleinwindow"
_BASES = {"hex": 16, "binary": 2, "octal": 8, "unsigned": 10, "signed": 10, "decimal": 10}


def is_ila_table(head: str) -> bool:
    return find_columns(head, _BUFFER, _WINDOW) is not None


def probe_name(path: str) -> str:
    """With the dots that part scopes in every other format."""
    return path.replace("/", ".")


def windows_warning(count: int) -> list[str]:
    cause = f"ila-windows: the {count} windows are played end to end, as the time between them is unknown"
    return [cause] if count > 1 else []


@dataclass(frozen=True)
class _Probe:
    name: str
    column: int
    width: int
    radix: str | None

    def levels(self, cells: list[str]) -> Values:
        """A row a sample, and a column a bit. A probe takes few values, so each is read once."""
        places = {cell: place for place, cell in enumerate(dict.fromkeys(cells))}
        distinct = levels_of([self.bits(cell) for cell in places], self.width)
        return distinct[[places[cell] for cell in cells]]

    def bits(self, cell: str) -> str:
        """Raises `ValueError` with the cause."""
        if self.width == 1:
            level = parse_level(self.name, "1" if (cell, self.radix) == ("-1", "signed") else cell)
            return "x" if level == UNKNOWN else str(level)
        if re.fullmatch("[xX]+", cell):
            return "x"
        if not self.radix and len(cell) > 1:
            raise ValueError(f"no row says if {quote(cell)} is hex or decimal; say which with --radix")
        if (base := _BASES.get(self.radix or "hex")) is None:
            raise ValueError(f"{quote(self.name)} is in {quote(self.radix or '')}; set its radix to hex")
        least = -(1 << self.width - 1) if self.radix in ("signed", "decimal") else 0
        digits = re.fullmatch(f"-?[{'0123456789abcdef'[:base]}]{{1,{self.width}}}", cell.lower())
        if not digits or not least <= int(cell, base) < 1 << self.width:
            what = f"{self.width} bits in {self.radix or 'hex'}"
            raise ValueError(f"the value of {quote(self.name)} is {quote(cell)}, not {what}")
        return f"{int(cell, base) % (1 << self.width):b}"


def read_ila_table(text: TextFile, choose: Choose, hints: Hints) -> Recording:
    header = find_columns(text.head, _BUFFER, _WINDOW)
    assert header
    rate = hints.needed_rate(text.path, NO_RATE)
    after, offered = _probes(text, header, hints)
    names = choose(list(offered))
    chosen: dict[_Probe, list[Channel]] = {}
    for channel, probe in offered.items():
        if channel.name in names:
            chosen.setdefault(probe, []).append(channel)

    edges, samples = EdgeCollector(names, str(text.path)), _Samples(text, header)
    for first, block in text.blocks(after):
        if not (found := list(rows(first, block, header))):
            continue
        numbers, gaps = samples.take(found)
        limits.check_time(samples.count / rate * S, str(text.path))
        times = sample_times(numbers, rate)
        for probe, channels in chosen.items():
            levels = np.where(gaps[:, None], UNKNOWN, _levels(text, probe, found))
            for channel in channels:
                edges.add(channel.name, times, levels[:, channel.bit or 0])
    if not samples.count:
        raise InputError(f"{text.path}: there are no rows under the header")
    end, warnings = round(samples.count * S / rate), windows_warning(samples.windows)
    return Recording("Vivado ILA table", edges.traces(), end, period_of(rate), warnings=warnings)


def _probes(text: TextFile, header: Header, hints: Hints) -> tuple[int, dict[Channel, _Probe]]:
    """The last line above the data, and each bit of each probe."""
    after, near = header.line, first_rows(text, header)
    radixes = [""] * header.width
    if near and near[0][1][header.keys.index(_BUFFER)].startswith("radix"):
        after, radixes = near.pop(0)
    offered: dict[Channel, _Probe] = {}
    for column, (title, key) in enumerate(zip(header.titles(text), header.keys, strict=True)):
        if title and key not in (_BUFFER, _WINDOW, "trigger", "gap"):
            bounds = re.search(r"\[(\d{1,9}):(\d{1,9})\]$", title)
            width = abs(int(bounds[1]) - int(bounds[2])) + 1 if bounds else 1
            radix = radixes[column] or hints.radix or _evident_radix([row[column] for _, row in near], width)
            probe = _Probe(title, column, width, radix)
            offered |= dict.fromkeys(bit_channels(probe_name(title), width, str(column)), probe)
    return after, offered


def _evident_radix(cells: list[str], width: int) -> str | None:
    """Older versions have no row of radixes. They pad binary and hex with zeros, but not decimal."""
    if all(len(cell) == width and not cell.strip("01") for cell in cells):
        return "binary"
    padded = any(re.match("0.", cell) for cell in cells) and {len(cell) for cell in cells} == {-(-width // 4)}
    return "hex" if padded or any(re.search("[a-f]", cell) for cell in cells) else None


def _levels(text: TextFile, probe: _Probe, found: list[tuple[int, list[str]]]) -> Values:
    try:
        return probe.levels([cells[probe.column] for _, cells in found])
    except ValueError:
        for number, cells in found:
            try:
                probe.bits(cells[probe.column])
            except ValueError as error:
                raise text.error(number, str(error)) from None
        raise


class _Samples:
    """Counts the rows, which must follow each other, and the windows that they fill."""

    def __init__(self, text: TextFile, header: Header) -> None:
        self.count = self.windows = 0
        self._text, self._width, keys = text, header.width, header.keys
        self._buffer, self._window = keys.index(_BUFFER), keys.index(_WINDOW)
        self._gap = keys.index("gap") if "gap" in keys else None
        self._next: int | None = None

    def take(self, found: list[tuple[int, list[str]]]) -> tuple[Values, Values]:
        """The number of each row's sample, and whether the analyser has no data for it."""
        for number, cells in found:
            try:
                check_width(cells, self._width)
                sample = _sample_number(cells[self._buffer])
                if self._next not in (None, sample):
                    raise ValueError(f"this is sample {sample}, and {self._next} should be next")
            except ValueError as error:
                raise self._text.error(number, str(error)) from None
            self.windows += self._next is None or cells[self._window] == "0"
            self._next = sample + 1
        self.count += len(found)
        gaps = [self._gap is not None and cells[self._gap] == "1" for _, cells in found]
        return np.arange(self.count - len(found), self.count), np.array(gaps)


def _sample_number(cell: str) -> int:
    if cell.isdecimal() and len(cell) < 18:
        return int(cell)
    if not (found := re.fullmatch(r"([0-9]{1,17}|[0-9]{1,3}(?:[,. ][0-9]{3})+)(?:[.,]0{1,2})?", cell)):
        raise ValueError(f"the sample number is {quote(cell)}")
    return int(re.sub(r"\D", "", found[1]))
