"""What the benches' drivers add to cocotb-bus's."""

from typing import Any

from cocotb.triggers import Lock
from cocotb_bus.drivers import Driver

from ledverif.tb.bench import Bench


class BenchDriver(Driver):
    """`send` and `append` take turns on the bus, and a live monitor has a transaction once it is sent."""

    _bench: Bench

    def _join(self, bench: Bench) -> None:
        self._bench = bench
        self._turn = Lock()
        bench.drivers.append(self)

    @property
    def unfinished(self) -> bool:
        """Whether a transaction is on the bus, or queued for it."""
        return bool(self.busy or self._sendQ)

    async def _send(
        self, transaction: Any, callback: Any, event: Any, sync: bool = True, **kwargs: Any
    ) -> None:
        async with self._turn:
            self.busy = True
            self.busy_event.clear()
            try:
                await self._driver_send(transaction, sync=sync, **kwargs)
            finally:
                self._release_lock()  # type: ignore[no-untyped-call]
        if any(monitor.live for monitor in self._bench.monitors):
            self._bench.check()
        if event:
            event.set()
        if callback:
            callback(transaction)
