"""Running a model with no simulator."""

from collections.abc import Iterator, Mapping

import numpy as np

from ledverif.models.chip import ChangingParts, Chip, Parts, Setup
from ledverif.models.chips import find_chip
from ledverif.models.limits import limit_warnings
from ledverif.models.loop import ClosedLoop
from ledverif.models.trace import Trace
from ledverif.models.units import MS
from ledverif.models.warning import ChipWarning
from ledverif.models.window import Window

CHUNK = 250 * MS


def settle_races(chip: Chip, pins: Mapping[str, Trace]) -> dict[str, Trace]:
    """Move data that changes together with a strobe 1 ps later, so every simulator samples the old level."""
    strobes = [pin.name for pin in chip.inputs if pin.strobe and pin.name in pins]
    settled = dict(pins)
    # Strobes move first, so that data then keeps clear of their new places.
    for pin in sorted((pin for pin in chip.inputs if pin.name in pins), key=lambda pin: not pin.strobe):
        if pin.sampled_by:
            rivals = [settled[pin.sampled_by].rises()] if pin.sampled_by in pins else []
        else:
            rivals = [] if pin.strobe else [settled[strobe].times for strobe in strobes]
        for edges in rivals:
            trace = settled[pin.name]
            if len(trace) and len(edges):
                racing = edges[np.minimum(np.searchsorted(edges, trace.times), len(edges) - 1)] == trace.times
                if racing.any():
                    settled[pin.name] = Trace.of(trace.initial, trace.times + racing, trace.values)
    return settled


def powered_up(chip: Chip, pins: Mapping[str, Trace], parts: Parts | None = None) -> dict[str, Trace]:
    """Every input from power-on: the given ones, which start at time 0, idle levels, and the reset pulse."""
    idle = {name: Trace.constant(level) for name, level in chip.idle_levels(parts).items()}
    inputs = idle | settle_races(chip, pins)
    released = Trace.of(0, [-chip.boot_time], [1])
    inputs[chip.reset] = Trace.combine(np.minimum, inputs[chip.reset], released)
    return inputs


def windows(start: int, end: int, pins: Mapping[str, Trace], chunk: int = CHUNK) -> Iterator[Window]:
    """Whole traces, cut into windows."""
    for first in range(start, end, chunk):
        last = min(first + chunk, end)
        yield Window(first, last, {name: trace.between(first, last) for name, trace in pins.items()})


def run_model(
    chip: Chip | str,
    pins: Mapping[str, Trace],
    end: int,
    setup: Setup | None = None,
    chunk: int = CHUNK,
    parts: ChangingParts | None = None,
) -> tuple[Window, list[ChipWarning]]:
    """Power a model up and drive these pins until `end`. Gives all inputs and outputs, and the warnings.

    With `parts`, the chip sits on a board that has them, and which drives each flag that is not in `pins`.
    """
    chip = find_chip(chip) if isinstance(chip, str) else chip
    setup = setup or chip.setup()
    model = chip.model(setup)
    at_first = {
        name: part.initial if isinstance(part, Trace) else part for name, part in (parts or {}).items()
    }
    # A supply that starts low holds the reset only until it comes up, which is for the loop to find.
    released = {chip.reset: Trace.constant(1)} if chip.feedback else {}
    inputs = powered_up(chip, {**released, **pins}, at_first)
    if parts is not None:
        loop = ClosedLoop(chip, setup, {**chip.parts, **parts}, driven=pins.keys())
        inputs = dict(loop.feed(Window(chip.power_on, end, inputs)).pins)
    pieces = [model.advance(window) for window in windows(chip.power_on, end, inputs, chunk)]
    outputs = {pin.name: Trace.join([piece[pin.name] for piece in pieces]) for pin in chip.outputs}
    whole = Window(chip.power_on, end, inputs | outputs)
    limits = limit_warnings(chip, setup, whole, {**chip.parts, **(parts or {})})
    return whole, sorted(model.warnings + limits)
