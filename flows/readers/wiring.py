"""Which of a file's channels is which pin: by name, or as `--pin` and `--tie` say."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from ledverif.flows.readers.names import ends_with, loose_keys, name_key, name_keys
from ledverif.flows.readers.recording import Channel
from ledverif.flows.readers.text import quote
from ledverif.models.chip import Pin
from ledverif.models.errors import InputError
from ledverif.models.trace import UNKNOWN, Trace

_LISTED = 24


@dataclass(frozen=True)
class Wire:
    """One bit of a pin."""

    pin: Pin
    bit: int

    @property
    def name(self) -> str:
        if self.pin.bit_names:
            return self.pin.bit_names[self.bit]
        return self.pin.name if self.pin.width == 1 else f"{self.pin.name}{self.bit}"

    def names(self) -> list[str]:
        """What a file may call it, the surest first. The core's port is for dumps of a simulation."""
        pin = self.pin
        own = [self.name, f"{pin.name}[{self.bit}]"] if pin.width > 1 else [pin.name]
        ports = [f"{pin.port}[{pin.lsb + self.bit}]", *([] if pin.lsb + self.bit else [pin.port])]
        return [name_key(name) for name in (*own, *ports, *pin.aliases)]


def _scope(channel: Channel) -> str:
    return channel.name.rpartition(".")[0]


def _assignment(option: str, text: str, example: str) -> tuple[str, str]:
    name, _, value = (part.strip() for part in text.partition("="))
    if not name or not value:
        raise InputError(f"{option} {quote(text)}: expected the form {example}")
    return name, value


