"""Linux ftrace, with the `i2c` and `smbus` events."""

from __future__ import annotations

import re
from dataclasses import dataclass, field, replace

from ledverif.flows.readers.hints import Hints
from ledverif.flows.readers.recording import Choose, Recording
from ledverif.flows.readers.text import TextFile, quote
from ledverif.flows.readers.times import check_order
from ledverif.flows.readers.traffic import Traffic
from ledverif.models.errors import InputError
from ledverif.models.i2c.transfer import Message, Transfer
from ledverif.models.units import S, format_time

_EVENT = re.compile(r"\b(i2c|smbus)_(write|read|reply|result):\s*(.*)")
_TIME = re.compile(r"(?<![\w.])(\d{1,12})\.(\d{1,12})\]?:?\s*(?:\[ *[tc]\d+\] *)?(?:\w+: ?)?$")
_LOST = re.compile(
    r"\[(lost( \d+)? events|(\d+ )?events dropped)\]|perf_record_lost|\blost \d+ events"
    r"|^#+ cpu \d+ buffer started|entries-written: *(?P<kept>\d+)/(?!(?P=kept)\b)\d"
)
_BYTES = r"(?:\s+l=(?P<length>\d{1,5}))?(?:\s+\[(?P<bytes>(?:[0-9a-f]{2}-?)*)\])?"
_FLAGS = r"\s+f=(?P<flags>[0-9a-f]{1,8})"
_MESSAGE = re.compile(
    r"(?P<bus>i2c-\d+)\s+#(?P<index>\d{1,4})\s+a=(?P<address>[0-9a-f]{1,4})" + _FLAGS + _BYTES
)
_RESULT = re.compile(r"(?P<bus>i2c-\d+)\s+n=(?P<count>\d{1,5})\s+ret=(?P<result>-?\d{1,20})")
_CALL = re.compile(
    r"(?P<bus>i2c-\d+)\s+a=(?P<address>[0-9a-f]{1,4})"
    + _FLAGS
    + r"\s+c=(?P<command>[0-9a-f]{1,2})\s+(?P<size>\w+)"
    + _BYTES
    + r"(?P<unprinted>\s+\[[^]]*\]?)?(?:\s+(?:rd|wr)\s+res=(?P<result>-?\d{1,20}))?"
)
_MOST_LOGGED = 64
_PEC, _TEN_BITS, _IGNORE_NAK, _NO_START, _STOP = 0x0004, 0x0010, 0x1000, 0x4000, 0x8000
_MANGLED = {0x0800: "I2C_M_NO_RD_ACK", 0x2000: "I2C_M_REV_DIR_ADDR"}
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
    flags: list[int] = field(default_factory=list)
    flaw: InputError | None = None
    """Why an SMBus call cannot be played, which does not matter if its I²C messages follow."""


