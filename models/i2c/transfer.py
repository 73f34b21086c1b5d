"""An I²C transfer: messages joined by repeated STARTs."""

from __future__ import annotations

from dataclasses import dataclass, field


@dataclass(frozen=True)
class Message:
    """An address byte and the data after it. In a read yet to run, only the length of `data` counts."""

    address: int
    read: bool
    data: bytes
    acked: bool = True
    """Whether a target answered the address."""
    refused: int = field(default=0, compare=False)
    """How many written bytes got no ACK, though the address did."""

    @property
    def address_byte(self) -> int:
        return self.address << 1 | self.read

    def __str__(self) -> str:
        """In `i2ctransfer` syntax."""
        head = f"{'r' if self.read else 'w'}{len(self.data)}@0x{self.address:02x}"
        return head if self.read or not self.data else f"{head} {format_bytes(self.data)}"


@dataclass(frozen=True, eq=False)
class Transfer:
    """From a START at `time` to its STOP at `end`. One with no times equals the same messages at any time."""

    messages: tuple[Message, ...]
    time: int = 0
    end: int = 0

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Transfer):
            return NotImplemented
        times = (self.time, self.end), (other.time, other.end)
        return self.messages == other.messages and (times[0] == times[1] or (0, 0) in times)

    def __hash__(self) -> int:
        return hash(self.messages)

    def __str__(self) -> str:
        """A line of a script, with what was read and what went unanswered in a comment."""
        notes = [
            f"reads: {format_bytes(message.data)}"
            if message.acked
            else f"no ACK from 0x{message.address:02x}"
            for message in self.messages
            if not message.acked or (message.read and message.data)
        ]
        line = " ".join(map(str, self.messages))
        return f"{line}  # {'; '.join(notes)}" if notes else line


def format_bytes(data: bytes) -> str:
    """As `i2ctransfer` prints them."""
    return " ".join(f"0x{byte:02x}" for byte in data)
