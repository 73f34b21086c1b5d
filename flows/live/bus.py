"""A 400 kHz I²C adapter with one chip on it. It acts on the chip's answers, and fails as Linux's do."""

import errno
import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from ledverif.flows.live.players import Player, setup_of
from ledverif.flows.readers import limits
from ledverif.flows.readers.traffic import FIRST_START
from ledverif.flows.stimulus import Stimulus
from ledverif.models.i2c.transfer import Message
from ledverif.models.i2c.waveform import FAST, I2cWaveform
from ledverif.models.loop import ClosedLoop
from ledverif.models.run import powered_up, settle_races
from ledverif.models.trace import Trace
from ledverif.models.window import Window

BLOCK_MAX = 32
"""The most bytes in an SMBus block."""
_PIECES_AT_ONCE = 1000


@dataclass(frozen=True)
class BlockRead(Message):
    """A read whose first byte says how many bytes come on top of `data`'s length."""


class BusError(OSError):
    """A transfer that failed, with what each message before the failure carried."""

    def __init__(self, number: int, done: Sequence[bytes] = ()) -> None:
        super().__init__(number, os.strerror(number))
        self.done = done


class LiveBus:
    """Chip time passes only by its transfers and waits."""

    def __init__(self, board: Stimulus, player: Player) -> None:
        self.now = 0
        self.listeners: list[Callable[[Window], object]] = []
        """Each is called with every window of the chip's pins."""
        self._board, self._chip, self._player = board, board.chip, player
        self._wave = I2cWaveform(FAST, FIRST_START)
        self._loop = ClosedLoop(self._chip, setup_of(board), board.parts, driven=board.pins.keys())
        self._loop.feed(next(board.windows(setup_of(board))))
        self._straps = powered_up(self._chip, board.pins, board.parts)
        self._played = 0
        self._history: dict[str, list[Trace]] = {"SCL": [], "SDA": []}

    def wait_until(self, time: int) -> None:
        """A time that has passed is no wait. Short waits are played only with what follows them."""
        limits.check_time(time, "chip time")
        self.now = max(self.now, time)
        if self.now - self._played > self._player.longest_window:
            self._play_until(self.now)

    def transfer(self, messages: Sequence[Message]) -> list[bytes]:
        """Gives each message's bytes, or raises `BusError`. The first NACK is followed by a STOP."""
        if any(message.read and not message.data for message in messages):
            # A target that has begun to send a 0 would hold SDA, and there could be no STOP.
            raise BusError(errno.EOPNOTSUPP)
        self.wait_until(self.now)
        self._wave.time = max(self._wave.time, self.now)
        done: list[bytes] = []
        try:
            for message in messages:
                self._wave.start()
                self._send([message.address_byte], errno.ENXIO)
                done.append(self._read(message) if message.read else self._send(message.data, errno.EIO))
        except BusError as error:
            error.done = done
            raise
        finally:
            self._wave.stop()
            self.now = self._wave.time
        return done

    def finish(self) -> Stimulus:
        """Play what is left. Gives all that was played."""
        self.now = max(self.now, self._wave.time)
        self._play_until(self.now)
        lines = {line: Trace.join(pieces) for line, pieces in self._history.items()}
        return replace(self._board, pins={**self._board.pins, **lines}, end=self.now)

    def _send(self, data: Sequence[int], error_if_refused: int) -> bytes:
        for byte in data:
            self._wave.byte(byte)
            if self._sample([self._wave.time - FAST.high]) != [0]:
                raise BusError(error_if_refused)
        return bytes(data)

    def _read(self, message: Message) -> bytes:
        if not isinstance(message, BlockRead):
            return self._receive(len(message.data))
        (count,) = _packed(self._sample([self._wave.bit(1) for _ in range(8)]))
        valid = 1 <= count <= BLOCK_MAX
        self._wave.bit(int(not valid))
        if not valid:
            raise BusError(errno.EPROTO)
        return bytes([count]) + self._receive(count + len(message.data) - 1)

    def _receive(self, count: int) -> bytes:
        rises = []
        for left in reversed(range(count)):
            rises += [self._wave.bit(1) for _ in range(8)]
            self._wave.bit(int(not left))
        return _packed(self._sample(rises))

    def _sample(self, rises: Sequence[int]) -> list[int]:
        """Play all that is queued. Gives SDA at these rises of SCL, where the adapter has let go of it."""
        pulled = self._play_until(self._wave.time)
        return [1 - pulled.before(rise) for rise in rises]

    def _play_until(self, end: int) -> Trace:
        lines = self._wave.take()
        for line, pieces in self._history.items():
            pieces.append(lines[line])
            if len(pieces) > _PIECES_AT_ONCE:
                pieces[:] = [Trace.join(pieces)]
        inputs = Window(self._played, end, self._straps | settle_races(self._chip, lines))
        pulled = []
        for start in range(self._played, end, self._player.longest_window):
            window = inputs.between(start, min(start + self._player.longest_window, end))
            pins = self._player.play(self._loop.feed(window))
            pulled.append(pins["SDA_OE"])
            for listener in self.listeners:
                listener(pins)
        self._played = end
        return Trace.join(pulled or [Trace.constant(0)])


def _packed(bits: Sequence[int]) -> bytes:
    return int("".join(map(str, bits)), 2).to_bytes(len(bits) // 8, "big")