def read_ftrace(text: TextFile, choose: Choose, hints: Hints) -> Recording:
    trace = _Trace(text)
    for number, line in text.lines():
        event = ("i2c_" in line or "smbus_" in line) and _EVENT.search(line)
        if event and line.lstrip()[0] != "#":
            try:
                trace.take(number, line[: event.start()], *event.groups())
            except ValueError as error:
                raise text.error(number, str(error)) from None
        elif _LOST.search(line):
            trace.lose(number)
        elif _MESSAGE.search(line) and line.lstrip()[0] != "#":
            raise text.error(number, "an I²C message, but not of an event such as i2c_write")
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
        self._place, self._line = "", 0
        self._losses: list[int] = []

    def lose(self, number: int) -> None:
        """Events are missing before this line, so what follows may belong to another transfer."""
        self._losses.append(number)
        self._close_all()

    def take(self, number: int, prefix: str, family: str, action: str, detail: str) -> None:
        pattern = _CALL if family == "smbus" else _RESULT if action == "result" else _MESSAGE
        event = pattern.fullmatch(detail.strip())
        if not event:
            raise ValueError(f"{family}_{action} has {quote(detail)}, which is malformed")
        self._place, self._line = self._text.place(number), number
        time = self._time(prefix, event["bus"])
        (self._take_smbus if family == "smbus" else self._take_i2c)(time, action, event)

    def _time(self, prefix: str, bus: str) -> int:
        found = _TIME.search(prefix[-60:])
        if not found:
            raise ValueError("the event has no time in seconds before it")
        time = int(found[1]) * S + int(found[2].ljust(12, "0"))
        self._origin = time if self._origin is None else self._origin
        time -= self._origin
        check_order(time, self._latest.get(bus, 0), self._place)
        self._latest[bus] = time
        return time

    def _take_i2c(self, time: int, action: str, event: re.Match[str]) -> None:
        bus = event["bus"]
        self._calls.pop(bus, None)  # The call is emulated: these events are the same traffic.
        if action == "result":
            if bus in self._transfers and len(self._transfers[bus].messages) != int(event["count"]):
                self._losses.append(self._line)
            self._close(self._transfers, bus, done=max(_signed(event["result"]), 0))
            return
        index = int(event["index"])
        if action != "reply" and index == 0:
            self._close(self._transfers, bus)
            self._transfers[bus] = _Open(time)
        if not (transfer := self._transfers.get(bus)):
            self._traffic.skip(bus, self._line)
            return
        data, length = _data(event, logged=action != "read"), int(event["length"])
        if len(data) < length and action == "write":
            self._unplayable(bus, f"a write of {length} bytes, of which the kernel logs only {_MOST_LOGGED}")
        message = Message(self._address(event), action != "write", data.ljust(length, b"\0"))
        if action != "reply" and index == len(transfer.messages):
            transfer.messages.append(message)
            transfer.unanswered += message.read
            self._take_flags(transfer, int(event["flags"], 16), bus)
        elif action == "reply" and index < len(transfer.messages) and transfer.messages[index].read:
            transfer.messages[index] = message
            transfer.unanswered -= len(data) == length
        else:
            raise ValueError(f"message #{index} is out of order; were events lost?")

    def _take_flags(self, transfer: _Open, flags: int, bus: str) -> None:
        for flag, name in _MANGLED.items():
            if flags & flag:
                self._unplayable(bus, f"the flag {name} is not supported")
        *earlier, message = transfer.messages[-2:]
        if flags & _NO_START and (
            not earlier or earlier[0].read != message.read or transfer.flags[-1] & _STOP
        ):
            self._unplayable(bus, "I2C_M_NOSTART is supported only where it carries on a write or a read")
        transfer.flags.append(flags)

    def _take_smbus(self, time: int, action: str, event: re.Match[str]) -> None:
        bus, size = event["bus"], event["size"]
        if action == "result":
            if event["result"] is None:
                raise ValueError("smbus_result has no res=")
            self._close(self._calls, bus, done=2 if _signed(event["result"]) >= 0 else 0)
            return
        if action == "reply" and bus not in self._calls:
            return
        if cause := _flaw(action, event):
            if action != "reply":
                self._close(self._calls, bus)
                self._calls[bus] = _Open(time, flaw=InputError(f"{self._place}: {cause}"))
            return
        address, command = self._address(event), bytes.fromhex(event["command"].zfill(2))
        data = b"" if action == "read" else _data(event, logged=True)
        if size.startswith("i2c_block"):
            data = data[1:]  # The count is not on the wire.
        if action == "reply" and self._calls[bus].flaw:
            return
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
        if address > 0x7F or int(event["flags"], 16) & _TEN_BITS:
            self._unplayable(event["bus"], f"the address {address:#x} has ten bits, which is not supported")
            return 0x78 | address >> 8 & 3  # What a seven-bit target sees of it.
        return address

    def _unplayable(self, bus: str, cause: str) -> None:
        self._traffic.unplayable.setdefault(bus, InputError(f"{self._place}: {cause}"))

    def _close(self, table: dict[str, _Open], bus: str, done: int | None = None) -> None:
        """`done` messages went through. The kernel does not say where the next failed: take its address."""
        if not (transfer := table.pop(bus, None)):
            return
        if transfer.flaw:
            self._traffic.unplayable.setdefault(bus, transfer.flaw)
            return
        messages, answered = transfer.messages, done is not None and transfer.unanswered <= 0
        if done is not None and done < len(messages):
            messages = [*messages[:done], replace(messages[done], data=b"", acked=False)]
            answered = answered or not any(message.read for message in messages[:done])
        answered = answered and not any(flags & _IGNORE_NAK for flags in transfer.flags)
        for part in _on_the_wire(messages, transfer.flags):
            self._traffic.add(Transfer(tuple(part), transfer.time), self._place, bus=bus, answered=answered)

    def _close_all(self) -> None:
        for table in (self._transfers, self._calls):
            for bus in list(table):
                self._close(table, bus)

    def finish(self, choose: Choose) -> Recording:
        self._close_all()
        if not self._traffic:
            for error in self._traffic.unplayable.values():
                raise error
            raise InputError(f"{self._text.path}: the trace holds no I²C transfer; enable events/i2c")
        origin = format_time(self._origin) if self._origin else ""
        recording = self._traffic.recording("ftrace", choose, max(self._latest.values()), origin)
        advice = "events were lost, so transfers may be missing; raise buffer_size_kb"
        lost = [f"lost-events: line {line}: {advice}" for line in self._losses[:1]]
        return replace(recording, warnings=[*lost, *recording.warnings])


def _signed(result: str) -> int:
    """The kernel keeps it in 16 bits, which trace-cmd and perf print as unsigned."""
    return (int(result) + 0x8000) % 0x10000 - 0x8000


def _flaw(action: str, call: re.Match[str]) -> str | None:
    if call["size"] not in _READ_LENGTHS and call["size"] not in _BLOCKS:
        return f"SMBus calls of type {quote(call['size'].upper())} are not supported"
    if int(call["flags"], 16) & _PEC:
        return "SMBus calls with a PEC byte are not supported"
    if call["unprinted"] and action != "read":
        return (
            "the SMBus call's data is not printed; save the kernel's own trace file, not trace-cmd's report"
        )
    return None


def _on_the_wire(messages: list[Message], flags: list[int]) -> list[list[Message]]:
    """The flags can join a message to the one before, or put a STOP after it."""
    transfers: list[list[Message]] = [[]]
    for message, own in zip(messages, flags or [0] * len(messages), strict=False):
        if own & _NO_START and transfers[-1]:
            first = transfers[-1].pop()
            message = replace(first, data=first.data + message.data)
        transfers[-1].append(message)
        if own & _STOP:
            transfers.append([])
    return list(filter(None, transfers))


def _data(event: re.Match[str], logged: bool) -> bytes:
    """The bytes in brackets; or, of a read that has yet to run, as many zeros as it asks for."""
    if event["length"] is None or (logged and event["bytes"] is None):
        raise ValueError("the event has no length or no bytes")
    length = int(event["length"])
    data = bytes.fromhex(event["bytes"].replace("-", "")) if logged else bytes(length)
    if len(data) not in (length, min(length, _MOST_LOGGED)):
        raise ValueError(f"l={length}, but {len(data)} bytes follow")
    return data
