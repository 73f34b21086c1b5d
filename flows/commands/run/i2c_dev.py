"""An open `/dev/i2c-N`, with the checks and error numbers of Linux's i2c-dev."""

import errno
import struct
from collections.abc import Sequence

from ledverif.flows.commands.run import smbus
from ledverif.flows.commands.run.protocol import Call, Kind, failure
from ledverif.flows.commands.run.smbus import Size
from ledverif.flows.live.bus import BLOCK_MAX, BlockRead, LiveBus
from ledverif.models.i2c.transfer import Message

_RETRIES, _TIMEOUT, _SLAVE, _TENBIT, _FUNCS, _SLAVE_FORCE, _RDWR, _PEC = range(0x0701, 0x0709)
_SMBUS = 0x0720
_FUNCTIONS = 0x0FFF_8009
"""Plain I²C, PEC, and every SMBus call. No 10-bit addresses, no NOSTART and no protocol mangling."""
_M_RD, _M_DMA_SAFE, _M_RECV_LEN = 0x0001, 0x0200, 0x0400
_LONGEST_MESSAGE, _MOST_MESSAGES = 8192, 42
_INT_MAX = 2**31 - 1

_I2C_MSG, _RDWR_DATA, _SMBUS_DATA = struct.Struct("HHHP"), struct.Struct("PI0P"), struct.Struct("BBIP")


class OpenDevice:
    """Its settings are shared by every descriptor that came of one `open`."""

    def __init__(self, bus: LiveBus) -> None:
        self._bus = bus
        self._address = 0
        self._ten_bit = self._pec = False

    def serve(self, call: Call) -> int:
        """Gives the system call's result, which is negative for an error number."""
        _, first, second, *_ = call.arguments
        try:
            if call.kind is Kind.IOCTL:
                return self._ioctl(call, first, second)
            count = min(second, _LONGEST_MESSAGE)
            if call.kind is Kind.WRITE:
                self._transfer([Message(self._address, False, call.copy_from_user(first, count))])
            else:
                call.copy_to_user(first, self._transfer([Message(self._address, True, bytes(count))])[0])
            return count
        except OSError as error:
            return -(error.errno or errno.EIO)

    def _transfer(self, messages: Sequence[Message]) -> list[bytes]:
        if self._ten_bit:
            raise failure(errno.EOPNOTSUPP)
        return self._bus.transfer(messages)

    def _ioctl(self, call: Call, number: int, argument: int) -> int:
        if number == _RDWR:
            return self._combined(call, *_RDWR_DATA.unpack(call.copy_from_user(argument, _RDWR_DATA.size)))
        if number == _SMBUS:
            self._smbus(call, *_SMBUS_DATA.unpack(call.copy_from_user(argument, _SMBUS_DATA.size)))
        elif number == _FUNCS:
            call.copy_to_user(argument, struct.pack("L", _FUNCTIONS))
        elif number in (_SLAVE, _SLAVE_FORCE):
            _require(argument <= (0x3FF if self._ten_bit else 0x7F))
            self._address = argument & 0x7F
        elif number == _TENBIT:
            self._ten_bit = bool(argument)
        elif number == _PEC:
            self._pec = bool(argument)
        elif number in (_RETRIES, _TIMEOUT):  # With one controller and no stretching, neither has any effect.
            _require(argument <= (_INT_MAX if number == _RETRIES else _INT_MAX // 10))
        else:
            raise failure(errno.ENOTTY)
        return 0

    def _combined(self, call: Call, pointer: int, count: int) -> int:
        _require(bool(pointer) and 1 <= count <= _MOST_MESSAGES)
        heads = list(_I2C_MSG.iter_unpack(call.copy_from_user(pointer, count * _I2C_MSG.size)))
        messages = [_message(call, *head) for head in heads]
        if any(flags & ~(_M_RD | _M_DMA_SAFE | _M_RECV_LEN) for _, flags, _, _ in heads):
            raise failure(errno.EOPNOTSUPP)
        for (_, flags, _, buffer), data in zip(heads, self._bus.transfer(messages), strict=True):
            if flags & _M_RD:
                call.copy_to_user(buffer, data)
        return count

    def _smbus(self, call: Call, direction: int, command: int, number: int, pointer: int) -> None:
        _require(number <= max(Size) and direction <= 1)
        size, read = Size(number), bool(direction)
        has_data = size is not Size.QUICK and (size is not Size.BYTE or read)
        _require(bool(pointer) or not has_data)
        data = bytes(smbus.data_length(size))
        if has_data and (not read or size in smbus.CALLS or size is Size.I2C_BLOCK_DATA):
            data = call.copy_from_user(pointer, len(data))
        if size is Size.I2C_BLOCK_BROKEN:
            size, data = Size.I2C_BLOCK_DATA, bytes([BLOCK_MAX]) + data[1:] if read else data

        messages = smbus.messages_of(self._address, read, command, size, data)
        if self._pec and size not in (Size.QUICK, Size.I2C_BLOCK_DATA):
            answer = smbus.with_pec(self._transfer, messages)
        else:
            answer = self._transfer(messages)[-1]
        if messages[-1].read:
            answer = data[:1] + answer if size is Size.I2C_BLOCK_DATA else answer
            call.copy_to_user(pointer, answer + data[len(answer) :])


def _message(call: Call, address: int, flags: int, length: int, buffer: int) -> Message:
    _require(length <= _LONGEST_MESSAGE)
    data = call.copy_from_user(buffer, length)
    if not flags & _M_RECV_LEN:
        return Message(address & 0x7F, bool(flags & _M_RD), data)
    _require(bool(flags & _M_RD and data) and 1 <= data[0] <= length - BLOCK_MAX)
    return BlockRead(address & 0x7F, True, bytes(data[0]))


def _require(valid: bool) -> None:
    if not valid:
        raise failure(errno.EINVAL)
