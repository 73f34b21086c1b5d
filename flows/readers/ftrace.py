"""Linux ftrace, with the `i2c` and `smbus` events."""

from __future__ import annotations

import re
from dataclasses import dataclass, field, replace

from ledverif.flows.readers import limits
from ledverif.flows.readers.recording import Choose, Recording
from ledverif.flows.readers.text import TextFile, quote
from ledverif.flows.readers.traffic import Traffic
from ledverif.models.errors import InputError
from ledverif.models.i2c.transfer import Message, Transfer
from ledverif.models.units import S, format_time

_EVENT = re.compile(r"\b(i2c|smbus)_(write|read|reply|result):\s*(.*)")
_TIME = re.compile(r"(?<![\w.])(\d{1,12})\.(\d{1,12}):?\s*(?:\w+:)?$")
_BYTES = r"(?:\s+l=(?P<length>\d{1,5}))?(?:\s+\[(?P<bytes>(?:[0-9a-f]{2}-?)*)\])?"
_MESSAGE = re.compile(
    r"(?P<bus>i2c-\d+)\s+#(?P<index>\d{1,4})\s+a=(?P<address>[0-9a-f]{1,4})\s+f=[0-9a-f]+" + _BYTES
)
_RESULT = re.compile(r"(?P<bus>i2c-\d+)\s+n=\d+\s+ret=(?P<result>-?\d{1,9})")
_CALL = re.compile(
    r"(?P<bus>i2c-\d+)\s+a=(?P<address>[0-9a-f]{1,4})\s+f=[0-9a-f]+\s+c=(?P<command>[0-9a-f]{1,2})\s+(?P<size>\w+)"
    + _BYTES
    + r"(?:\s+(?:rd|wr)\s+res=(?P<result>-?\d{1,9}))?"
)
_MOST_LOGGED = 64
_READ_LENGTHS = {"quick": 0, "byte": 1, "byte_data": 1, "word_data": 2}
_BLOCKS = ("block_data", "i2c_block_data", "i2c_block_broken")


def is_ftrace(head: str) -> bool:
    event = r"^[^#\n]*?(\b(i2c|smbus)_(write|read|reply|result):\s+i2c-|\[\d+\].{0,20}?\d\.\d{6}: \w+:)"
    return bool(re.search(rf"^# tracer:|{event}", head, re.M))


@dataclass
class _Open:
    """A transfer whose result has yet to come."""

    time: int
    messages: list[Message] = field(default_factory=list)
    unanswered: int = 0


def read_ftrace(text: TextFile, choose: Choose) -> Recording:
    trace = _Trace(text)
    for number, line in text.lines():
        if (
            ("i2c_" in line or "smbus_" in line)
            and line.lstrip()[0] != "#"
            and (event := _EVENT.search(line))
        ):
            try:
                trace.take(number, line[: event.start()], *event.groups())
            except ValueError as error:
                raise text.error(number, str(error)) from None
    return trace.finish(choose)


