"""A test as one chip's pins saw it: the inputs' edges, and digests of the outputs'.

A pin log is cut at times that depend on nothing but the pins, so its digest compares simulators.
"""

import hashlib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

import numpy as np

from ledverif.models.chip import Chip, Pin
from ledverif.models.clock import Clock
from ledverif.models.trace import Trace
from ledverif.models.units import S
from ledverif.models.window import Window
from ledverif.scoreboards.checker import Checked
from ledverif.tb.bench import Bench


@dataclass(frozen=True)
class Piece:
    end: int
    clocks: Mapping[str, Clock]
    inputs: Mapping[str, Trace]
    """Those that change."""
    outputs: bytes


@dataclass
class PinLog:
    clock: Clock | None
    levels: dict[str, int] = field(default_factory=dict)
    pieces: list[Piece] = field(default_factory=list)


@dataclass(frozen=True)
class CaseLog:
    """A pin log for each chip of one case."""

    pin_logs: list[PinLog]
    digest: str
    edges: int
    """On the outputs."""
    cycles: int
    """Of all clocks and inputs: roughly how long a replay takes."""


def edges_digest(window: Window, pins: Iterable[Pin]) -> bytes:
    total = hashlib.sha1(usedforsecurity=False)
    for pin in pins:
        trace = window[pin.name]
        total.update(b"%d,%d;" % (trace.initial, len(trace)))
        if len(trace):
            total.update(np.ascontiguousarray(trace.times, np.int64).data)
            total.update(np.ascontiguousarray(trace.values, np.int64).data)
    return total.digest()


class Recorder:
    """The observer that makes a `CaseLog`."""

    def __init__(self, bench: Bench) -> None:
        self._chips = [_ChipRecorder(bench.chip, setup.clock) for setup in bench.setups]

    def feed(self, chip: int, checked: Checked) -> None:
        self._chips[chip].feed(checked.pins)

    def result(self) -> CaseLog:
        for each in self._chips:
            each.cut(to_the_end=True)
        return CaseLog(
            [each.pin_log for each in self._chips],
            hashlib.sha256(b"".join(each.total.digest() for each in self._chips)).hexdigest()[:24],
            sum(each.edges for each in self._chips),
            sum(each.cycles for each in self._chips),
        )


class _ChipRecorder:
    def __init__(self, chip: Chip, clock: Clock | None) -> None:
        self.pin_log = PinLog(clock)
        self.total = hashlib.sha256(repr(clock).encode())
        self.edges = self.cycles = 0
        self._chip = chip
        self._waiting: list[Window] = []

    def feed(self, window: Window) -> None:
        if window.start == window.end:
            return
        if not self.pin_log.levels:
            self.pin_log.levels = {pin.name: int(window[pin.name].initial) for pin in self._chip.inputs}
        if self._waiting and window.clocks != self._waiting[0].clocks:
            self.cut(to_the_end=True)
        self._waiting.append(window)
        if window.end >= self._next_cut(self._waiting[0]):
            self.cut(to_the_end=False)

    def cut(self, to_the_end: bool) -> None:
        if not self._waiting:
            return
        first, end = self._waiting[0], self._waiting[-1].end
        pins = {name: Trace.join([window[name] for window in self._waiting]) for name in first.pins}
        rest = Window(first.start, end, pins, first.clocks)
        while rest.start < end and ((cut := self._next_cut(rest)) <= end or to_the_end):
            self._keep(rest.between(rest.start, min(cut, end)))
            rest = rest.between(min(cut, end), end)
        self._waiting = [rest] if rest.start < end else []

    def _rate(self, window: Window) -> int:
        return sum(clock.hz for clock in (self.pin_log.clock, *window.clocks.values()) if clock)

    def _next_cut(self, window: Window) -> int:
        """Pieces grow with time, so that a replay stops soon after a difference, and yet seldom looks."""
        cycle = S // (self._rate(window) or 10_000_000)
        return window.start + max(window.start // 4, 10_000 * cycle)

    def _keep(self, window: Window) -> None:
        inputs = {pin.name: window[pin.name] for pin in self._chip.inputs if len(window[pin.name])}
        piece = Piece(window.end, window.clocks, inputs, edges_digest(window, self._chip.outputs))
        self.pin_log.pieces.append(piece)
        self.total.update(repr((piece.end, sorted(piece.clocks.items()))).encode())
        self.total.update(edges_digest(window, self._chip.inputs) + piece.outputs)
        self.edges += sum(len(window[pin.name]) for pin in self._chip.outputs)
        self.cycles += (window.end - window.start) * self._rate(window) // S + sum(map(len, inputs.values()))
