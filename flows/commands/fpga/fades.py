"""The built-in first-light scripts. Each becomes an ordinary `replay` file, and is then read as one."""

import math
import shutil
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path

from ledverif.flows.boards.target import Target
from ledverif.flows.commands.fpga.pin_table import write_pin_table
from ledverif.models.ap4202 import Frame, Line
from ledverif.models.shift import regroup
from ledverif.models.trace import Trace
from ledverif.models.units import MS, US


def write_fade(target: Target) -> Path:
    """Put the chip's script in the target's folder."""
    target.folder.mkdir(parents=True, exist_ok=True)
    if target.chip.core not in _FADES:
        script = Path(__file__).with_name(f"{target.chip.core}_fade.txt")
        return Path(shutil.copyfile(script, target.folder / "first_light.txt"))
    host = _Host()
    _FADES[target.chip.core](host)
    pins = {
        pad.name: Trace.from_points(target.pull(pad) or 0, host.points[pad.name])
        for pad in target.socket.inputs
        if pad.name in host.points
    }
    write_pin_table(target.folder / "first_light.csv", pins, host.now + 2 * MS)
    return target.folder / "first_light.csv"


class _Host:
    def __init__(self) -> None:
        self.now = 10 * US
        self.points: dict[str, list[tuple[int, float]]] = defaultdict(list)

    def set(self, hold: int = US, **levels: int) -> None:
        for pin, level in levels.items():
            self.points[pin].append((self.now, level))
        self.now += hold

    def shift(self, clock: str, words: Iterable[dict[str, int]]) -> None:
        for word in words:
            self.set(US, **{clock: 0}, **word)
            self.set(US, **{clock: 1})
        self.set(US, **{clock: 0})

    def pulse(self, pin: str, level: int = 1, width: int = US) -> None:
        self.set(width, **{pin: level})
        self.set(width, **{pin: 1 - level})


def _swell(fraction: float, top: int) -> int:
    """From 0 to `top` and back, as the fraction goes from 0 to 1."""
    return round(top * math.sin(math.pi * min(max(fraction, 0), 1)) ** 2)


def _ap4202(host: _Host) -> None:
    """A ramp across the channels, which is read back. Then all nine swell and fade."""

    def send(frame: Frame, hold: int) -> None:
        host.set(CSB=0)
        host.shift("SCK", ({"TxD": bit} for bit in frame.bits().tolist()))
        host.set(hold, CSB=1, TxD=0)

    send(Frame.write(31, range(10, 100, 10)), 10 * US)
    send(Frame.read(31), 30 * MS)
    for step in range(1, 37):
        send(Frame.write(31, [_swell(step / 36, 255)], Line.EVERY_CHANNEL), 40 * MS)


def _tb62718af(host: _Host) -> None:
    """A wave runs along the outputs, in 16 greys at 80 frames a second. Each dot is dimmer than the last."""

    def load_serial(select: int, data: list[int]) -> None:
        host.set(SI_SEL=select)
        host.shift("SI_CLK", ({"SI_DATA": bit} for bit in regroup(data, 8, 1).tolist()))
        host.pulse("SI_LATCH")

    def load_parallel(select: int, data: list[int]) -> None:
        host.set(PI_SEL=select)
        host.shift("PI_CLK", ({f"PI_DATA{n:02}": byte >> n & 1 for n in range(8)} for byte in data))
        host.pulse("PI_LATCH")

    outputs = range(15, -1, -1)
    load_serial(1, [0xF8])
    load_serial(0, [63 - 3 * output for output in outputs])
    load_parallel(1, [0x1C])
    for frame in range(120):
        if frame % 4 == 0:
            load_parallel(0, [_swell((frame + 8 - 3 * output) / 80, 15) for output in outputs])
        host.set(BLANK=0)
        for _ in range(16):
            host.pulse("PWMCLK", width=390 * US)
        host.set(BLANK=1)


def _sm8135b(host: _Host) -> None:
    """Down through the fourteen levels, and up again: fifteen pulses are one step up."""
    host.set(60 * MS, EN=1)
    for pulses in [1] * 13 + [15] * 13:
        for _ in range(pulses):
            host.pulse("EN", 0, 4 * US)
        host.now += 55 * MS
    host.set(EN=0)


_FADES = {"ap4202": _ap4202, "tb62718af": _tb62718af, "sm8135b": _sm8135b}
