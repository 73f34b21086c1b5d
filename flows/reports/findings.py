"""What a run shows: warnings, reads, a log of the bus, and answers that differ from the file's."""

from __future__ import annotations

from collections import Counter, deque
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import TextIO

from ledverif.flows.readers.traffic import FIRST_START, duration
from ledverif.flows.stimulus import Stimulus
from ledverif.models.chip import Transaction
from ledverif.models.i2c.transfer import Message, Transfer, format_bytes
from ledverif.models.units import NS, S, format_time
from ledverif.models.warning import ChipWarning
from ledverif.scoreboards.answers import different_answer


@dataclass
class Findings:
    """The part that stays small however long the run."""

    warnings: dict[str, ChipWarning] = field(default_factory=dict)
    """The first of each rule, with the count of all. In a chain, each chip has its own."""
    transactions: int = 0
    to_this_chip: int = 0
    """I²C messages to the chip's address."""
    elsewhere: Counter[int] = field(default_factory=Counter)
    """How many went to each other address."""
    compared_edges: int = 0
    chips: int = 0
    """How many are in the chain, if there is one."""

    def warn(self, warnings: Iterable[ChipWarning]) -> None:
        for warning in warnings:
            key = f"{warning.chip} {warning.rule}" if self.chips else warning.rule
            earlier = self.warnings.get(key)
            if earlier:
                warning = replace(min(earlier, warning), count=earlier.count + warning.count)
            self.warnings[key] = warning

    def lines(self) -> list[str]:
        bus = f"bus: {self.transactions:,} transaction{'s' * (self.transactions != 1)}"
        if self.elsewhere:
            addresses = ", ".join(f"0x{address:02x}" for address in sorted(self.elsewhere))
            ours = "these chips" if self.chips > 1 else "this chip"
            bus += f"; messages to {ours}: {self.to_this_chip:,}, to {addresses}: {self.elsewhere.total():,}"
        return [bus, *(f"warning: {warning}" for warning in sorted(self.warnings.values()))]


class PlainLog:
    """Any bus but I²C: a line for each transaction, after its time."""

    def __init__(self, findings: Findings, log: TextIO) -> None:
        self._findings, self._log = findings, log

    def add(self, transaction: Transaction, chip: str = "") -> None:
        """One that was under way when the file began has the time 0."""
        self._findings.transactions += 1
        print(f"{max(transaction.time, 0) / S:.9f}", *[f"{chip}:"] * bool(chip), transaction, file=self._log)

    def finish(self, end: int) -> None:
        """Nothing is held back."""


class I2cLog:
    """Writes a script that starts each transfer at its own time, and compares answers with the file's."""

    def __init__(self, findings: Findings, log: TextIO, reads: TextIO, stimulus: Stimulus) -> None:
        self._findings, self._log, self._reads, self._stimulus = findings, log, reads, stimulus
        self._answers = deque(stimulus.answers)
        self._script_time = FIRST_START

    def add(self, transfer: Transaction, chip: str = "") -> None:
        assert isinstance(transfer, Transfer)
        self._write_answers_before(transfer.time)
        recorded = (
            self._answers.popleft() if self._answers and self._answers[0].time == transfer.time else None
        )
        self._write(recorded or transfer)
        for index, message in enumerate(transfer.messages):
            if not message.acked and not recorded:
                self._warn(transfer, message, "no-ack", f"nobody answers at 0x{message.address:02x}")
            if not message.acked and not self._stimulus.has_address(message.address, transfer.time):
                self._findings.elsewhere[message.address] += 1
                continue
            self._findings.to_this_chip += 1
            if message.acked and message.read and message.data:
                print(format_bytes(message.data), file=self._reads)
            theirs = recorded.messages[index : index + 1] if recorded else ()
            if theirs and (difference := different_answer(message, theirs[0])):
                self._warn(transfer, message, *difference)

    def finish(self, end: int) -> None:
        self._write_answers_before(end + 1)
        self._sleep_until(end // NS * NS)

    def _warn(self, transfer: Transfer, message: Message, rule: str, detail: str) -> None:
        chip = self._stimulus.name_at(message.address, transfer.time) or self._stimulus.chip_name
        self._findings.warn([ChipWarning(transfer.time, chip, rule, detail)])

    def _write_answers_before(self, time: int) -> None:
        """A chip that holds SDA through a STOP merges transfers that the recording has apart."""
        while self._answers and self._answers[0].time < time:
            self._write(self._answers.popleft())

    def _write(self, transfer: Transfer) -> None:
        self._findings.transactions += 1
        self._sleep_until(transfer.time)
        print(transfer, file=self._log)
        self._script_time += duration(transfer.messages)

    def _sleep_until(self, time: int) -> None:
        if time > self._script_time:
            whole, fraction = divmod(time - self._script_time, S)
            length = f"{whole}.{fraction:012}".rstrip("0").rstrip(".")
            print(f"sleep {length}  # until {format_time(time)}", file=self._log)
            self._script_time = time
