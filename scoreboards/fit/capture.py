"""A captured board, and the model run beside it on a candidate for the board's clock."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping
from copy import deepcopy
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from ledverif.models.chip import Chip, Parts, Pin
from ledverif.models.loop import ClosedLoop
from ledverif.models.run import powered_up, settle_races
from ledverif.models.trace import Times, Trace
from ledverif.models.units import MS, NS
from ledverif.models.window import Window

_CHUNK = 100 * MS
_PHASE_ERROR = 250 * NS
_ROOM_FOR_RACES = 3


@dataclass(frozen=True)
class Probe:
    """One captured bit of an output pin."""

    name: str
    pin: Pin
    bit: int


@dataclass(frozen=True)
class Capture:
    """A board's inputs, and its outputs with 1 for lit or active."""

    chip: Chip
    inputs: Mapping[str, Trace]
    """Those that were captured, or are tied."""
    outputs: Mapping[Probe, Trace]
    end: int
    parts: Parts
    parameters: Mapping[str, int]
    sample_period: int = 0
    tolerance: int = 0
    host_clocked: bool = False
    """These outputs change on the host's edges, whatever the oscillator does."""
    has_pwm: bool = False
    """The lights show the oscillator's phase."""

    @cached_property
    def cycle(self) -> int:
        """One period of the core's clock, or 0 if it does not time these outputs."""
        clock = self.chip.setup(self.parameters).clock
        return clock.period if clock and not self.host_clocked else 0

    @cached_property
    def allowance(self) -> int:
        """How far an edge may be from the model's. An input can land on either side of a clock edge."""
        slowest_cycle = round(self.cycle / (1 - self.chip.clock_tolerance))
        return self.sample_period + slowest_cycle + self.tolerance + 2 * NS

    @cached_property
    def close_allowance(self) -> int:
        """For an edge that no input causes. A whole slow cycle on each side would span a step of duty."""
        close = self.sample_period + _PHASE_ERROR + self.tolerance
        return min(close, self.allowance) if self.has_pwm else self.allowance

    @cached_property
    def lights(self) -> list[Probe]:
        """The captured channels, in the chip's order."""
        by_name = {probe.name: probe for probe in self.outputs}
        return [by_name[name] for name in self.chip.channels if name in by_name]

    @cached_property
    def input_times(self) -> Times:
        return _merged(self.inputs.values())

    @cached_property
    def output_times(self) -> Times:
        return _merged(self.outputs.values())

    def by_clock(self) -> list[Capture]:
        """The oscillator's outputs, and the host's: a bit of a read can be shorter than one of its cycles."""
        groups: dict[bool, dict[Probe, Trace]] = {False: {}, True: {}}
        for probe, trace in self.outputs.items():
            groups[bool(probe.pin.delay) or not self.cycle][probe] = trace
        return [replace(self, outputs=group, host_clocked=host) for host, group in groups.items() if group]


def _merged(traces: Collection[Trace]) -> Times:
    return np.sort(np.concatenate([np.empty(0, np.int64), *(trace.times for trace in traces)]), kind="stable")


@dataclass(frozen=True)
class Line:
    """The model runs at its nominal rate, so a board's oscillator is a map from capture time to chip time."""

    time: int
    chip_time: int
    rate: float

    def forth(self, time: Any) -> Any:
        return self.chip_time + np.rint((time - self.time) * self.rate).astype(np.int64)

    def back(self, chip_time: Any) -> Any:
        return self.time + np.rint((chip_time - self.chip_time) / self.rate).astype(np.int64)

    def at(self, time: int) -> Line:
        """The same line, held at another point."""
        return Line(time, int(self.forth(time)), self.rate)


@dataclass(frozen=True)
class Nudge:
    """The edges of some inputs, from `start` to `end`, came `shift` later than they were sampled."""

    pins: Collection[str]
    start: int
    end: int
    shift: int


class Twin:
    """The model, as far as it has followed the capture."""

    def __init__(self, capture: Capture) -> None:
        chip = capture.chip
        setup = chip.setup(capture.parameters)
        self._capture = capture
        self._model = chip.model(setup)
        self._board = ClosedLoop(chip, setup, capture.parts, driven=frozenset(capture.inputs))
        first_levels = {name: Trace.constant(trace.initial) for name, trace in capture.inputs.items()}
        inputs = powered_up(chip, first_levels, capture.parts)
        self._advance(Window(chip.power_on, 0, inputs))
        self._steady = {name: Trace.constant(trace.final) for name, trace in inputs.items()}
        self.time = 0
        self.chip_time = 0

    def copy(self) -> Twin:
        return deepcopy(self, {id(self._capture): self._capture, id(self._steady): self._steady})

    def run(self, end: int, line: Line, nudges: Collection[Nudge] = ()) -> Iterator[Window]:
        """Follow the capture until `end`. Gives the outputs, a piece at a time, in the capture's time."""
        chip_end = max(int(line.forth(end)), self.chip_time + _ROOM_FOR_RACES)
        inputs = Window(self.chip_time, chip_end, self._inputs(end, chip_end, line, nudges))
        for first in range(inputs.start, chip_end, _CHUNK):
            self.chip_time = min(first + _CHUNK, chip_end)
            outputs = self._advance(inputs.between(first, self.chip_time))
            start = self.time
            self.time = (
                end if self.chip_time == chip_end else min(max(int(line.back(self.chip_time)), start), end)
            )
            pins = {
                name: Trace.of(trace.initial, np.clip(line.back(trace.times), start, self.time), trace.values)
                for name, trace in outputs.items()
            }
            yield Window(start, self.time, pins)

    def _inputs(self, end: int, chip_end: int, line: Line, nudges: Collection[Nudge]) -> dict[str, Trace]:
        pins = {}
        nudges = [nudge for nudge in nudges if nudge.end > self.time and nudge.start < end]
        for name, whole in self._capture.inputs.items():
            trace = whole.between(self.time, end)
            shifts = np.zeros(len(trace), np.int64)
            for nudge in nudges:
                if name in nudge.pins:
                    shifts[slice(*np.searchsorted(trace.times, (nudge.start, nudge.end)))] = nudge.shift
            times = np.maximum.accumulate(line.forth(trace.times) + shifts)
            pins[name] = Trace.of(
                trace.initial, times.clip(self.chip_time, chip_end - _ROOM_FOR_RACES), trace.values
            )
        return self._steady | settle_races(self._capture.chip, pins)

    def _advance(self, inputs: Window) -> dict[str, Trace]:
        outputs = self._model.advance(self._board.feed(inputs))
        self._model.warnings.clear()
        return outputs


def bit_of(pins: Window, probe: Probe) -> Trace:
    """A probe's bit of the model's outputs."""
    trace = pins[probe.pin.name]
    return trace if probe.pin.width == 1 else trace.map(lambda levels: levels >> probe.bit & 1)
