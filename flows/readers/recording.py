"""What every reader gives."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ledverif.flows.readers import limits
from ledverif.models.errors import InputError
from ledverif.models.i2c.transfer import Transfer
from ledverif.models.trace import UNKNOWN, Times, Trace, Values


@dataclass(frozen=True)
class Channel:
    """One wire that a file offers."""

    name: str
    """With its scopes and its index, if it has any: `tb.dut.data[3]`."""
    bit: int | None = None
    """Its place in a vector, from the least significant bit."""
    net: str = ""
    """Channels with the same one are a single wire under several names."""
    addresses: frozenset[int] = frozenset()
    """On a bus of decoded traffic, the I²C addresses in use."""
    decoded: bool = False
    """Its edges are made from bytes, and were not recorded."""


Choose = Callable[[Sequence[Channel]], Collection[str]]
"""Names the channels to load. A reader asks once, as soon as it knows what there is."""


def every_channel(channels: Sequence[Channel]) -> list[str]:
    """Choose them all."""
    return [channel.name for channel in channels]


def levels_only(path: object, choose: Choose) -> Choose:
    """For a command that measures a chip's outputs, which decoded traffic does not have."""

    def checked(channels: Sequence[Channel]) -> Collection[str]:
        if any(channel.decoded for channel in channels):
            advice = "export the bus's and the outputs' levels as CSV or VCD, or use ledverif replay"
            cause = "the file holds no pin levels, only I²C transfers, so there is nothing to measure"
            raise InputError(f"{path}: {cause}; {advice}")
        return choose(channels)

    return checked


@dataclass(frozen=True)
class Recording:
    """A file's chosen channels from time 0 to `end`. A level is 0, 1 or `UNKNOWN`."""

    kind: str
    """The format, for people."""
    channels: Mapping[str, Trace]
    end: int
    sample_period: int = 0
    """How late an edge may have been recorded. 0 when times are exact."""
    origin: str = ""
    """What the file calls our time 0, if not 0."""
    answers: Sequence[Transfer] | None = None
    """I²C transfers as the real targets answered them. None for a capture, whose SDA holds the answers."""
    remarks: Sequence[str] = ()
    """How the reader took what the file leaves open."""
    warnings: Sequence[str] = ()
    """What is missing from the file, or from what is played of it, each as `rule: detail`."""

    @property
    def edges(self) -> int:
        return sum(map(len, self.channels.values()))


class EdgeCollector:
    """Takes levels a block at a time and keeps only the changes. A channel's level at time 0 is its first."""

    def __init__(self, names: Iterable[str], place: str) -> None:
        self._place = place
        self._pieces: dict[str, list[tuple[Times, Values]]] = {name: [] for name in names}
        self._levels = dict.fromkeys(self._pieces, UNKNOWN)
        self._count = 0
        self.vanished = 0
        """How many pulses had no width."""

    def add(self, name: str, times: Times, levels: Values) -> None:
        """The next levels of one channel."""
        if not len(times):
            return
        levels = levels.astype(np.int8)
        changed = np.diff(levels, prepend=np.int8(self._levels[name])) != 0
        self._levels[name] = int(levels[-1])
        self._pieces[name].append((times[changed], levels[changed]))
        self._count += int(changed.sum())
        at = self._pieces[name][-1][0]
        self.vanished += int(np.count_nonzero((at[1:] == at[:-1]) & (at[1:] > 0)))
        limits.check_edges(self._count, self._place)

    def traces(self) -> dict[str, Trace]:
        """Every channel. This empties the collector."""
        return {name: self._join(self._pieces.pop(name)) for name in list(self._pieces)}

    @staticmethod
    def _join(pieces: list[tuple[Times, Values]]) -> Trace:
        if not pieces:
            return Trace.constant(UNKNOWN)
        times, levels = map(np.concatenate, zip(*pieces, strict=True))
        pieces.clear()
        return Trace.of(UNKNOWN, times, levels).between(1, limits.CHIP_TIME + 1)