class Wiring:
    """Pass `choose` to a reader. `answers` may be set to say which I²C addresses are the chip's."""

    def __init__(
        self, source: str, pins: Sequence[Pin], named: Sequence[str] = (), ties: Sequence[str] = ()
    ) -> None:
        self._source = source
        self._pins = pins
        self._named = [_assignment("--pin", text, "PIN=CHANNEL") for text in named]
        self.answers: Callable[[int], bool] = lambda address: False
        self.tied: dict[Wire, int] = {}
        self.found: dict[Wire, str] = {}
        """Each wire's channel."""
        self.inverted: set[Wire] = set()
        self.unused: list[str] = []
        for text in ties:
            name, level = _assignment("--tie", text, "PIN=0 or PIN=1")
            wires = self._wires("--tie", name)
            if not re.fullmatch("0x[0-9a-f]{1,8}|0|[1-9][0-9]{0,9}", level.lower()) or int(level, 0) >> len(
                wires
            ):
                levels = "0 or 1" if len(wires) == 1 else f"0 to {2 ** len(wires) - 1}"
                raise InputError(f"--tie {quote(text)}: the level must be {levels}")
            self._refuse_repeats(wires)
            self.tied |= {wire: int(level, 0) >> place & 1 for place, wire in enumerate(wires)}
        for name, _ in self._named:
            self._wires("--pin", name)

    def choose(self, channels: Sequence[Channel]) -> set[str]:
        """Match pins to these channels, and name those to load."""
        for name, wanted in self._named:
            wires = self._wires("--pin", name)
            self._refuse_repeats(wires)
            for wire, channel in self._named_channels(wires, wanted.removeprefix("!"), channels).items():
                self.found[wire] = channel.name
                if wanted.startswith("!"):
                    self.inverted.add(wire)
        taken = set(self.found.values())
        scopes = {_scope(channel) for channel in channels if channel.name in taken}
        by_key: dict[str, list[Channel]] = {}
        for channel in channels:
            for key in name_keys(channel.name.rpartition(".")[2]) if channel.name not in taken else ():
                by_key.setdefault(key, []).append(channel)
        for wire in self._all_wires():
            if wire not in self.found and wire not in self.tied:
                matches = [by_key[key] for key in wire.names() if key in by_key]
                near = [[channel for channel in match if _scope(channel) in scopes] for match in matches]
                if best := next(filter(None, near + matches), None):
                    self.found[wire] = self._only(wire.name, best).name
        self._match_loosely(channels)
        self._refuse_shifted(channels)
        used = set(self.found.values())
        self.unused = [channel.name for channel in channels if channel.name not in used]
        self._require_needed(channels)
        return used

    def trace(self, wire: Wire, channels: Mapping[str, Trace], undriven: int) -> Trace:
        """A wire's levels. It is at `undriven` where the file has X or Z, or has nothing."""
        if wire not in self.found:
            return Trace.constant(self.tied.get(wire, undriven))
        trace, flip = channels[self.found[wire]], int(wire in self.inverted)
        if flip or trace.initial == UNKNOWN or (trace.values == UNKNOWN).any():
            return trace.map(lambda levels: np.where(levels == UNKNOWN, undriven, levels ^ flip))
        return trace

    def inputs(self, channels: Mapping[str, Trace], idle: Mapping[str, int]) -> dict[str, Trace]:
        """Those of the pins in `idle` that the file or a tie has any bit of."""
        pins = {}
        for pin in dict.fromkeys(wire.pin for wire in (*self.found, *self.tied) if wire.pin.name in idle):
            bits = [
                self.trace(Wire(pin, bit), channels, idle[pin.name] >> bit & 1) for bit in range(pin.width)
            ]
            pins[pin.name] = bits[0] if pin.width == 1 else Trace.combine(_word, *bits)
        return pins

    def __str__(self) -> str:
        """As in `SCL=Channel 0, SDA, ADSEL1 tied to 1`."""
        parts = [f"{wire.name} tied to {level}" for wire, level in self.tied.items()]
        for wire, channel in self.found.items():
            plain = name_key(channel) == name_key(wire.name) and wire not in self.inverted
            parts.append(
                wire.name if plain else f"{wire.name}={'!' * (wire in self.inverted)}{_shown(channel)}"
            )
        return ", ".join(parts) + (f"; not used: {_listed(self.unused, 8)}" if self.unused else "")

    def _match_loosely(self, channels: Sequence[Channel]) -> None:
        """`I2C SCL` or `scl_IBUF`, for a pin without which the file would be refused."""
        taken, given = set(self.found.values()), {*self.found, *self.tied}
        wires = [wire for wire in self._all_wires() if wire not in given and (wire.pin.needed or not taken)]
        free = {
            channel: loose_keys(channel.name) for channel in channels if wires and channel.name not in taken
        }
        for wire in wires:
            names = wire.names()
            if matches := [channel for channel, keys in free.items() if not keys.isdisjoint(names)]:
                match = self._only(wire.name, matches)
                self.found[wire] = match.name
                del free[match]

    def _refuse_shifted(self, channels: Sequence[Channel]) -> None:
        """`PI_DATA[8:1]` has no bit for each name, and may be meant by position."""
        names = {channel.name for channel in channels}
        named = {wire for name, _ in self._named for wire in self._wires("--pin", name)}
        for wire, channel in self.found.items():
            stem = channel.rpartition("[")[0]
            width = max(pin.lsb + pin.width for pin in self._pins if pin.port == wire.pin.port)
            if wire not in named and f"{stem}[{width}]" in names and f"{stem}[0]" not in names:
                whole = wire.pin.width > 1
                option = f"{wire.pin.name}={_shown(stem)}" if whole else f"{wire.name}=..."
                cause = f"the bits of {_shown(stem)} are not numbered from 0, as the chip's are"
                raise InputError(f"{self._source}: {cause}; say which is meant with --pin {option}")

    def _all_wires(self) -> list[Wire]:
        return [Wire(pin, bit) for pin in self._pins for bit in range(pin.width)]

    def _wires(self, option: str, name: str) -> list[Wire]:
        """The bits that an option names: all of a bus, or one."""
        for wire in self._all_wires():
            if name_keys(name) & set(wire.names()) and not (
                wire.pin.width > 1 and name_key(name) == name_key(wire.pin.port)
            ):
                return [wire]
        for pin in self._pins:
            if name_key(name) in (name_key(pin.name), name_key(pin.port)):
                return [Wire(pin, bit) for bit in range(pin.width)]
        known = ", ".join(pin.name for pin in self._pins)
        raise InputError(f"{option}: there is no pin {quote(name)} to set; the pins are {known}")

    def _refuse_repeats(self, wires: list[Wire]) -> None:
        for wire in wires:
            if wire in self.tied or wire in self.found:
                raise InputError(f"{wire.name} is given twice, by --pin or --tie")

    def _named_channels(
        self, wires: list[Wire], wanted: str, channels: Sequence[Channel]
    ) -> dict[Wire, Channel]:
        if len(wires) > 1:
            bits = [
                c for c in channels if c.name.endswith("]") and ends_with(c.name.rpartition("[")[0], wanted)
            ]
            # A file that lists d[1] to d[8] bit by bit has them in places 0 to 7.
            listed = [_place(c) or 0 for c in bits]
            lowest = min(listed) if listed and max(listed) >= len(wires) else 0
            places = {wire: [c for c in bits if _place(c) == lowest + wire.bit] for wire in wires}
            if any(places.values()):
                return {wire: self._only(wire.name, same) for wire, same in places.items() if same}
        else:
            (wire,) = wires
            tests: list[Callable[[Channel], object]] = [
                lambda channel: channel.name == wanted,
                lambda channel: ends_with(channel.name, wanted),
                lambda channel: (
                    name_key(channel.name) in [name_key(word + wanted) for word in ("channel", "ch", "d")]
                ),
                lambda channel: any(ends_with(channel.name, f"{wanted}.{name}") for name in wire.names()),
            ]
            for test in tests:
                if matches := list(filter(test, channels)):
                    return {wire: self._only(wire.name, matches)}
        what = "vector" if len(wires) > 1 else "channel"
        raise InputError(f"{self._source}: there is no {what} {quote(wanted)}; {_offer(channels)}")

    def _only(self, pin: str, matches: list[Channel]) -> Channel:
        """Of channels with one name, the outermost; of several buses, the one that addresses the chip."""
        depth = min(channel.name.count(".") for channel in matches)
        matches = [channel for channel in matches if channel.name.count(".") == depth]
        if len({channel.net or channel.name for channel in matches}) > 1:
            answers = cache(self.answers)
            matches = [channel for channel in matches if any(map(answers, channel.addresses))] or matches
        if len({channel.net or channel.name for channel in matches}) > 1:
            names = [channel.name for channel in matches]
            raise InputError(
                f"{self._source}: {pin} could be any of {_listed(names)}; choose with --pin {pin}=..."
            )
        return matches[0]

    def _require_needed(self, channels: Sequence[Channel]) -> None:
        have = {wire.pin for wire in (*self.found, *self.tied)}
        if missing := [pin.name for pin in self._pins if pin.needed and pin not in have]:
            cause = f"no channel for {', '.join(missing)}; {_offer(channels)}"
            raise InputError(f"{self._source}: {cause}. Name one with --pin {missing[0]}=CHANNEL")
        if not self.found:
            known = ", ".join(pin.name for pin in self._pins)
            cause = f"no channel is a pin of this chip ({known}); {_offer(channels)}"
            raise InputError(f"{self._source}: {cause}. Name them with --pin PIN=CHANNEL")


def _word(*bits: np.ndarray) -> object:
    return sum(bit << place for place, bit in enumerate(bits))


def _place(channel: Channel) -> int | None:
    """A bit's place in its vector, which a file may also list bit by bit."""
    index = re.search(r"\[(\d{1,9})\]$", channel.name)
    return channel.bit if channel.bit is not None or not index else int(index[1])


def _shown(name: str) -> str:
    return name if name.isprintable() and len(name) < 80 else quote(name)


def _listed(names: Sequence[str], most: int = _LISTED) -> str:
    more = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(map(_shown, names[:most])) + more


def _offer(channels: Sequence[Channel]) -> str:
    return f"the file has {_listed([channel.name for channel in channels]) or 'no channels'}"