class _Trace:
    def __init__(self, text: TextFile) -> None:
        self._text = text
        self._traffic = Traffic()
        self._transfers: dict[str, _Open] = {}
        self._calls: dict[str, _Open] = {}
        """SMBus calls that have not shown up as I²C messages."""
        self._latest: dict[str, int] = {}
        self._origin: int | None = None
        self._place = ""

    def take(self, number: int, prefix: str, family: str, action: str, detail: str) -> None:
        pattern = _CALL if family == "smbus" else _RESULT if action == "result" else _MESSAGE
        event = pattern.fullmatch(detail.strip())
        if not event:
            raise ValueError(f"{family}_{action} has {quote(detail)}, which is malformed")
        self._place = self._text.place(number)
        time = self._time(prefix, event["bus"])
        (self._take_smbus if family == "smbus" else self._take_i2c)(time, action, event)

    def _time(self, prefix: str, bus: str) -> int:
        found = _TIME.search(prefix[-60:])
        if not found:
            raise ValueError("the event has no time in seconds before it")
        time = int(found[1]) * S + int(found[2].ljust(12, "0"))
        self._origin = time if self._origin is None else self._origin
        time -= self._origin
        if time < self._latest.get(bus, 0):
            raise ValueError(f"time runs backwards, by {format_time(self._latest.get(bus, 0) - time)}")
        limits.check_time(time, self._place)
        self._latest[bus] = time
        return time

    def _take_i2c(self, time: int, action: str, event: re.Match[str]) -> None:
        bus = event["bus"]
        self._calls.pop(bus, None)  # The call is emulated: these events are the same traffic.
        if action == "result":
            self._close(self._transfers, bus, done=max(int(event["result"]), 0))
            return
        index = int(event["index"])
        if action != "reply" and index == 0:
            self._close(self._transfers, bus)
            self._transfers[bus] = _Open(time)
        if not (transfer := self._transfers.get(bus)):
            return  # The trace began in mid-transfer.
        data, length = _data(event, logged=action != "read"), int(event["length"])
        if len(data) < length and action == "write":
            self._unplayable(bus, f"a write of {length} bytes, of which the kernel logs only {_MOST_LOGGED}")
        message = Message(self._address(event), action != "write", data.ljust(length, b"\0"))
        if action != "reply" and index == len(transfer.messages):
            transfer.messages.append(message)
            transfer.unanswered += message.read
        elif action == "reply" and index < len(transfer.messages) and transfer.messages[index].read:
            transfer.messages[index] = message
            transfer.unanswered -= len(data) == length
        else:
            raise ValueError(f"message #{index} is out of order; were events lost?")

    def _take_smbus(self, time: int, action: str, event: re.Match[str]) -> None:
        bus, size = event["bus"], event["size"]
        if action == "result":
            if event["result"] is None:
                raise ValueError("smbus_result has no res=")
            self._close(self._calls, bus, done=2 if int(event["result"]) >= 0 else 0)
            return
        if action == "reply" and bus not in self._calls:
            return
        if size not in _READ_LENGTHS and size not in _BLOCKS:
            self._unplayable(bus, f"SMBus calls of type {quote(size.upper())} are not supported")
            return
        address, command = self._address(event), bytes.fromhex(event["command"].zfill(2))
        data = b"" if action == "read" else _data(event, logged=True)
        if size.startswith("i2c_block"):
            data = data[1:]  # The count is not on the wire.
        if action == "reply":
            call = self._calls[bus]
            call.messages[-1], call.unanswered = Message(address, True, data), 0
            return
        self._close(self._calls, bus)
        if action == "write":
            written = {"quick": b"", "byte": command}.get(size, command + data)
            self._calls[bus] = _Open(time, [Message(address, False, written)])
        else:
            pointer = [] if size in ("quick", "byte") else [Message(address, False, command)]
            self._calls[bus] = _Open(
                time, [*pointer, Message(address, True, bytes(_READ_LENGTHS.get(size, 1)))], 1
            )

    def _address(self, event: re.Match[str]) -> int:
        address = int(event["address"], 16)
        if address > 0x7F:
            self._unplayable(event["bus"], f"the address {address:#x} has ten bits, which is not supported")
            return 0x78 | address >> 8 & 3  # What a seven-bit target sees of it.
        return address

    def _unplayable(self, bus: str, cause: str) -> None:
        self._traffic.unplayable.setdefault(bus, InputError(f"{self._place}: {cause}"))

    def _close(self, table: dict[str, _Open], bus: str, done: int | None = None) -> None:
        """`done` messages went through. The kernel does not say where the next failed: take its address."""
        if not (transfer := table.pop(bus, None)):
            return
        messages, answered = transfer.messages, done is not None and transfer.unanswered <= 0
        if done is not None and done < len(messages):
            messages = [*messages[:done], replace(messages[done], data=b"", acked=False)]
            answered = answered or not any(message.read for message in messages[:done])
        self._traffic.add(Transfer(tuple(messages), transfer.time), self._place, bus=bus, answered=answered)

    def finish(self, choose: Choose) -> Recording:
        for bus in self._latest:
            self._close(self._transfers, bus)
            self._close(self._calls, bus)
        if not self._traffic:
            for error in self._traffic.unplayable.values():
                raise error
            raise InputError(f"{self._text.path}: the trace holds no I²C transfer; enable events/i2c")
        origin = format_time(self._origin) if self._origin else ""
        return self._traffic.recording("ftrace", choose, max(self._latest.values()), origin)


def _data(event: re.Match[str], logged: bool) -> bytes:
    """The bytes in brackets; or, of a read that has yet to run, as many zeros as it asks for."""
    if event["length"] is None or (logged and event["bytes"] is None):
        raise ValueError("the event has no length or no bytes")
    length = int(event["length"])
    data = bytes.fromhex(event["bytes"].replace("-", "")) if logged else bytes(length)
    if len(data) not in (length, min(length, _MOST_LOGGED)):
        raise ValueError(f"l={length}, but {len(data)} bytes follow")
    return data
