"""Follows what the host wrote, and holds what it read to that."""

from __future__ import annotations

from dataclasses import dataclass

from ledverif.scoreboards.datasheet.an30259 import requirements as asks
from ledverif.scoreboards.datasheet.an30259.figures import (
    CONTINUOUS,
    DEFAULTS,
    LEDON,
    LEDON_BITS,
    SHOW_TIME,
    SRESET,
)
from ledverif.scoreboards.datasheet.i2c.host import SPIKE_TRIALS, Exchange
from ledverif.scoreboards.datasheet.ledger import Ledger
from ledverif.scoreboards.datasheet.requirement import Requirement, Verdict


@dataclass(frozen=True)
class Setting:
    """The registers from one change to the next. None stands for a value that is not known for sure."""

    since: int
    """The earliest that the chip could act on it."""
    done: int
    """When its transfer ended."""
    values: tuple[int | None, ...]
    written: bool
    """If not, a read has only revealed what was there."""


@dataclass(frozen=True)
class _Content:
    value: int
    why: Requirement
    """What is broken if the register reads otherwise."""
    due: int = 0


class Registers:
    """Give it every power-on and exchange, in order. `settings` is then the registers' history."""

    def __init__(self, ledger: Ledger) -> None:
        self._ledger = ledger
        self._contents: dict[int, _Content] = {}
        self._sub_address: int | None = None
        self._pointer_doubted = False
        self.settings = [Setting(0, 0, (None,) * len(DEFAULTS), written=False)]

    def power_on(self, since: int, done: int) -> None:
        self._contents = {at: _Content(value, asks.DEFAULTS) for at, value in enumerate(DEFAULTS)}
        self._sub_address = None
        self._note(since, done)

    def follow(self, exchange: Exchange) -> None:
        message = exchange.message
        if not exchange.legal or message is None:
            self._contents, self._sub_address = {}, None
            self._note(exchange.frame.start, exchange.done)
        elif message.read:
            self._read(exchange, message.data)
        elif message.data:
            self._write(exchange, message.data)

    def _note(self, since: int, done: int, written: bool = True) -> None:
        sure = {at: held.value for at, held in self._contents.items() if held.why.breach is Verdict.FAIL}
        values = tuple(sure.get(at) for at in range(len(DEFAULTS)))
        if values != self.settings[-1].values:
            self.settings.append(Setting(since, done, values, written))

    def _write(self, exchange: Exchange, data: bytes) -> None:
        self._sub_address, self._pointer_doubted = data[0], False
        due = exchange.done + SHOW_TIME
        burst = bool(data[0] & CONTINUOUS)
        for index, value in enumerate(data[1:]):
            register = _register(data[0], index)
            why = exchange.spikes or (asks.BURST_WRITE if index else asks.READ_BACK)
            if register >= len(DEFAULTS) or (data[0] & ~CONTINUOUS) + index * burst >= CONTINUOUS:
                why = self._doubt(asks.PAST_THE_MAP)
            elif self._pointer_doubted or (index and not burst):
                why = self._doubt(asks.POINTER)
            if register == SRESET and value & 1:
                why = why if why.breach is Verdict.DIFFERS else asks.SOFT_RESET
                self._contents = {at: _Content(default, why, due) for at, default in enumerate(DEFAULTS)}
                self._pointer_doubted = True
            elif SRESET < register < len(DEFAULTS):
                self._contents[register] = _Content(value, why, due)
            self._note(int(exchange.frame.rises[9 * (index + 2) + 7]), exchange.done)

    def _doubt(self, why: Requirement) -> Requirement:
        """The datasheet does not say where this byte goes, so any register may have taken it."""
        self._contents = {at: _Content(held.value, why, held.due) for at, held in self._contents.items()}
        return why

    def _read(self, exchange: Exchange, data: bytes) -> None:
        if self._sub_address is None:
            return
        burst = bool(self._sub_address & CONTINUOUS)
        route: Requirement | None
        for index, value in enumerate(data):
            register, time = _register(self._sub_address, index), int(exchange.frame.falls[9 * (index + 1)])
            if register >= len(DEFAULTS) or (self._sub_address & ~CONTINUOUS) + index * burst >= CONTINUOUS:
                route = asks.PAST_THE_MAP
            elif self._pointer_doubted or (index and not burst):
                route = asks.POINTER
            elif index:
                route = asks.BURST_READ
            else:
                route = None if exchange.repeated else asks.LAST_SUB_ADDRESS
            self._compare(exchange, register, value, time, route)
        self._pointer_doubted = True

    def _compare(
        self, exchange: Exchange, register: int, value: int, time: int, route: Requirement | None
    ) -> None:
        """`route` is how the read came to this register, unless by its sub-address."""
        open_route = route is not None and route.breach is Verdict.DIFFERS
        held = self._contents.get(register)
        if register == SRESET:
            held = _Content(0, asks.RESET_CLEARS)
        elif register >= len(DEFAULTS):
            held = _Content(0, asks.PAST_THE_MAP)
        if held is None:
            if not open_route and not exchange.spikes:
                self._contents[register] = _Content(value, asks.READ_BACK)
                self._note(time, time, written=False)
            return
        wanted, what = held.value, f"register {register:02X}h"
        if register == LEDON:
            if not open_route and (wanted | value) & ~LEDON_BITS:
                clear = not value & ~LEDON_BITS
                self._ledger.holds(
                    exchange.spikes or asks.UNUSED_BITS, time, clear, f"{what} read {value:02X}h"
                )
            wanted, value = wanted & LEDON_BITS, value & LEDON_BITS
        if open_route:
            blamed = [route]
        elif value == wanted:
            blamed = [held.why, route]
        elif held.why.breach is Verdict.DIFFERS:
            blamed = [held.why]
        elif time < held.due:
            self._ledger.holds(asks.LATENCY, time, False, f"{what} did not yet read as written")
            return
        elif exchange.spikes or held.why in SPIKE_TRIALS:
            blamed = [exchange.spikes or held.why]
        else:
            blamed = [held.why, route]  # One wrong byte does not tell which of the two is at fault.
        for requirement in filter(None, blamed):
            self._ledger.holds(
                requirement, time, value == wanted, f"{what} read {value:02X}h, not {wanted:02X}h"
            )


def _register(sub_address: int, index: int) -> int:
    """Where byte number `index` of a message belongs."""
    return (sub_address + index if sub_address & CONTINUOUS else sub_address) % CONTINUOUS
