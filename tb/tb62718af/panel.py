"""A cascade as a display: a host that sends it frames, and a camera that sees only its pins."""

from collections.abc import AsyncIterator

import numpy as np
from numpy.typing import NDArray

from ledverif.models.shift import Words
from ledverif.models.tb62718af import current_ma
from ledverif.models.units import S
from ledverif.scoreboards.checker import Checked
from ledverif.tb.shift import pulse_train
from ledverif.tb.tb62718af.bench import LEAST_BLANK, Tb62718afBench

Levels = NDArray[np.float64]

FRAME = S // 60
PWMCLK_HZ = 1_000_000
"""This repeats each frame 65 times, which is a refresh rate of 3.9 kHz."""

_DAC1, _DAC2 = 1, 17  # 19.9 mA


def pulse_starts(tb: Tb62718afBench) -> Words:
    """When BLANK falls, from the start of a frame."""
    cycle = _pulse_time(tb) + LEAST_BLANK
    return np.arange(FRAME // cycle) * cycle


async def show(tb: Tb62718afBench, frames: Words) -> AsyncIterator[None]:
    """Show each row of greys for one frame, and load the next meanwhile. Yields as each frame ends."""
    started = tb.now
    await tb.load_greys(frames[0])
    loading = tb.now - started
    for following in [*frames[1:], None]:
        end = tb.now + FRAME
        tb.play({"BLANK": pulse_train(tb.now + pulse_starts(tb), _pulse_time(tb), level=0)})
        if following is not None:
            await tb.wait_until(end - loading)
            await tb.load_greys(following)
        await tb.wait_until(end)
        yield


def dot_correction(efficiency: Levels) -> Words:
    """The DAC4 codes that dim each LED to match the weakest."""
    wanted = efficiency.min() / efficiency * current_ma(_DAC1, _DAC2)
    codes: Words = abs(wanted[:, None] - current_ma(_DAC1, _DAC2, dac4=np.arange(64))).argmin(axis=1)
    return codes


async def film(tb: Tb62718afBench, frames: Words, efficiency: Levels, corrected: bool = True) -> Levels:
    """Show frames on LEDs of these efficiencies. Gives each LED's light in each frame: current × time ×
    efficiency, in units that make it equal to the grey for the weakest LED."""
    await tb.load_standard(_DAC1, _DAC2)
    await tb.load_dots(dot_correction(efficiency))
    tb.set("DCEN", corrected)
    clock = tb.start_pwmclk(PWMCLK_HZ)
    charge = np.zeros((len(frames), tb.chips, 16))
    exposures = iter(charge)
    exposure = next(exposures)

    def expose(chip: int, checked: Checked) -> None:
        pins = checked.pins
        currents = tb.chip.currents(pins, tb.parts).values()
        exposure[chip] += [ma.mean(pins.start, pins.end) * (pins.end - pins.start) for ma in currents]

    tb.listeners.append(expose)
    async for _ in show(tb, frames):
        tb.check()
        exposure = next(exposures, exposure)
    tb.listeners.remove(expose)
    await tb.stop_clock("PWMCLK")
    one_grey = current_ma(_DAC1, _DAC2) * clock.period * len(pulse_starts(tb)) * efficiency.min()
    light: Levels = charge.reshape(frames.shape) * efficiency / one_grey
    return light


def _pulse_time(tb: Tb62718afBench) -> int:
    """The clocks to start, and 255 counts."""
    return (tb.latencies["start"] + 255) * tb.pwmclk.period
