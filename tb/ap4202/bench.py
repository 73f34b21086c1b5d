"""The AP4202 on an SCI bus or in a cascade."""

from collections.abc import Iterable
from contextlib import ExitStack
from dataclasses import replace

import numpy as np
from cocotb.handle import HierarchyObject
from numpy.typing import ArrayLike

from ledverif.models.ap4202 import Frame, Line
from ledverif.models.ap4202.rules import LINK_RULES
from ledverif.models.shift import Words, regroup
from ledverif.models.trace import Trace
from ledverif.models.units import NS, US
from ledverif.scoreboards.checker import Checker
from ledverif.tb.ap4202.sci import SciDriver
from ledverif.tb.bench import Bench
from ledverif.tb.case import Case, Job
from ledverif.tb.shift import ShiftDriver, ShiftTiming

ADDRESS = 31
"""With the address pins left open."""
CLRB, ENB = "A3", "A4"
CASCADE = {"SCIEN": 0, "CSB": 0, ENB: 0}
"""The `levels` of a test of the cascade."""
CASCADE_LIMITS = ShiftTiming(
    low=60 * NS, high=40 * NS, data_setup=25 * NS, latch_delay=30 * NS, latch_width=2 * US
)

RETRY_CYCLES = 2000
VARIANT = {"RETRY_CYCLES": RETRY_CYCLES, "TABLE8_CODES": 1}
"""The one other set of parameters that tests build."""

FRAME_WARNINGS = (
    *("short-frame", "long-frame", "table8-code", "unknown-instruction"),
    *("test-mode", "prohibited-line", "write-only-line"),
)

DARK, FULL = [0] * 9, [255] * 9
MIXED = [0x81, 0x42, 0x24, 0x18, 0xF0, 0x0F, 0xCC, 0x33, 0xA7]
OTHER = [0x7E, 0xBD, 0xDB, 0xE7, 0x0E, 0xF1, 0x35, 0xCA, 0x58]


def bits_of(levels: ArrayLike) -> Words:
    """Levels as the cascade takes them."""
    return regroup(levels, 8, 1)


def gates(led: Trace) -> list[Trace]:
    """`LED` as a trace for each channel."""
    return [Trace.of(led.initial >> bit & 1, led.times, led.values >> bit & 1) for bit in range(8, -1, -1)]


class Ap4202Bench(Bench):
    """Chip n answers at address 31 - n. A list of nine is in the order of the data: R2, G2, B2, R1 ... B0."""

    CASCADE = CASCADE

    def __init__(self, dut: HierarchyObject, job: Job, case: Case) -> None:
        super().__init__(dut, job, case)
        linked = replace(self.chip, rules=LINK_RULES)
        self.checkers[1:] = [Checker(linked, setup, case.slack, self.parts) for setup in self.setups[1:]]

    async def power_up(self) -> None:
        self.sci = SciDriver(self)
        self.cascade = ShiftDriver(self, CASCADE_LIMITS, data="TxD", clock="SCK", latch="CSB")
        await super().power_up()
        if self.chips > 1 and self.level("SCIEN"):
            for chip in range(self.chips):
                self.strap_address(ADDRESS - chip, chip)
            await self.wait(US)

    def strap_address(self, address: int, chip: int = 0) -> None:
        for bit in range(5):
            self.set(f"A{bit}", address >> bit & 1, chip)

    def random_levels(self, count: int = 9) -> list[int]:
        return list(self.random.randbytes(count))

    async def write(self, levels: Iterable[int], line: int = Line.ALL, *, reflect: bool = True) -> None:
        await self.sci.send(Frame.write(ADDRESS, levels, line, reflect=reflect))

    async def read(self, line: int = Line.ALL, chip: int = 0) -> list[int]:
        return list(await self.sci.read(Frame.read(ADDRESS - chip, line)))

    async def latch(self) -> None:
        await self.sci.send(Frame.latch())

    async def all_off(self) -> None:
        await self.sci.send(Frame.all_off(ADDRESS))

    async def power_cycle(self, down_for: int = 10 * US) -> None:
        """Drop VDC2, and wait until commands are allowed again."""
        self.set("POR_N", 0)
        await self.wait(down_for)
        self.set("POR_N", 1)
        await self.wait(self.chip.boot_time)

    def latency(self, name: str) -> int:
        """In cycles: ours, or what `--latency` declares."""
        return self.setups[0].latencies[name]

    def step_cycles(self, chip: int = 0) -> int:
        """The length of a PWM step."""
        return 2 if self.level("PWMSET", chip) else 3

    async def shown(self) -> list[float]:
        """Let new data reach the LEDs, and measure each one's duty over a period, out of 255."""
        return (await self.shown_by_all())[0]

    async def shown_by_all(self) -> list[list[float]]:
        """The same, for every chip."""
        clocks = [setup.clock for setup in self.setups if setup.clock]
        period = 765 * max(clock.period for clock in clocks)
        await self.wait(period + 3 * US)
        start = self.now
        with ExitStack() as stack:
            recordings = [stack.enter_context(self.recording(chip)) for chip in range(self.chips)]
            await self.wait(period + US)
        duties = []
        for chip, (clock, pins) in enumerate(zip(clocks, recordings, strict=True)):
            step = self.step_cycles(chip)
            samples = pins["LED"].at(clock.time_of(clock.first_after(start) + np.arange(255 * step)))
            duties.append((regroup(samples[:, None], 9, 1).sum(axis=0) / step).tolist())
        return duties


BENCH = Ap4202Bench
