"""What the light must do in `scenario.sh`. The figures are the datasheet's and the scenario's."""

from collections.abc import Iterator, Mapping

import numpy as np

from ledverif.models.an30259.registers import CHANNELS
from ledverif.models.trace import Trace
from ledverif.models.units import MS, US, format_time
from ledverif.models.window import Window

Claims = Iterator[tuple[str, bool]]

_PWM_GAP = 60 * US
"""More than a PWM period. Any shorter darkness is part of a flash."""
_FADE = 7 * MS
"""The driver's steps take one PWM period each, so 127 of them take almost this long."""
_TWO_TICKS = 20 * MS
"""A kernel timer runs late by up to this, at 100 Hz."""


def judge(pins: Window, lines: Mapping[str, int]) -> Claims:
    """`pins` has each channel in mA, and `lines` the time of each line of the console."""

    def step(name: str) -> Window:
        start, end = (time for line, time in lines.items() if line.startswith(f"{name}: "))
        return pins.between(start, end)

    probing = pins.between(0, step("probe").end)
    yield "probe: the chip answers the driver", len(probing["SDA_OE"]) > 0
    yield from _steady("probe", probing, LED1=0, LED2=0, LED3=0)
    yield from _steady("brightness", step("brightness"), LED1=25.5, LED2=12.8, LED3=0.1)

    blink = step("hardware blink")
    yield from _blinks("hardware blink", blink, "LED2", 20.0, 500 * MS, 1000 * MS, _FADE)
    yield "hardware blink: the bus is silent", not len(blink["SCL"])

    blink = step("software blink")
    yield from _blinks("software blink", blink, "LED3", 10.0, 300 * MS, 200 * MS, _TWO_TICKS)
    light, clocks = blink["LED3"], blink["SCL"].times
    by_host = all(((clocks > time - MS) & (clocks <= time)).any() for time in light.times)
    yield "software blink: the host switches every edge", by_host and len(light) > 0

    yield from _steady("off", step("off"), LED1=0, LED2=0, LED3=0)


def _steady(step: str, pins: Window, **due: float) -> Claims:
    holds = all(np.allclose(pins[name].levels, milliamps) for name, milliamps in due.items())
    yield f"{step}: {', '.join(f'{name} stays at {level:g} mA' for name, level in due.items())}", holds


def _blinks(step: str, pins: Window, name: str, milliamps: float, on: int, off: int, slack: int) -> Claims:
    light = pins[name]
    yield f"{step}: {name} peaks at {milliamps:g} mA", bool(np.isclose(light.levels.max(), milliamps))
    flashes = _flashes(light)
    for what, due, pulses in (("lit", on, flashes), ("dark", off, flashes.map(np.logical_not))):
        widths = pulses.pulses()[1]
        seen = ", ".join(f"{width / MS:.0f} ms" for width in widths) or "nothing"
        holds = len(widths) >= 2 and bool((abs(widths - due) <= slack).all())
        yield f"{step}: {name} is {what} for {format_time(due)} at a time (measured: {seen})", holds
    yield from _steady(step, pins, **{other: 0 for other in CHANNELS if other != name})


def _flashes(light: Trace) -> Trace:
    """1 while lit, with PWM's gaps filled."""
    lit = light.map(lambda level: level > 0)
    starts, widths = lit.map(np.logical_not).pulses()
    brief = np.isin(lit.times, starts[widths < _PWM_GAP])
    return Trace.of(lit.initial, lit.times[~brief], lit.values[~brief])
