"""The AP4202's addressed serial interface."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from ledverif.models.ap4202.commands import Kind, command_table, key_of
from ledverif.models.ap4202.frame import COMMAND_BITS, DATA_BITS, INSTRUCTION_BITS, Frame
from ledverif.models.ap4202.framer import Framer, Frames
from ledverif.models.ap4202.levels import LED_BITS, Levels, Update
from ledverif.models.clock import NEVER
from ledverif.models.shift import Words, regroup
from ledverif.models.trace import Trace
from ledverif.models.window import Window

Warn = Callable[[int, str, str], None]
"""Takes a time, a rule and a detail."""

ADDRESS_PINS = ("A0", "A1", "A2", "A3", "A4")
_DRIVEN = 2
"""Added to RxD's level while the chip drives it."""

_IGNORED: dict[int, tuple[str, str]] = {
    Kind.TABLE8_CODE: (
        "table8-code",
        "instruction {code:04b} is only in Table 8, and is ignored; --set table8_codes=1 accepts it",
    ),
    Kind.UNKNOWN_INSTRUCTION: (
        "unknown-instruction",
        "instruction {code:04b} does not exist, and is ignored",
    ),
    Kind.PROHIBITED_LINE: ("prohibited-line", "line address {line:04b} is prohibited; the frame is ignored"),
    Kind.WRITE_ONLY_LINE: ("write-only-line", "line address {line:04b} cannot be read; the frame is ignored"),
}


