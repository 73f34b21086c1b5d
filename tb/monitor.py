"""A cocotb-bus monitor that is fed recorded edges, so that it wakes Python only once somebody listens."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import cocotb
from cocotb_bus.monitors import Monitor

from ledverif.models.chip import Transaction
from ledverif.models.units import NS, US
from ledverif.scoreboards.checker import Checked

if TYPE_CHECKING:
    from ledverif.tb.bench import Bench

_KEPT = 100_000
_LAG = 500 * NS
"""A live monitor looks this long after an edge is played: long enough for a decoder to rule out a spike."""
_LONGEST_NAP = 10_000 * US


class PinMonitor(Monitor):
    """One chip's bus transactions.

    It is `live` from the first `add_callback` or `wait_for_recv`: from then on they arrive as they end.
    Until then they arrive when the bench checks, which looking at them makes it do.
    """

    def __init__(self, bench: Bench, name: str) -> None:
        self.name = name
        self.live = False
        self._bench = bench
        self._transactions: deque[Transaction] = deque(maxlen=_KEPT)
        self._undelivered: deque[Transaction] = deque()
        self._waiters = 0
        super().__init__()  # type: ignore[no-untyped-call]
        self._recvQ = deque(maxlen=_KEPT)

    @property
    def transactions(self) -> deque[Transaction]:
        """All so far, or the last 100,000."""
        self._bench.check()
        return self._transactions

    def __len__(self) -> int:
        self._bench.check()
        return len(self._recvQ)

    def __getitem__(self, index: int) -> Any:
        self._bench.check()
        return self._recvQ[index]

    def add_callback(self, callback: Callable[[Any], object]) -> None:
        self._go_live()
        self._callbacks.append(callback)

    async def wait_for_recv(self, timeout: int | None = None) -> Any:
        """The next transaction, or None after `timeout` picoseconds."""
        self._go_live()
        self._waiters += 1
        try:
            return await super().wait_for_recv(timeout)  # type: ignore[no-untyped-call]
        finally:
            self._waiters -= 1

    def feed(self, checked: Checked) -> None:
        self._transactions.extend(checked.transactions)
        queued = bool(self._undelivered)
        self._undelivered.extend(checked.transactions)
        if queued:
            return
        if self._waiters and len(self._undelivered) > 1:
            cocotb.start_soon(self._deliver_in_turn())
            return
        while self._undelivered:
            self._recv(self._undelivered.popleft())  # type: ignore[no-untyped-call]

    async def _deliver_in_turn(self) -> None:
        """So that a loop on `wait_for_recv` misses none of several that were decoded together."""
        while self._undelivered:
            await self._bench.wait(1)
            self._recv(self._undelivered.popleft())  # type: ignore[no-untyped-call]

    async def _monitor_recv(self) -> None:
        """There is nothing to wait for until the monitor is live."""

    def _go_live(self) -> None:
        if not self.live:
            self._bench.check()
            self.live = True
            self._thread = cocotb.start_soon(self._keep_up())

    async def _keep_up(self) -> None:
        """Check soon after each edge. Some transactions end by a silence, so go on, ever more rarely."""
        bench, nap = self._bench, _LAG
        while True:
            if await bench.engine.played_within(nap):
                await bench.wait(_LAG)
                nap = _LAG
            else:
                nap = min(nap + nap // 4, _LONGEST_NAP)
            bench.check()
