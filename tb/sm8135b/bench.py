"""The SM8135B on a board, with a host on its EN pin."""

from collections.abc import Mapping
from enum import Enum
from typing import ClassVar

from ledverif.models.sm8135b import Mode, board
from ledverif.tb.bench import Bench
from ledverif.tb.sm8135b.one_wire import OneWireHost

SHORT_TIMERS = {
    "POR_CYCLES": 8,
    "SOFT_START_CYCLES": 61,
    "EN_HOLD_CYCLES": 32,
    "MODE_HOLD_CYCLES": 16,
    "MODE_RESET_CYCLES": 203,
}
"""With these, random stimulus often lands on the very cycle in which a timer ends."""

NEEDS = {Mode.X1: {"vin": 4.2}, Mode.X1_5: {"vin": 3.2}, Mode.X2: {"vin": 2.8, "vf2": 4.1}}
"""For each mode, a board on which it is the lowest that gives the LEDs their full current."""


class Situation(Enum):
    """Everywhere that the chip can be, outside standby."""

    SOFT_START = "soft start"
    X1 = "×1"
    X1_5 = "×1.5"
    X2 = "×2"
    PROBING = "the hold after a step down or the end of soft start"
    DARK = "DATA15"
    OVERHEATED = "thermal shutdown"


class Sm8135bBench(Bench):
    """The board answers whichever mode the RTL chooses. `set("LOW_CURRENT", ...)` raises more flags."""

    harness_inputs: ClassVar[Mapping[str, int]] = {"starved_i": 0}

    async def power_up(self) -> None:
        self.host = OneWireHost(self)
        await super().power_up()

    def fit(self, **parts: float) -> None:
        """Change parts of the board, from now on: `fit(vin=3.0, leds=3)`."""
        if unknown := parts.keys() - self.parts.keys():
            raise KeyError(f"the board has no {', '.join(sorted(unknown))}; it has {', '.join(self.parts)}")
        self.check()
        supplied = self.parts["vin"] >= board.RESET_VOLTS
        self.parts.update(parts)
        self._check_parts()
        self.set_port("starved_i", board.starvation_table(self.parts))
        for pin, level in board.flags(self.parts).items():
            # A reset that the test holds stays, unless the supply comes or goes.
            if pin != "POR_N" or level != supplied:
                self.set(pin, level)

    def need(self, mode: Mode) -> None:
        """Change to a supply and LEDs that need this mode."""
        self.fit(**{"vf2": board.PARTS["vf2"], **NEEDS[mode]})

    @property
    def mode(self) -> Mode:
        return Mode(self.level("MODE"))

    async def settle(self) -> None:
        """Wait until the outputs have answered the inputs."""
        await self.cycles(1 + sum(self.setups[0].latencies.values()))

    async def light(self) -> None:
        """From standby, switch on and wait until the pump has had time to climb to ×2."""
        await self.host.on()
        await self.cycles(self.parameters["SOFT_START_CYCLES"] + 3 * self.parameters["MODE_HOLD_CYCLES"])

    async def restart(self) -> None:
        """Go to standby, and back to the default board."""
        await self.host.off()
        self.fit(**board.PARTS)

    async def reach(self, situation: Situation) -> None:
        """From standby, with three pulses sent."""
        self.need(Mode.__members__.get(situation.name, Mode.X1_5))
        await (self.host.on() if situation in (Situation.SOFT_START, Situation.PROBING) else self.light())
        if situation is Situation.PROBING:
            await self.cycles(self.parameters["SOFT_START_CYCLES"])
        if situation is Situation.OVERHEATED:
            self.fit(temperature=175)
        await self.host.dim_to(14 if situation is Situation.DARK else 3)
        await self.settle()


BENCH = Sm8135bBench
