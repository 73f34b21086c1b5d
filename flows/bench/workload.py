"""A recorded workload in terms of the bare core's ports, for the benches that ours is measured against."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np

from ledverif.models.chip import Chip, Pin
from ledverif.models.chips import find_chip
from ledverif.models.clock import Clock
from ledverif.models.trace import Trace
from ledverif.models.window import Window


@dataclass(frozen=True)
class Workload:
    """Time is stretched to give the clock a whole, even `period`. Rising edge n is at n + 1 periods."""

    chip_name: str
    clock_port: str
    clock: Clock
    cycles: int
    period: int
    inputs: tuple[tuple[int, str, int], ...]
    """(time, port, value), in order. Those with negative times come before the clock starts."""
    outputs: Mapping[Pin, Trace]

    @staticmethod
    def of(chip: Chip, window: Window) -> Workload:
        [(clock_port, clock)] = window.clocks.items()
        period = clock.period + clock.period % 2

        def stretch(trace: Trace) -> Trace:
            cycle = clock.first_after(trace.times)
            return Trace(trace.initial, cycle * period + trace.times - clock.time_of(cycle - 1), trace.values)

        ports = _by_port(window, (pin for pin in chip.inputs if pin.port != clock_port))
        ports = {port: stretch(trace) for port, trace in ports.items()}
        changes = sorted((time, port, value) for port, trace in ports.items() for time, value in trace)
        first = min(changes[0][0], 0) - 10
        reset = chip.pin(chip.reset)
        power_up = [(first, port, trace.initial) for port, trace in ports.items()]
        power_up += [(first + 1, reset.port, 1), (first + 2, reset.port, 0)]
        outputs = {pin: stretch(window[pin.name]) for pin in chip.outputs if not pin.gated_clock}
        cycles = clock.first_after(window.end - 1)
        return Workload(chip.name, clock_port, clock, cycles, period, tuple(power_up + changes), outputs)

    @property
    def chip(self) -> Chip:
        return find_chip(self.chip_name)

    @property
    def ports(self) -> list[str]:
        return sorted({port for _, port, _ in self.inputs})


def _by_port(window: Window, pins: Iterable[Pin]) -> dict[str, Trace]:
    ports: dict[str, Trace] = {}
    for pin in pins:
        bits = Trace.combine(np.left_shift, window[pin.name], Trace.constant(pin.lsb))
        ports[pin.port] = Trace.combine(np.bitwise_or, ports.get(pin.port, Trace.constant(0)), bits)
    return ports
