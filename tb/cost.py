"""The cases that `make bench` runs inside a simulator."""

import resource
import sys
import time
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from typing import Any, Protocol

from ledverif.models.clock import Clock
from ledverif.models.trace import Trace
from ledverif.models.window import Window
from ledverif.scoreboards.checker import Checked
from ledverif.tb.bench import Bench
from ledverif.tb.case import Case


@dataclass(frozen=True)
class Cost:
    chip_time: int
    cpu_s: float
    wall_s: float
    peak_mb: float
    edges: int


class Runner(Protocol):
    """What `extra_figures` in a chip's `benchmark.py` is given."""

    rounds: int
    """How often to take a timing, for the best of them."""

    def on_our_bench(self, case: Case) -> Any:
        """The value of a case, which has to pass."""

    def on_plain_cocotb(self, case: Case, module: str) -> Any:
        """Run a module of ordinary cocotb tests on the case's harness, with cocotb's own main and flags.

        It finds the case's arguments in `arguments.pickle`. What it writes to `result.json` is returned.
        """


def peak_memory_mb() -> float:
    """This process's peak. `ru_maxrss` is second choice, since it starts from the parent's."""
    status = Path("/proc/self/status")
    if status.exists():
        return int(status.read_text().split("VmHWM:")[1].split()[0]) / 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 1024)


async def timed(tb: Bench, duration: int) -> Cost:
    """The chip's workload, with model and scoreboard."""
    workload = import_module(f"ledverif.tb.{tb.chip.core}.benchmark").workload
    cpu, wall = time.process_time(), time.perf_counter()
    await workload(tb, duration)
    tb.check()
    cpu, wall = time.process_time() - cpu, time.perf_counter() - wall
    return Cost(tb.now, cpu, wall, peak_memory_mb(), sum(checker.compared_edges for checker in tb.checkers))


class PinRecorder:
    """An observer that keeps the first chip's pins, so that other benches can do the same work.

    The result's `clocks` holds the one clock whose cycles are counted, by its port.
    """

    def __init__(self, bench: Bench) -> None:
        self._chip = bench.chip
        self._windows: list[Window] = []
        self._clocks: dict[str, Clock] = {"clk_i": clock} if (clock := bench.setups[0].clock) else {}

    def feed(self, chip: int, checked: Checked) -> None:
        if chip == 0:
            self._windows.append(checked.pins)
            for pin, clock in checked.pins.clocks.items():
                if self._clocks.setdefault(self._chip.pin(pin).port, clock) != clock or len(self._clocks) > 1:
                    raise ValueError("a benchmark needs exactly one free-running clock, started once")

    def result(self) -> Window:
        first, last = self._windows[0], self._windows[-1]
        pins = {pin: Trace.join([window[pin] for window in self._windows]) for pin in first.pins}
        return Window(first.start, last.end, pins, self._clocks)
