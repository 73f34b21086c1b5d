"""A virtio I²C adapter for the guest, as a vhost-user back end with its notifications in band."""

import mmap
import os
import socket
import struct
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass

from ledverif.flows.live.bus import BusError, LiveBus
from ledverif.models.errors import InputError
from ledverif.models.i2c.transfer import Message

_HEADER, _U64, _U16 = struct.Struct("<III"), struct.Struct("<Q"), struct.Struct("<H")
_VERSION, _REPLY, _NEED_REPLY = 1, 4, 8
_SET_MEM_TABLE, _SET_VRING_NUM, _SET_VRING_ADDR, _SET_BACKEND_REQ_FD, _VRING_KICK = 5, 8, 9, 21, 35
_BACKEND_VRING_CALL = 4
_ANSWERS = {
    1: 1 << 0 | 1 << 30 | 1 << 32,  # GET_FEATURES: messages of no bytes, protocol features, virtio 1
    15: 1 << 3 | 1 << 5 | 1 << 14,  # GET_PROTOCOL_FEATURES: replies, requests of our own, in-band kicks
    11: 0,  # GET_VRING_BASE
}

_DESCRIPTOR, _NEXT = struct.Struct("<QIHH"), 1
_OUT_HEADER, _FAIL_NEXT, _M_RD = struct.Struct("<HHI"), 1, 2
_OK, _ERROR = b"\0", b"\1"


@dataclass(frozen=True)
class _Request:
    """One I²C message, and where in the guest's memory its results go."""

    head: int
    message: Message
    continues: bool
    buffer: int
    status: int


class VirtioI2c:
    def __init__(self, bus: LiveBus) -> None:
        self.interrupts: socket.socket | None = None
        self._bus = bus
        self._regions: list[tuple[int, int, mmap.mmap, int]] = []
        """Each one's address in the guest, its size, its mapping here and its place in that."""
        self._size = self._descriptors = self._used = self._available = 0
        self._taken = self._returned = 0
        self._played: deque[tuple[int, list[tuple[_Request, bytes | None]]]] = deque()

    @property
    def due(self) -> int | None:
        """When the first transfer ends that the guest has yet to hear of."""
        return self._played[0][0] if self._played else None

    def serve(self, link: socket.socket, now: int) -> bool:
        """Answer one request. Gives False if the guest has hung up."""
        header, descriptors, _, _ = socket.recv_fds(link, _HEADER.size, 8, socket.MSG_WAITALL)
        if len(header) < _HEADER.size:
            return False
        request, flags, size = _HEADER.unpack(header)
        payload = link.recv(size, socket.MSG_WAITALL) if size else b""
        if request == _SET_MEM_TABLE:
            for index, descriptor in enumerate(descriptors):
                address, length, _, offset = struct.unpack_from("<4Q", payload, 8 + 32 * index)
                self._regions.append((address, length, mmap.mmap(descriptor, offset + length), offset))
        elif request == _SET_VRING_NUM:
            _, self._size = struct.unpack("<II", payload)
        elif request == _SET_VRING_ADDR:
            self._descriptors, self._used, self._available = struct.unpack_from("<3Q", payload, 8)
            self._taken = self._returned = 0
        elif request == _SET_BACKEND_REQ_FD:
            self.interrupts = socket.socket(fileno=descriptors.pop())
        elif request == _VRING_KICK:
            self._play(now)
        for descriptor in descriptors:
            os.close(descriptor)
        if request in _ANSWERS or flags & _NEED_REPLY:
            link.sendall(_HEADER.pack(request, _VERSION | _REPLY, 8) + _U64.pack(_ANSWERS.get(request, 0)))
        return True

    def complete(self) -> None:
        """Hand over the results that are `due`, and interrupt the guest. It replies on `interrupts`."""
        for request, data in self._played.popleft()[1]:
            read = data if data and request.message.read else b""
            if read:
                self._write(request.buffer, read)
            self._write(request.status, _ERROR if data is None else _OK)
            entry = self._used + 4 + 8 * (self._returned % self._size)
            self._write(entry, struct.pack("<II", request.head, len(read) + 1))
            self._returned = (self._returned + 1) & 0xFFFF
        self._write(self._used + 2, _U16.pack(self._returned))
        assert self.interrupts
        self.interrupts.sendall(_HEADER.pack(_BACKEND_VRING_CALL, _VERSION | _NEED_REPLY, 8) + bytes(8))

    def take_reply(self) -> None:
        assert self.interrupts
        self.interrupts.recv(_HEADER.size + 8, socket.MSG_WAITALL)

    def close(self) -> None:
        if self.interrupts:
            self.interrupts.close()

    def _play(self, now: int) -> None:
        self._bus.wait_until(now)
        for group in self._transfers():
            try:
                carried = self._bus.transfer([request.message for request in group])
            except BusError as error:
                carried = list(error.done)
            results = [*carried, *[None] * (len(group) - len(carried))]
            self._played.append((self._bus.now, list(zip(group, results, strict=True))))

    def _transfers(self) -> Iterator[list[_Request]]:
        group: list[_Request] = []
        while self._taken != self._u16(self._available + 2):
            group.append(self._request(self._u16(self._available + 4 + 2 * (self._taken % self._size))))
            self._taken = (self._taken + 1) & 0xFFFF
            if not group[-1].continues:
                yield group
                group = []
        if group:  # The rest did not fit in the ring, and the driver has given it up.
            yield group

    def _request(self, head: int) -> _Request:
        parts, index, flags = [], head, _NEXT
        while flags & _NEXT:
            entry = self._read(self._descriptors + _DESCRIPTOR.size * index, _DESCRIPTOR.size)
            address, length, flags, index = _DESCRIPTOR.unpack(entry)
            parts.append((address, length))
            if len(parts) > 3 or (len(parts) < 2 and not flags & _NEXT):
                raise InputError("the guest's I²C request is not a header, some data and a status")
        target, _, options = _OUT_HEADER.unpack(self._read(parts[0][0], _OUT_HEADER.size))
        data = self._read(*parts[1]) if len(parts) == 3 else b""
        message = Message(target >> 1 & 0x7F, bool(options & _M_RD), data)
        return _Request(head, message, bool(options & _FAIL_NEXT), parts[1][0], parts[-1][0])

    def _u16(self, address: int) -> int:
        return int.from_bytes(self._read(address, 2), "little")

    def _read(self, address: int, length: int) -> bytes:
        memory, place = self._locate(address, length)
        return memory[place]

    def _write(self, address: int, data: bytes) -> None:
        memory, place = self._locate(address, len(data))
        memory[place] = data

    def _locate(self, address: int, length: int) -> tuple[mmap.mmap, slice]:
        for start, size, memory, offset in self._regions:
            if start <= address <= start + size - length:
                return memory, slice(offset + address - start, offset + address - start + length)
        raise InputError(f"the guest's I²C request points to {address:#x}, outside its memory")
