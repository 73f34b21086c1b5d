"""A cascade of TB62718AFs, and a host for both of its ports."""

from dataclasses import replace
from typing import Literal

import numpy as np
from cocotb.handle import HierarchyObject
from numpy.typing import ArrayLike, NDArray

from ledverif.models.clock import Clock
from ledverif.models.shift import Words, regroup
from ledverif.models.tb62718af.chain import CHAIN
from ledverif.models.tb62718af.pins import DAC4_PINS
from ledverif.models.trace import Trace
from ledverif.models.units import NS
from ledverif.models.warning import ChipWarning
from ledverif.scoreboards.checker import Checker
from ledverif.tb.bench import Bench
from ledverif.tb.case import Case, Job
from ledverif.tb.shift import ShiftDriver, ShiftTiming

Register = Literal["standard", "dots", "brightness", "greys"]

TEN_MHZ = ShiftTiming(low=50 * NS, high=50 * NS, data_setup=50 * NS, latch_delay=50 * NS, latch_width=50 * NS)
"""The fastest clock that a cascade allows."""

LEAST_BLANK = 400 * NS
_SELECT_TIME = 50 * NS


class Tb62718afBench(Bench):
    """Chip 0 is nearest the host. Outputs are numbered along the cascade: 16 is chip 1's OUT00.

    Each `load_` method takes one value for all, or a value for each chip or output.
    """

    bussed = (
        *("SI_CLK", "SI_LATCH", "SI_SEL", "PI_CLK", "PI_LATCH", "PI_SEL"),
        *("RESET", "PWMCLK", "BLANK", "LED_TEST", "BCEN", "DCEN", "TSENA"),
    )

    def __init__(self, dut: HierarchyObject, job: Job, case: Case) -> None:
        super().__init__(dut, job, case)
        self.latencies = self.setups[0].latencies
        for index, setup in enumerate(self.setups):
            chip = replace(self.chip, rules=CHAIN.rules_at(index, self.chips, self.chip.rules))
            self.checkers[index] = Checker(chip, setup, case.slack, self.parts)
        if str(case.function).startswith(f"{__package__}."):
            self._allowed.add("low-current")  # Our own tests light the lowest codes on purpose.
        self.serial = ShiftDriver(self, TEN_MHZ, data="SI_DATA", clock="SI_CLK", latch="SI_LATCH")
        self.parallel = ShiftDriver(self, TEN_MHZ, data="PI_DATA", clock="PI_CLK", latch="PI_LATCH")

    def on_warning(self, warning: ChipWarning) -> None:
        """The codes after reset give 1.4 mA, so a low current fails no test. The first is printed."""
        if warning.rule == "low-current" and warning.rule not in {*self._expected, *self._allowed}:
            print(f"warning: {warning}")
            self._allowed.add(warning.rule)
        else:
            super().on_warning(warning)

    async def select(self, register: Register) -> ShiftDriver:
        """Set a port's SEL for one of its registers, and give that port's driver."""
        serial = register in ("standard", "dots")
        await self.wait(_SELECT_TIME)
        self.set("SI_SEL" if serial else "PI_SEL", register in ("standard", "brightness"))
        await self.wait(_SELECT_TIME)
        return self.serial if serial else self.parallel

    async def load_standard(self, dac1: ArrayLike, dac2: ArrayLike) -> None:
        await self._load("standard", np.multiply(dac1, 64) + dac2, self.chips)

    async def load_dots(self, dac4: ArrayLike) -> None:
        await self._load("dots", dac4, 16 * self.chips)

    async def load_brightness(self, dac3: ArrayLike = 31, divider: ArrayLike = 0) -> None:
        await self._load("brightness", np.multiply(divider, 32) + dac3, self.chips)

    async def load_greys(self, greys: ArrayLike) -> None:
        await self._load("greys", greys, 16 * self.chips)

    def start_pwmclk(self, hz: int = 10_000_000) -> Clock:
        self.pwmclk = self.start_clock("PWMCLK", hz)
        return self.pwmclk

    async def clocks(self, count: int) -> None:
        """Wait until just after the running PWMCLK has risen `count` more times."""
        await self.wait_until(self.pwmclk.time_of(self.pwmclk.first_after(self.now) + count - 1) + 1)

    async def drive(self, pin: str, level: int, chip: int | None = None) -> None:
        """Set a pin, and wait out the longest pulse width that any pin needs."""
        self.set(pin, level, chip)
        await self.wait(LEAST_BLANK)

    async def pulse(self, clocks: int = 256, chip: int = 0) -> list[int]:
        """Take BLANK low for this many rises of PWMCLK, from the one that starts the pulses.

        Gives how many periods each output was lit.
        """
        with self.recording(chip) as pins:
            await self.wait(_SELECT_TIME)
            self.set("BLANK", 0)
            await self.clocks(clocks + self.latencies["start"] - 1)
            await self.drive("BLANK", 1)
        return self.lit_periods(pins["OUT"])

    def lit_periods(self, out: Trace) -> list[int]:
        """How many rises of PWMCLK found each output lit, in a trace of OUT that starts and ends dark."""
        assert out.initial == out.final == 0
        return list(map(int, np.diff(self.pwmclk.first_after(out.times)) @ lit_outputs(out.values[:-1])))

    def dac4(self, chip: int = 0) -> list[int]:
        """Each output's code now."""
        return [self.level(pin, chip) >> lsb & 63 for pin in DAC4_PINS for lsb in (0, 6, 12, 18)]

    def dacs(self, chip: int = 0) -> tuple[int, int, int]:
        """The codes of DAC1, DAC2 and DAC3 now."""
        return self.level("DAC1", chip), self.level("DAC2", chip), self.level("DAC3", chip)

    async def heat(self, celsius: float, chip: int | None = None) -> None:
        """Bring a junction to this temperature, and let a moment pass."""
        flags = self.chip.flags({**self.parts, "tj": celsius})
        self.set("TSD1", flags["TSD1"], chip)
        await self.drive("TSD2", flags["TSD2"], chip)

    async def strobe_low(self, pin: str) -> None:
        """A low pulse on RESET or TSENA."""
        await self.drive(pin, 0)
        await self.drive(pin, 1)

    async def film(
        self, frames: Words, efficiency: NDArray[np.float64], corrected: bool
    ) -> NDArray[np.float64]:
        """Show rows of greys on a panel of LEDs with these efficiencies. Gives their light in each frame."""
        from ledverif.tb.tb62718af.panel import film  # which imports this module

        return await film(self, frames, efficiency, corrected)

    def random_bytes(self, count: int) -> list[int]:
        return list(self.random.randbytes(count))

    async def _load(self, register: Register, values: ArrayLike, count: int) -> None:
        data = np.broadcast_to(values, count)[::-1]
        if not 0 <= data.min() <= data.max() <= 255:
            raise ValueError(f"{register} takes bytes, not {values!r}")
        port = await self.select(register)
        await port.load(regroup(data, 8, 1) if port is self.serial else data)
        await self.wait(_SELECT_TIME)


def lit_outputs(levels: Words) -> Words:
    """For each level of OUT, a row of its sixteen bits, with OUT00 first."""
    return levels[:, None] >> np.arange(16) & 1


BENCH = Tb62718afBench
