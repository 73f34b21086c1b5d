"""The guest's clock. In User-Mode Linux's time-travel protocol, it asks before it lets any time pass."""

import socket
import struct

from ledverif.models.units import NS

_MESSAGE = struct.Struct("=IIQ")
_ACK, _START, _REQUEST, _WAIT, _GET, _UPDATE, _RUN, _FREE_UNTIL, _GET_TOD = range(9)
_CALENDAR = 1767225600 * 10**9
"""2026-01-01 00:00 UTC, so that runs repeat."""


class GuestClock:
    def __init__(self) -> None:
        self.now = 0
        self.wanted: int | None = None
        """When the guest next wants to run."""
        self.waiting = False

    def serve(self, link: socket.socket) -> bool:
        """Answer one message. Gives False if the guest has hung up."""
        message = link.recv(_MESSAGE.size, socket.MSG_WAITALL)
        if len(message) < _MESSAGE.size:
            return False
        operation, sequence, time = _MESSAGE.unpack(message)
        if operation == _REQUEST:
            self.wanted = time * NS
        elif operation == _UPDATE:
            self.now = time * NS
        elif operation == _WAIT:
            self.waiting = True
        if operation != _ACK:
            answer = {_GET: self.now // NS, _GET_TOD: _CALENDAR + self.now // NS}.get(operation, 0)
            link.sendall(_MESSAGE.pack(_ACK, sequence, answer))
        return True

    def resume(self, link: socket.socket) -> None:
        """Let the guest run, at the time that it wanted."""
        assert self.wanted is not None
        self.now, self.wanted, self.waiting = max(self.now, self.wanted), None, False
        link.sendall(_MESSAGE.pack(_RUN, 0, self.now // NS))