class Sci:
    """Turns frames into changes of levels, read data and warnings."""

    def __init__(self, levels: Levels, warn: Warn, table8_codes: bool) -> None:
        self._levels, self._warn = levels, warn
        self._table = command_table(table8_codes)
        self._framer = Framer("TxD")
        self._address = 0
        """The address pins at the 16th rise of a frame that is still open."""
        self._after_prohibited = False
        self._rxd = 0

    def advance(self, pins: Window) -> tuple[Trace, Trace]:
        """RxD and its enable."""
        self._check_address_pins(pins)
        frames = self._framer.feed(pins)
        if frames is not None:
            commands = frames.commands()
            keys = key_of(commands)
            kinds = self._table.kind[keys]
            addressed = commands >> 7 & 31 == self._addresses(pins, frames)
            heard = addressed | (kinds == int(Kind.LATCH)) | (frames.clocks < COMMAND_BITS)
            ended = (heard & (frames.clocks > 0) & (frames.ends != NEVER)).nonzero()[0]
            if len(ended):
                self._obey(frames, ended[frames.clocks[ended] >= self._table.shortest[keys[ended]]], keys)
                self._judge(frames, ended, commands[ended])
            reads = (addressed & (kinds == int(Kind.READ)) & (frames.clocks >= COMMAND_BITS)).nonzero()[0]
            if len(reads):
                return self._answer(pins["SCK"], frames, reads, keys[reads])
        return Trace.constant(self._rxd & 1), Trace.constant(self._rxd // _DRIVEN)

    def _addresses(self, pins: Window, frames: Frames) -> Words:
        """The address pins at each frame's 16th rise."""
        sixteenth = frames.first + COMMAND_BITS - 1
        traces = [pins[name] for name in ADDRESS_PINS]
        if len(frames.rises) and any(traces):
            times = frames.rises.take(sixteenth, mode="clip")
            addresses = regroup(np.transpose([trace.before(times) for trace in traces[::-1]]), 1, 5)[:, 0]
        else:
            addresses = np.full(len(sixteenth), sum(trace.initial << bit for bit, trace in enumerate(traces)))
        if sixteenth[0] < 0:
            addresses[0] = self._address
        self._address = addresses[-1]
        return addresses

    def _obey(self, frames: Frames, whole: Words, keys: Words) -> None:
        kinds, ends = self._table.kind[keys[whole]], frames.ends[whole]
        self._levels.update(ends[kinds == int(Kind.LATCH)], Update.REFLECT)
        self._levels.update(ends[kinds == int(Kind.ALL_OFF)], Update.ALL_OFF)
        normal = kinds == int(Kind.NORMAL_WRITE)
        writes = normal | (kinds == int(Kind.UNREFLECTED_WRITE))
        if writes.any():
            places = self._table.byte_of_channel[keys[whole[writes]]]
            values = frames.payloads(whole[writes])[np.arange(len(places))[:, None], places]
            written = places >= 0
            self._levels.store(ends[writes], values, written)
            self._levels.update(ends[normal], Update.REFLECT, written[normal[writes]] @ LED_BITS)

    def _answer(self, sck: Trace, frames: Frames, reads: Words, keys: Words) -> tuple[Trace, Trace]:
        """Each read is a row: a column for each fall of SCK from the 16th on, and one more to let go."""
        ends = frames.ends[reads]
        data = self._levels.stored.before(ends)[
            np.arange(len(reads))[:, None], self._table.channel_of_byte[keys]
        ]
        columns = np.arange(DATA_BITS + 1)
        places = (frames.first[reads] + COMMAND_BITS - 1 + sck.initial)[:, None] + columns
        times = np.minimum(np.append(sck.falls(), NEVER).take(places, mode="clip"), ends[:, None])
        driven = (columns < self._table.longest[keys, None] - COMMAND_BITS) & (times < ends[:, None])
        levels = np.zeros_like(times)
        levels[:, :-1] = regroup(data, 8, 1) + _DRIVEN
        here = (places >= 0) & (times != NEVER)
        pin = Trace.of(self._rxd, times[here], (levels * driven)[here])
        self._rxd = pin.final
        return pin.map(lambda level: level & 1), pin.map(lambda level: level // _DRIVEN)

    def _judge(self, frames: Frames, ended: Words, commands: Words) -> None:
        """One warning, at most, for each frame that ended."""
        keys, clocks = key_of(commands), frames.clocks[ended]
        kinds = self._table.kind[keys]
        shortest, longest = self._table.shortest[keys], self._table.longest[keys]
        repeated = self._follows_prohibited(kinds, clocks)
        for at in ((clocks < shortest) | (clocks > longest) | (kinds > int(Kind.READ))).nonzero()[0]:
            frame = Frame.from_command(int(commands[at]))
            if clocks[at] < shortest[at]:
                needed = shortest[at] if clocks[at] >= INSTRUCTION_BITS else f"at least {INSTRUCTION_BITS}"
                rule, detail = "short-frame", f"CSB rose after {clocks[at]} of {needed} clocks"
            elif clocks[at] > longest[at]:
                rule, detail = "long-frame", f"{clocks[at]} clocks; those after {longest[at]} are ignored"
            elif kinds[at] == Kind.PROHIBITED_LINE and repeated[at]:
                rule = "test-mode"
                detail = "two prohibited line addresses running: a real chip may stay in its test mode"
            else:
                rule, detail = _IGNORED[kinds[at]]
                detail = detail.format(code=frame.instruction, line=frame.line)
            self._warn(int(frames.ends[ended[at]]), rule, detail)

    def _follows_prohibited(self, kinds: Words, clocks: Words) -> NDArray[np.bool_]:
        """For each frame, whether the last Normal or Unreflected command had a prohibited line address."""
        counted = (kinds != int(Kind.LATCH)) & (kinds < int(Kind.TABLE8_CODE)) & (clocks >= COMMAND_BITS)
        prohibited = np.append(self._after_prohibited, kinds[counted] == int(Kind.PROHIBITED_LINE))
        self._after_prohibited = prohibited[-1]
        follows: NDArray[np.bool_] = prohibited[counted.cumsum() - counted]
        return follows

    def _check_address_pins(self, pins: Window) -> None:
        for name in ADDRESS_PINS:
            times = pins[name].times
            if len(times):
                for time in times[pins["CSB"].at(times) == 0].tolist():
                    self._warn(time, "address-changed", f"{name} changed while CSB was low")
