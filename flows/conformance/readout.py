"""From the words that a player logged to the chip's output pins."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from ledverif.flows.conformance.harness import WORD, Harness
from ledverif.flows.conformance.pads import pads_of, wires_of
from ledverif.flows.conformance.terms import Bit, Terminal
from ledverif.flows.readers.wiring import Wire
from ledverif.models.trace import Trace

_ALWAYS = Trace.constant(1)


@dataclass(frozen=True, order=True)
class Lapse:
    """An output that was not at a proper level."""

    time: int
    detail: str


class Readout:
    """A level that is X, or Z where one is due, reads as 0, and is entered in `lapses`."""

    def __init__(self, harness: Harness, words: Sequence[Trace], due_from: int, end: int) -> None:
        self._harness = harness
        self._wiring = harness.wiring
        self._words = [word.between(1, end) for word in words]
        self._due_from = due_from
        self.lapses: list[Lapse] = []
        self.pins: dict[str, Trace] = {}
        self._read_pins()
        self.currents = {name: self._current(name) for name in self._wiring.currents}
        self.lapses.sort()

    def _read_pins(self) -> None:
        chip, outputs = self._wiring.chip, self._wiring.outputs
        enables = {pad.data: pad.enable.name for pad in pads_of(chip) if pad.data}
        # Data is due only while it is enabled, so the enables come first.
        for pin in sorted(chip.outputs, key=lambda pin: pin in enables):
            wires = [wire for wire in wires_of(pin) if wire in outputs]
            if pin in enables and enables[pin] not in self.pins and self._wiring.tristates & set(wires):
                floating = [self._is(outputs[wire].bit, level=0, odd=1) for wire in wires]
                self.pins[enables[pin]] = Trace.combine(lambda *bits: 1 - np.min(bits, axis=0), *floating)
            due = self.pins.get(enables.get(pin, ""), _ALWAYS)
            for wire in wires:
                self._check(wire.name, outputs[wire], due, self._may_float(wire))
            if pin.bit_names:
                self.pins |= {wire.name: self._code([outputs[wire]]) for wire in wires}
            elif len(wires) == pin.width:
                self.pins[pin.name] = self._code([outputs[wire] for wire in wires])
        for pad in pads_of(chip):
            drive = outputs.get(Wire(pad.enable, 0))
            if (
                drive
                and pad.input
                and not pad.data
                and drive.inverted
                and drive.bit.port.direction == "inout"
            ):
                fights = self._is(drive.bit, level=1, odd=0)
                self._note(
                    fights, _ALWAYS, f"{pad.name} (port {drive.bit}) is driven high, and is an open drain"
                )

    def _may_float(self, wire: Wire) -> bool:
        """A sink, or an open drain, that is true at 0 is false at Z."""
        terminal, chip = self._wiring.outputs[wire], self._wiring.chip
        sinks = wire.name in chip.channels or any(
            pad.enable == wire.pin and not pad.data for pad in pads_of(chip)
        )
        return sinks and (terminal.inverted or terminal.bit.port.direction == "inout")

    def _current(self, channel: str) -> Trace:
        current = self._wiring.currents[channel]
        codes = [[Terminal(bit) for bit in code] for code in current.codes]
        for terminal in (terminal for code in codes for terminal in code):
            self._check(f"{channel}'s current", terminal, self.pins.get(channel, _ALWAYS), may_float=False)
        factors = [Trace.constant(current.step_ma), *map(self._code, codes)]
        return Trace.combine(lambda *levels: np.prod(levels, axis=0), *factors)

    def _check(self, name: str, terminal: Terminal, due: Trace, may_float: bool) -> None:
        odd = self._gather([self._harness.places[terminal.bit] + self._harness.odd_offset])
        if len(odd) or odd.initial:
            for level, letter in [(1, "X"), *([] if may_float else [(0, "Z")])]:
                self._note(
                    self._is(terminal.bit, level, odd=1), due, f"{name} (port {terminal.bit}) is {letter}"
                )

    def _note(self, wrong: Trace, due: Trace, detail: str) -> None:
        lapse = Trace.combine(np.minimum, wrong, due).between(self._due_from + 1, 2**62)
        if lapse.initial or len(lapse):
            self.lapses.append(Lapse(self._due_from if lapse.initial else int(lapse.times[0]), detail))

    def _is(self, bit: Bit, level: int, odd: int) -> Trace:
        place = self._harness.places[bit]
        return self._gather([place, place + self._harness.odd_offset]).map(
            lambda both: both == level | odd << 1
        )

    def _code(self, terminals: Sequence[Terminal]) -> Trace:
        places = [self._harness.places[terminal.bit] for terminal in terminals]
        flips = sum(terminal.inverted << index for index, terminal in enumerate(terminals))
        levels, odd = (
            self._gather(places),
            self._gather([place + self._harness.odd_offset for place in places]),
        )
        if flips or len(odd) or odd.initial:
            return Trace.combine(lambda level, unsure: (level ^ flips) & ~unsure, levels, odd)
        return levels

    def _gather(self, places: Sequence[int]) -> Trace:
        """Some bits of `sense_o` as a number, the first being the lowest."""
        runs = groupby(enumerate(places), lambda pair: (pair[1] // WORD, pair[1] - pair[0]))
        parts = [self._run(list(run)) for _, run in runs]
        return parts[0] if len(parts) == 1 else Trace.combine(lambda *levels: sum(levels), *parts)

    def _run(self, run: Sequence[tuple[int, int]]) -> Trace:
        (index, place), mask = run[0], (1 << len(run)) - 1
        return self._words[place // WORD].map(lambda word: (word >> place % WORD & mask) << index)
