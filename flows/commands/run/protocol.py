"""What passes between ledverif and its preloaded library. `preload/preload.h` has the other side."""

import errno
import os
import socket
import struct
from contextlib import suppress
from dataclasses import dataclass
from enum import IntEnum

SHARED = struct.Struct("qq")
"""Chip time in nanoseconds, and the bus's number."""
ALARM = -1
"""The id of the one timer that lasts through an exec."""

_REQUEST, _ORDER = struct.Struct("q5Qqq"), struct.Struct("iqq")
_DONE, _COPY_FROM_USER, _COPY_TO_USER = range(3)
_LONGEST_PATH = 4096


class Kind(IntEnum):
    """Each with its arguments. Times are in nanoseconds."""

    READ = 0  # the open file's inode, a pointer, a count
    WRITE = 1  # the same
    IOCTL = 2  # the open file's inode, the ioctl's number, its argument
    WAIT = 3  # a deadline
    POLL = 4  # who polls, and whether it has just begun to
    SET_TIMER = 5  # an id, a deadline or 0, a period or 0, a signal or 0, and the signal's value
    GET_TIMER = 6  # an id
    EXECUTE = 7  # none: the program's name is the text, and its file the descriptor


@dataclass(frozen=True)
class Call:
    """A thread's request. The thread waits for the answer, and meanwhile lends its memory."""

    link: socket.socket
    kind: Kind
    arguments: tuple[int, ...]
    process: int
    thread: int
    text: str
    descriptor: int | None

    def copy_from_user(self, pointer: int, count: int) -> bytes:
        return self._copy(_COPY_FROM_USER, pointer, count, b"")

    def copy_to_user(self, pointer: int, data: bytes) -> None:
        self._copy(_COPY_TO_USER, pointer, len(data), data)

    def answer(self, first: int = 0, second: int = 0) -> None:
        with suppress(ConnectionError):
            self.link.send(_ORDER.pack(_DONE, first, second))

    def _copy(self, order: int, pointer: int, count: int, data: bytes) -> bytes:
        if not count:
            return b""
        with suppress(ConnectionError):
            self.link.send(_ORDER.pack(order, signed(pointer), count))
            if data:
                self.link.send(data)
            if (reply := self.link.recv(1 + count))[:1] == b"\1":
                return reply[1:]
        raise failure(errno.EFAULT)


def receive(link: socket.socket) -> Call | None:
    """None if the thread has hung up."""
    with suppress(ConnectionError):
        packet, descriptors, _, _ = socket.recv_fds(link, _REQUEST.size + _LONGEST_PATH, 1)
        if len(packet) >= _REQUEST.size:
            kind, *arguments, process, thread = _REQUEST.unpack_from(packet)
            text = os.fsdecode(packet[_REQUEST.size :])
            return Call(
                link, Kind(kind), tuple(arguments), process, thread, text, next(iter(descriptors), None)
            )
    return None


def signed(word: int) -> int:
    return word - (word >> 63 << 64)


def failure(number: int) -> OSError:
    """What a call fails with."""
    return OSError(number, os.strerror(number))
