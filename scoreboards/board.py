"""The verdict on a simulated FPGA board, from its pads and LEDs alone."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ledverif.models.clock import Clock
from ledverif.models.trace import Times, Trace
from ledverif.models.units import format_time
from ledverif.models.warning import ChipWarning
from ledverif.models.window import Window
from ledverif.scoreboards.checker import MismatchError
from ledverif.scoreboards.compare import first_difference

LAMP_CYCLES = 12
"""How far an LED's count of lit cycles may be out: its dimmers' delays, and what each still owes."""


@dataclass(frozen=True)
class Expected:
    clock: Clock
    """The board's, on the model's time axis."""
    pads: Window
    lamps: Mapping[str, Trace]
    """From 0 to 1, by channel, in the order of the board's LEDs."""
    warnings: Sequence[ChipWarning]


def compare_pads(board: str, expected: Expected, seen: Mapping[str, Trace]) -> None:
    """Raises `MismatchError` unless every pad is right at every instant."""
    if difference := first_difference(expected.pads.pins, Window(0, expected.pads.end, seen)):
        raise MismatchError(f"{board}: {format_time(difference.time)} after power-on, pad {difference}")


def compare_lamps(board: str, expected: Expected, ticks: Times, lit: NDArray[np.int64]) -> None:
    """`lit` has a column for each LED, and a row for each tick: the cycles for which it has been lit."""
    times, channels = expected.clock.fall_of(ticks).tolist(), list(expected.lamps)
    for led in range(lit.shape[1]):
        name = channels[led] if led < len(channels) else "no channel"
        lamp = expected.lamps.get(name, Trace.constant(0))
        for index, (cycles, seen) in enumerate(zip(np.diff(ticks), np.diff(lit[:, led]), strict=True)):
            wanted = cycles * lamp.mean(times[index], times[index + 1])
            if abs(seen - wanted) > LAMP_CYCLES:
                raise MismatchError(
                    f"{board}: from {format_time(times[index])} after power-on, LED {led} ({name}) "
                    f"was lit for {seen} of {cycles} cycles, not {wanted:.0f}"
                )
