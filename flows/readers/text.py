"""The one place where bytes become lines, and words become numbers."""

from __future__ import annotations

import codecs
import math
import re
from collections.abc import Iterator
from pathlib import Path

from ledverif.flows.readers import limits
from ledverif.models.errors import InputError
from ledverif.models.units import MS, NS, US, S

BLOCK = 1 << 19
_HEAD = 1 << 16
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
# What editors and web pages put in place of plain characters. 0x1A ends old DOS files.
_PLAIN = (
    dict.fromkeys((0xFEFF, 0x200B, 0x200E, 0x200F, 0x1A), "")
    | dict.fromkeys((0xA0, 0x2009, 0x202F, 0x3000), " ")
    | dict.fromkeys((0x2010, 0x2011, 0x2013, 0x2212), "-")
    | dict.fromkeys((0x201C, 0x201D), '"')
    | dict.fromkeys((0x2018, 0x2019), "'")
    | dict.fromkeys((0xB5, 0x3BC), "u")
    | {0xFF01 + offset: chr(0x21 + offset) for offset in range(94)}
)
_DECORATION = re.compile(r"\x1b\[[0-9;?]{0,40}[mKhl]|\x1b\][^\a\n]{0,200}\a|^```[\w-]* *$", re.M)
"""A terminal's colours and title, and the fence around a block of Markdown."""
_PREFIXES = {"": 1.0, "k": 1e3, "m": 1e6, "meg": 1e6, "g": 1e9}

UNITS = {"s": S, "ms": MS, "us": US, "ns": NS, "ps": 1}
"""Each unit of time, in picoseconds."""


class TextFile:
    """A text file in UTF-8, UTF-16, UTF-32 or Windows-1252, with any line ending."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._unfinished_line = 0
        with path.open("rb") as file:
            self._encoding = _encoding_of(file.read(_HEAD))
        with path.open(encoding=self._encoding, errors="replace") as text:
            self.raw_head = _plain(text.read(_HEAD))
            self.longer_than_head = bool(text.read(1))
        self.head = self.raw_head.lower()
        """The start of the file, in lower case, to tell its format by."""

    def blocks(self, after: int = 0) -> Iterator[tuple[int, str]]:
        """Runs of whole lines past line `after`, each with the number of its first, and no final newline."""
        for first, block in self._blocks():
            skip = after + 1 - first
            if skip <= 0:
                yield first, block
            elif len(parts := block.split("\n", skip)) > skip:
                yield after + 1, parts[-1]

    def _blocks(self) -> Iterator[tuple[int, str]]:
        number, rest = 1, ""
        with self.path.open(encoding=self._encoding, errors="replace") as file:
            while more := file.read(BLOCK):
                if len(rest) + len(more.partition("\n")[0]) > limits.LINE_CHARACTERS:
                    raise self.error(number, f"longer than {limits.LINE_CHARACTERS:,} characters")
                block, newline, rest = (rest + more).rpartition("\n")
                if newline:
                    yield number, _plain(block)
                    number += block.count("\n") + 1
        if rest:
            self._unfinished_line = number
            yield number, _plain(rest)

    def lines(self, lower: bool = True) -> Iterator[tuple[int, str]]:
        """Each line with its number."""
        for first, block in self.blocks():
            yield from enumerate((block.lower() if lower else block).split("\n"), first)

    def place(self, line: int) -> str:
        return f"{self.path}: line {line}"

    def error(self, line: int, cause: str) -> InputError:
        hint = "; the file ends in this line, and may be cut short" if line == self._unfinished_line else ""
        return InputError(f"{self.place(line)}: {cause}{hint}")


def _plain(text: str) -> str:
    if not text.isascii() or "\x1a" in text:
        text = text.translate(_PLAIN)
    return _DECORATION.sub("", text) if "\x1b" in text or "```" in text else text


def _encoding_of(head: bytes) -> str:
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    for encoding, high_bytes in (("utf-16-le", head[1::2]), ("utf-16-be", head[::2])):
        if high_bytes.count(0) > 0.8 * len(high_bytes):
            return encoding
    try:
        codecs.getincrementaldecoder("utf-8")().decode(head)
    except UnicodeDecodeError:
        return "cp1252"
    return "utf-8"


def quote(text: str) -> str:
    """A piece of a user's file, short and safe to print."""
    return repr(text if len(text) <= 40 else text[:40] + "...")


def quantity(text: str, units: str) -> float | None:
    """`120k`, `2k7`, `3.6 V` or `24 MHz` as a number, else None. `units` is a pattern.

    Case never counts, so `m` is mega, but in `mV`.
    """
    plain = re.sub(r"^(\d+)([km])(\d+)", r"\1.\3\2", text.strip().lower())
    plain = re.sub(r"\s*mv$", "e-3v", plain)
    found = re.fullmatch(rf"([-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)\s*(|k|meg|m|g)\s*(?:{units})?", plain)
    value = float(found[1]) * _PREFIXES[found[2]] if found else math.nan
    return value if math.isfinite(value) else None
