"""SMBus calls as I²C messages, in the way of Linux's emulation for a plain I²C adapter."""

import errno
from collections.abc import Callable, Sequence
from dataclasses import replace
from enum import IntEnum

from ledverif.flows.commands.run.protocol import failure
from ledverif.flows.live.bus import BLOCK_MAX, BlockRead
from ledverif.models.i2c.transfer import Message


class Size(IntEnum):
    """The kernel's name for the kind of call."""

    QUICK = 0
    BYTE = 1
    BYTE_DATA = 2
    WORD_DATA = 3
    PROC_CALL = 4
    BLOCK_DATA = 5
    I2C_BLOCK_BROKEN = 6
    BLOCK_PROC_CALL = 7
    I2C_BLOCK_DATA = 8


CALLS = (Size.PROC_CALL, Size.BLOCK_PROC_CALL)
"""These write and then read, whichever direction they are given."""


def data_length(size: Size) -> int:
    """How much of the caller's `i2c_smbus_data` a call uses."""
    return 1 if size <= Size.BYTE_DATA else 2 if size <= Size.PROC_CALL else BLOCK_MAX + 2


def messages_of(address: int, read: bool, command: int, size: Size, data: bytes) -> list[Message]:
    if size is Size.QUICK:
        return [Message(address, read, b"")]
    if size is Size.BYTE:
        return [Message(address, read, bytes([command]))]
    counted = size in (Size.BLOCK_PROC_CALL, Size.I2C_BLOCK_DATA) or (size is Size.BLOCK_DATA and not read)
    if counted and not 1 <= data[0] <= BLOCK_MAX:
        raise failure(errno.EINVAL)
    if size in (Size.BLOCK_DATA, Size.BLOCK_PROC_CALL):
        payload = data[: 1 + data[0]]
        answer: Message = BlockRead(address, True, bytes(1))
    else:
        payload = data[1 : 1 + data[0]] if size is Size.I2C_BLOCK_DATA else data
        answer = Message(address, True, bytes(len(payload)))
    sent = Message(address, False, bytes([command]) + (b"" if read and size not in CALLS else payload))
    return [sent, answer] if read or size in CALLS else [sent]


def with_pec(transfer: Callable[[Sequence[Message]], list[bytes]], messages: Sequence[Message]) -> bytes:
    """Send a packet error code after a write, or read and check one. Gives the last message without it."""
    *first, last = messages
    code = b"\0" if last.read else bytes([_pec(messages)])
    carried = transfer([*first, replace(last, data=last.data + code)])[-1]
    if _pec([*first, replace(last, data=carried)]):
        raise failure(errno.EBADMSG)
    return carried[:-1]


def _pec(messages: Sequence[Message]) -> int:
    """CRC-8 by x^8 + x^2 + x + 1, over addresses and data. It is 0 over a packet that ends in its own."""
    crc = 0
    for byte in b"".join(bytes([message.address_byte]) + message.data for message in messages):
        crc ^= byte
        for _ in range(8):
            crc = crc << 1 ^ (0x107 if crc & 0x80 else 0)
    return crc
