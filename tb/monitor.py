"""A cocotb-bus monitor that is fed recorded edges, so that it never wakes Python on a pin."""

from collections import deque

from cocotb_bus.monitors import Monitor

from ledverif.models.chip import Transaction
from ledverif.scoreboards.checker import Checked


class PinMonitor(Monitor):
    """One chip's bus transactions. They arrive whenever the bench checks; `add_callback` works as usual."""

    def __init__(self) -> None:
        self.transactions: deque[Transaction] = deque(maxlen=100_000)
        super().__init__(callback=self.transactions.append)  # type: ignore[no-untyped-call]

    def feed(self, checked: Checked) -> None:
        for transaction in checked.transactions:
            self._recv(transaction)  # type: ignore[no-untyped-call]

    async def _monitor_recv(self) -> None:
        """There is nothing to wait for: `feed` brings the transactions."""
