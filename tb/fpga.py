"""A chip on an FPGA board: the terms in which each `tb/<core>/fpga.py` gives its socket and first light."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from importlib import import_module
from importlib.util import find_spec

from ledverif.models.units import US


@dataclass(frozen=True)
class Pad:
    """One header pin. Bits of the chip go by their pins' names, or as `LEVEL[2]`."""

    name: str
    """An input's is the bit that it feeds."""
    level: str = ""
    """What the chip drives; without it, low."""
    enable: str = ""
    """When the chip drives it; without it, whenever there is a `level`."""
    open_drain: bool = False
    """A host may only pull this input low."""


@dataclass(frozen=True)
class Socket:
    """What `rtl/boards/sockets/<core>_socket.v` puts on the pads and the lamps, in its order."""

    inputs: tuple[Pad, ...]
    outputs: tuple[Pad, ...]
    lamps: tuple[str, ...]
    """The channel on each of a board's LEDs."""
    full_scale_ma: float
    """The current of a lamp that is fully lit, with the default parts."""
    clocks: Mapping[str, float] = field(default_factory=dict)
    """Each port of the core that clocks flip-flops, and the most MHz that the datasheet allows it."""
    oscillator: bool = False
    """`clk_i` is divided down from the board's clock."""
    heat: tuple[str, ...] = ()
    """The comparators that the second button raises."""
    parameters: Mapping[str, int] = field(default_factory=dict)
    """Those of the core's that the socket sets, but for the clock's rate."""


def socket_of(core: str) -> Socket | None:
    """A core's socket, if it has one."""
    module = f"ledverif.tb.{core}.fpga"
    return import_module(module).SOCKET if find_spec(module) else None


def plain_pads(names: str) -> tuple[Pad, ...]:
    return tuple(map(Pad, names.split()))


def sink_pads(*names: str) -> tuple[Pad, ...]:
    return tuple(Pad(name, enable=name) for name in names)


class Host:
    """Writes a first-light script, one change of the pads after another."""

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


def swell(fraction: float, top: int) -> int:
    """From 0 to `top` and back, as the fraction goes from 0 to 1."""
    return round(top * math.sin(math.pi * min(max(fraction, 0), 1)) ** 2)
