"""The sequence for a real part, as a pin table that a pattern generator, `replay` or an FPGA can play."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ledverif.flows.conformance.pads import as_observed, whole_pins
from ledverif.flows.conformance.verdicts import judge_of
from ledverif.models.chip import Chip
from ledverif.models.clock import Clock
from ledverif.models.trace import Trace
from ledverif.models.units import S
from ledverif.tb.sequence import sequences_of


@dataclass(frozen=True)
class RealPartStimulus:
    end: int
    played: Mapping[str, Trace]
    straps: Mapping[str, int]
    """The real part's other inputs, which stay as they are."""
    probes: tuple[str, ...]

    @property
    def shortest_pulse(self) -> int:
        return min(int(np.diff(trace.times).min()) for trace in self.played.values() if len(trace) > 1)

    def as_csv(self) -> str:
        times = np.unique(np.concatenate([[0, self.end], *(trace.times for trace in self.played.values())]))
        levels = np.stack([trace.at(times) for trace in self.played.values()], axis=1).tolist()
        rows = (
            f"{time // S}.{time % S:012},{','.join(map(str, row))}"
            for time, row in zip(times.tolist(), levels, strict=True)
        )
        return "\n".join([f"Time [s],{','.join(self.played)}", *rows]) + "\n"


def real_part_stimulus(chip: Chip) -> RealPartStimulus:
    probes = tuple(judge_of(chip).probes)
    host = next(sequence for sequence in sequences_of(chip.core) if sequence.for_real_parts).make()
    whole = whole_pins(chip.inputs, host.pins, chip.idle_levels())
    whole |= {name: every_edge(clock, host.end) for name, clock in host.clocks.items()}
    # Comparators are inside the part, and so is a power-on reset.
    inside = {*chip.flags(chip.parts), chip.reset} - {*probes}
    pins: dict[str, Trace] = {}
    for pin in chip.inputs:
        if pin.name not in inside:
            pins |= as_observed(pin, whole[pin.name].between(1, host.end), range(pin.width))
    played = {name: trace for name, trace in pins.items() if len(trace) or name in probes}
    straps = {name: int(trace.initial) for name, trace in pins.items() if name not in played}
    return RealPartStimulus(
        host.end, played, straps, (*probes, *(name for name in played if name not in probes))
    )


def every_edge(clock: Clock, end: int) -> Trace:
    toggles = Clock(2 * clock.hz, clock.start)
    numbers = np.arange(max(toggles.first_after(0), 0), toggles.first_after(end - 1))
    return Trace.of(0, toggles.time_of(numbers), 1 - numbers % 2)
