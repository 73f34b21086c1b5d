"""The terms of a wiring: bits and slices of ports, rates, levels and currents."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby

from ledverif.flows.conformance.request import Setting
from ledverif.flows.readers.text import quantity, quote
from ledverif.flows.toolchain.interface import Port

SLOWEST_CLOCK, FASTEST_CLOCK = 1e3, 500e6
_AMPS = {"": 1.0, "m": 1e-3, "u": 1e-6, "µ": 1e-6, "μ": 1e-6, "n": 1e-9}
_BASES = {"b": 2, "o": 8, "d": 10, "h": 16}


@dataclass(frozen=True)
class Bit:
    port: Port
    place: int
    """From the rightmost bit, however the port is declared."""

    @property
    def indices(self) -> list[int]:
        indices: list[int] = []
        rest = self.place
        for left, right in reversed(self.port.ranges):
            rest, offset = divmod(rest, abs(left - right) + 1)
            indices.insert(0, right + offset if left >= right else right - offset)
        return indices

    def __str__(self) -> str:
        return self.port.name + "".join(f"[{index}]" for index in self.indices)


@dataclass(frozen=True)
class Terminal:
    """The core's end of a connection."""

    bit: Bit
    inverted: bool = False

    def __str__(self) -> str:
        return f"{'!' * self.inverted}{self.bit}"


def bits_of(port: Port) -> list[Bit]:
    return [Bit(port, place) for place in range(port.width)]


def select(ports: Mapping[str, Port], setting: Setting, text: str, width: int | None = None) -> list[Bit]:
    """The bits of `port`, `port[3]`, `port[7:4]` or `port[1][3:0]`, the rightmost first."""
    name = text.strip().removeprefix("\\").strip()
    selects: list[tuple[int, int]] = []
    while name not in ports and (last := re.fullmatch(r"(.*)\[ *(-?\d{1,9}) *(?:: *(-?\d{1,9}) *)?\]", name)):
        name, selects = last[1].strip(), [(int(last[2]), int(last[3] or last[2])), *selects]
    if name not in ports:
        raise setting.error(
            f"the core has no port {quote(name)}; it has {', '.join(map(str, ports.values()))}"
        )
    port = ports[name]
    if not port.has_bits:
        raise setting.error(f"{name} is of a type that cannot be wired")
    ranges = port.ranges or ((0, 0),)
    if len(selects) > len(ranges):
        raise setting.error(f"the port is {port}")
    starts, size = [0], port.width
    for (first, last_index), (left, right) in zip(selects, ranges, strict=False):
        if not all(min(left, right) <= index <= max(left, right) for index in (first, last_index)):
            raise setting.error(f"the port is {port}")
        size //= abs(left - right) + 1
        step = 1 if first >= last_index else -1
        indices = range(last_index, first + step, step)
        starts = [start + abs(index - right) * size for start in starts for index in indices]
    bits = [Bit(port, start + offset) for start in starts for offset in range(size)]
    if width not in (None, len(bits)):
        raise setting.error(
            f"{text.strip()} has {len(bits)} bit{'s' * (len(bits) > 1)}, and should have {width}"
        )
    return bits


def name_bits(bits: Sequence[Bit]) -> list[str]:
    """Whole ports by their names, and the rest bit by bit."""
    names: list[str] = []
    for port, group in groupby(bits, lambda bit: bit.port):
        some = list(group)
        names += [port.name] if len(some) == port.width else map(str, some)
    return names


def parse_hz(setting: Setting) -> int:
    hz = quantity(setting.value.replace("_", ""), "hz")
    if hz is None or not SLOWEST_CLOCK <= hz <= FASTEST_CLOCK:
        raise setting.error("expected a rate from 1kHz to 500MHz, such as 12MHz")
    return round(hz)


def parse_number(text: str) -> int | None:
    """`12_000`, `0x1f` or `4'b1010`."""
    based = re.fullmatch(r"\d*'([bodh])(\w+)", text.lower())
    try:
        return int(based[2], _BASES[based[1]]) if based else int(text, 0)
    except ValueError:
        return None


def parse_level(setting: Setting, width: int) -> list[int]:
    value = parse_number(setting.value)
    if value is None or value < 0 or value >> width:
        raise setting.error(f"the value must be {'0 or 1' if width == 1 else f'0 to {2**width - 1}'}")
    return [value >> place & 1 for place in range(width)]


def parse_amps(setting: Setting, text: str) -> float:
    found = re.fullmatch(r"((?:\d+\.?\d*|\.\d+)(?:e[-+]?\d{1,2})?) ?([munµμ]?)a", text.lower())
    if not found or not 0 < float(found[1]) < math.inf:
        raise setting.error("expected a step with its unit, as in iset*25uA")
    return float(found[1]) * _AMPS[found[2]]


def parse_parameter(setting: Setting) -> str:
    """Its value as Verilog."""
    text = setting.value
    if re.fullmatch(r"""\d*'[sS]?[bodhBODH][0-9a-fA-F_]+|-?\d+\.\d+|"[\w ./-]*\"""", text):
        return text
    number = parse_number(text)
    if number is None and (scaled := quantity(text, "hz")) is not None and abs(scaled - round(scaled)) < 1e-6:
        number = round(scaled)
    if number is None:
        raise setting.error("expected a number, such as 50000000 or 8'h3f, or a string in double quotes")
    if abs(number) < 2**31:
        return str(number)
    return f"{'-' * (number < 0)}{abs(number).bit_length() + 1}'sd{abs(number)}"
