"""Value change dumps, from simulators and from logic analysers."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field, replace
from fractions import Fraction

import numpy as np

from ledverif.flows.readers import limits
from ledverif.flows.readers.hints import Hints
from ledverif.flows.readers.ila import NO_RATE, probe_name, windows_warning
from ledverif.flows.readers.recording import Channel, Choose, EdgeCollector, Recording
from ledverif.flows.readers.sample_rate import apparent_period, period_of, stated_rate
from ledverif.flows.readers.text import UNITS, TextFile, quote
from ledverif.flows.readers.vectors import bit_channels, levels_of
from ledverif.models.errors import InputError
from ledverif.models.units import S, format_time

_SIMULATORS = re.compile(
    "icarus|verilat|ghdl|nvc|modelsim|questa|vcs|xcelium|xmsim|vivado|xsim|riviera|amaranth|ledverif"
)
_NOT_WIRES = ("real", "realtime", "shortreal", "string", "event", "parameter")
_SCALARS = frozenset("01xXzZuUwWlLhH-")
_LEVEL_CHARACTERS = "".join(_SCALARS)


def is_vcd(head: str) -> bool:
    return bool(re.match(r"\s*(meta .*\s*)?\$(date|version|timescale|comment|scope|var)\b", head))


def read_vcd(text: TextFile, choose: Choose, hints: Hints) -> Recording:
    return _Dump(text, hints).read(choose)


@dataclass
class _Variable:
    """The chosen bits of one identifier code, and its changes in the block being read."""

    width: int
    bits: dict[str, int] = field(default_factory=dict)
    ticks: list[int] = field(default_factory=list)
    values: list[str] = field(default_factory=list)


class _Dump:
    def __init__(self, text: TextFile, hints: Hints) -> None:
        self._text, self._hints = text, hints
        self._lines = (
            (number, line)
            for first, block in text.blocks()
            for number, line in enumerate(block.split("\n"), first)
        )
        self._tick = Fraction(UNITS.get(hints.time_unit or "", 0))
        self._about = {"$version": "", "$comment": ""}
        self._widths: dict[str, int] = {}
        self._channels: dict[str, tuple[Channel, str]] = {}
        self._chosen: dict[str, _Variable] = {}
        self._first: int | None = None
        self._now = 0
        self._pending = ""
        """A vector's value that awaits its code, or `$comment` inside one."""

    def read(self, choose: Choose) -> Recording:
        line, rest = self._read_declarations()
        if self._from_ila():
            return self._read_ila(line, rest, choose)
        return self._read_body(line, rest, choose([channel for channel, _ in self._channels.values()]))

    def _from_ila(self) -> bool:
        """Vivado's analyser states 1 ps, though a tick is a sample. Vivado's simulator means it."""
        version = self._about["$version"]
        marked = any(name.endswith("._TRIGGER") for name in self._channels)
        by_vivado = re.search("vivado|chipscopy", version) and "sim" not in version
        return self._tick == 1 and not self._hints.exact and bool(marked or by_vivado)

    def _read_ila(self, line: int, rest: str, choose: Choose) -> Recording:
        rate = self._hints.needed_rate(self._text.path, NO_RATE)
        self._tick = S / Fraction(rate)
        self._channels = {
            probe_name(name): (replace(channel, name=probe_name(name)), code)
            for name, (channel, code) in self._channels.items()
        }
        names = choose([channel for channel, _ in self._channels.values()])
        marks = [name for name in self._channels if name.endswith("._WINDOW")]
        dump = self._read_body(line, rest, {*names, *marks})
        windows = 1 + sum(len(dump.channels[mark].rises()) for mark in marks)
        channels, end = {name: dump.channels[name] for name in names}, dump.end - 1 + round(self._tick)
        return Recording("Vivado ILA VCD", channels, end, period_of(rate), warnings=windows_warning(windows))

    def _read_body(self, line: int, rest: str, names: Collection[str]) -> Recording:
        for name in names:
            channel, code = self._channels[name]
            self._chosen.setdefault(code, _Variable(self._widths[code])).bits[name] = channel.bit or 0
        edges = EdgeCollector(names, str(self._text.path))
        self._read_changes(line, rest, edges)
        for first, block in self._text.blocks(after=line):
            self._read_changes(first, block, edges)
        if self._pending or self._first is None:
            raise InputError(f"{self._text.path}: the dump is cut short, or holds no changes")
        channels = edges.traces()
        if rate := stated_rate(self._about["$comment"]):
            period = period_of(rate)
        else:
            period = 0 if _SIMULATORS.search(self._about["$version"]) else apparent_period(channels.values())
        origin = format_time(round(self._first * self._tick)) if self._first else ""
        return Recording("VCD", channels, round((self._now - self._first) * self._tick) + 1, period, origin)

    def _declarations(self) -> Iterator[tuple[int, list[str], Iterator[str]]]:
        """Each command from its keyword to its `$end`, with its line and the rest of that line."""
        command: list[str] = []
        for number, line in self._lines:
            words = iter(line.split())
            for word in words:
                if word.lower() == "$end" and command:
                    yield number, command, words
                    command = []
                elif command or word.startswith("$"):
                    command.append(word)
                if len(command) > limits.LINE_CHARACTERS:
                    raise self._text.error(number, f"{quote(command[0])} has no $end")

    def _read_declarations(self) -> tuple[int, str]:
        scopes: list[str] = []
        for number, (keyword, *words), rest in self._declarations():
            match keyword.lower():
                case "$scope":
                    scopes.append(words[1] if len(words) > 1 else "")
                case "$upscope":
                    del scopes[-1:]
                case "$var":
                    self._declare(number, scopes, words)
                case "$timescale":
                    found = re.fullmatch(r"([1-9][0-9]{0,8})(?:\.0+)?([munpf]?s)", "".join(words).lower())
                    if not found:
                        raise self._text.error(number, f"{quote(' '.join(words))} is not a timescale")
                    self._tick = int(found[1]) * Fraction(UNITS.get(found[2], "1/1000"))
                case "$version" | "$comment" as about:
                    self._about[about] += " ".join(words).lower()
                case "$enddefinitions":
                    if not self._tick:
                        cause = "there is no $timescale, so the times have no unit; give it with --time-unit"
                        raise self._text.error(number, cause)
                    return number, " ".join(rest)
        raise InputError(f"{self._text.path}: the dump is cut short: there is no $enddefinitions")

    def _declare(self, number: int, scopes: list[str], words: list[str]) -> None:
        if len(words) < 4 or not re.fullmatch("[0-9]{1,9}", words[1]):
            raise self._text.error(number, "a $var needs a type, a width, a code and a name")
        kind, width, code, *reference = words
        if self._widths.setdefault(code, int(width)) != int(width):
            raise self._text.error(number, f"the code {quote(code)} is declared with two widths")
        if kind.lower() not in _NOT_WIRES:
            name = ".".join([*filter(None, scopes), " ".join(reference).removeprefix("\\")])
            for channel in bit_channels(name, int(width), code):
                self._channels[channel.name] = channel, code

    def _read_changes(self, first: int, block: str, edges: EdgeCollector) -> None:
        chosen, now, pending = self._chosen, self._now, self._pending
        words = block.split()
        index = 0
        try:
            for index, word in enumerate(words):  # noqa: B007  # the handler needs the index
                head = word[0]
                if pending:
                    pending = self._finish(pending, word, now)
                elif head == "#":
                    now = self._advance(now, word)
                elif head in _SCALARS:
                    if variable := chosen.get(word[1:]):
                        variable.ticks.append(now)
                        variable.values.append(head)
                    elif word[1:] not in self._widths:
                        raise ValueError(f"{quote(word)} changes no declared signal")
                elif head in "bBrRsS" or word.lower() == "$comment":
                    pending = word.lower()
                elif head != "$":
                    raise ValueError(f"{quote(word)} is neither a time nor a change")
        except ValueError as error:
            counts = np.cumsum([len(line.split()) for line in block.split("\n")])
            raise self._text.error(first + int(np.searchsorted(counts, index, "right")), str(error)) from None
        self._now, self._pending = now, pending
        self._collect(edges)

    def _advance(self, now: int, word: str) -> int:
        if not word[1:].isdecimal() or len(word) > 19:
            raise ValueError(f"{quote(word)} is not a time")
        time = int(word[1:])
        if time < now:
            raise ValueError(f"time runs backwards, from #{now} to #{time}")
        if self._first is None:
            self._first = time
        return time

    def _finish(self, pending: str, word: str, now: int) -> str:
        """Take the word after a vector's value, or one of a comment. Gives what is still pending."""
        if pending == "$comment":
            return "" if word.lower() == "$end" else pending
        if variable := self._chosen.get(word):
            value = pending[1:]
            if pending[0] != "b" or not 0 < len(value) <= variable.width or value.strip(_LEVEL_CHARACTERS):
                raise ValueError(f"{quote(pending)} is not a value of {variable.width} bits")
            variable.ticks.append(now)
            variable.values.append(value)
        elif word not in self._widths:
            raise ValueError(f"{quote(word)} is no declared signal")
        return ""

    def _collect(self, edges: EdgeCollector) -> None:
        first = self._first or 0
        limits.check_time(float((self._now - first) * self._tick), f"{self._text.path}: #{self._now}")
        for variable in self._chosen.values():
            ticks = np.maximum(np.array(variable.ticks, np.int64) - first, 0)
            times = np.rint(ticks * float(self._tick)).astype(np.int64)
            levels = levels_of(variable.values, variable.width)
            for name, bit in variable.bits.items():
                edges.add(name, times, levels[:, bit])
            variable.ticks.clear()
            variable.values.clear()
