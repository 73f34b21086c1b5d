"""A host that switches and dims an SM8135B through its EN pin."""

from typing import Any

import numpy as np

from ledverif.models.sm8135b.control import LEVELS
from ledverif.models.sm8135b.model import SHORTEST_PULSE, SHORTEST_STANDBY_LOW
from ledverif.models.trace import Trace
from ledverif.tb.bench import Bench
from ledverif.tb.driver import BenchDriver


class OneWireHost(BenchDriver):
    """Like firmware, it cannot read the chip: it knows the level only by counting its own pulses.

    Every step ends once its last level has lasted long enough, so steps can follow each other at once.
    """

    def __init__(self, bench: Bench) -> None:
        super().__init__()  # type: ignore[no-untyped-call]
        self.level = 0
        self._join(bench)

    async def on(self) -> None:
        await self.send([(1, SHORTEST_PULSE)])

    async def off(self, low: int = SHORTEST_STANDBY_LOW) -> None:
        await self.send([(0, low)])
        self.level = 0

    async def pulse(self, count: int = 1, low: int = SHORTEST_PULSE, high: int = SHORTEST_PULSE) -> None:
        await self.send([(0, low), (1, high)] * count)
        self.level = (self.level + count) % LEVELS

    async def dim_to(self, level: int, low: int = SHORTEST_PULSE, high: int = SHORTEST_PULSE) -> None:
        """The counter only goes up, so the way to a brighter level leads through the dark ones."""
        await self.pulse((level - self.level) % LEVELS, low, high)

    async def _driver_send(self, transaction: list[tuple[int, int]], sync: bool = True, **_: Any) -> None:
        """A transaction is a list of (level of EN, how long it lasts)."""
        if transaction:
            levels, durations = zip(*transaction, strict=True)
            times = self._bench.now + np.cumsum([0, *durations])
            self._bench.play({"EN": Trace.of(1 - levels[0], times[:-1], levels)})
            await self._bench.wait_until(int(times[-1]))
