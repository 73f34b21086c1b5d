"""The chips' pins in a harness: driving them by name, and recording them."""

from collections.abc import Collection, Mapping
from typing import ClassVar

from ledverif.models.chip import Chip, Pin
from ledverif.models.clock import Clock
from ledverif.models.run import settle_races
from ledverif.models.trace import Trace
from ledverif.models.units import NS
from ledverif.models.window import Window
from ledverif.tb.engine import Engine

CLOCK = Pin("CLK", "clk_i")
_STEP = 10 * NS
_POWER_STEPS = ((0, 1), (1, 1), (0, 1), (0, 0))
"""Whether the strobes are flipped, and reset's level.

Simulators need an edge on an asynchronous reset, where hardware needs only its level. One that the core
derives may start low and never fall, so each strobe first has both its edges, whatever its starting level.
"""


class Pins:
    """A harness has its cores at `g_chip[n].u_core`, and an input for each core input that the host drives.

    That input has the port's name. If it is `chips` times as wide, each chip has its own; else they share it.
    """

    bussed: ClassVar[Collection[str]] = ()
    """Inputs that are one wire to all the chips, and so need recording only once."""

    def __init__(self, top: str, chip: Chip, chips: int) -> None:
        self.chip = chip
        self.chips = chips
        self.engine = Engine(top, now=chip.power_on - len(_POWER_STEPS) * _STEP)
        self._watches: list[dict[str, int]] = []
        self._free_clocks: dict[str, Clock] = {}
        self._drained = chip.power_on

    @property
    def now(self) -> int:
        """In picoseconds. 0 is when the chip has powered up."""
        return self.engine.now

    async def wait(self, duration: int) -> None:
        if duration < 0:
            raise ValueError(f"cannot wait until {-duration} ps ago")
        if duration:
            await self.engine.timer(int(duration))

    async def wait_until(self, time: int) -> None:
        await self.wait(time - self.now)

    def set(self, pin: str, level: int, chip: int | None = None) -> None:
        """Drive an input now, on one chip or on all."""
        self.play({pin: self._step_to(level)}, chip)

    def set_port(self, port: str, level: int) -> None:
        """Drive a whole input of the harness now: for those that are not a chip's pins."""
        width = self.engine.width(port)
        for lsb in range(0, max(width, 1), 32):
            lane = self.engine.lane(port, lsb, min(32, width - lsb))
            self.engine.play(lane, self._step_to(level >> lsb & 0xFFFF_FFFF))

    def play(self, traces: Mapping[str, Trace], chip: int | None = None) -> None:
        """Queue changes for inputs, at times from now on. They happen while the test waits."""
        for name, trace in settle_races(self.chip, traces).items():
            pin = self.chip.pin(name)
            for lane in self._driving(pin, chip):
                self.engine.play(lane, trace, pin.strobe)

    def level(self, pin: str, chip: int = 0) -> int:
        """An input's or an output's level now."""
        return self.engine.read(self._at_core(self.chip.pin(pin), chip))

    def start_clock(self, pin: str, hz: int) -> Clock:
        """Run a clock on a clock input that is low, at no cost in edges. It first rises in half a period."""
        self.check()
        if pin in self._free_clocks or self.level(pin):
            raise ValueError(f"{pin} must be stopped and low to start a clock on it")
        clock = self._free_clocks[pin] = Clock(hz, self.now + Clock(hz).period // 2)
        self._switch_clock(pin, clock)
        return clock

    async def stop_clock(self, pin: str) -> None:
        """Stop such a clock, just after its next fall."""
        clock = self._free_clocks[pin]
        await self.wait_until(clock.fall_of(clock.first_after(self.now)) + 1)
        self.check()
        del self._free_clocks[pin]
        self._switch_clock(pin, None)

    def check(self) -> None:
        """Deal with all that is recorded so far. The bench supplies this."""
        raise NotImplementedError

    async def _apply_power(self, levels: Mapping[str, int], clocks: list[Clock]) -> None:
        """Bring the inputs to these levels with reset asserted, and start the clocks and the recorder."""
        driven = [pin for pin in self.chip.inputs if self.engine.width(pin.port)]
        if clocks:
            self.set_port(CLOCK.port, 0)
        for flipped, reset in _POWER_STEPS:
            for pin in driven:
                self.set(
                    pin.name,
                    reset if pin.name == self.chip.reset else levels[pin.name] ^ (flipped & pin.strobe),
                )
            await self.wait(_STEP)

        for chip, clock in enumerate(clocks):
            self.engine.run_clock(self._driving(CLOCK, chip)[0], clock)
        pins = self.chip.inputs + self.chip.outputs
        bus = {pin.name: self._watch(pin, 0) for pin in pins if pin.name in self.bussed}
        self._watches = [
            bus | {pin.name: self._watch(pin, chip) for pin in pins if pin.name not in bus}
            for chip in range(self.chips)
        ]

    def _drain(self) -> list[Window]:
        """Each chip's pins since the last call, or nothing if no time has passed."""
        start, self._drained = self._drained, self.now
        if start == self._drained:
            return []
        traces, clocks = self.engine.drain(), dict(self._free_clocks)
        return [
            Window(start, self._drained, {name: traces[watch] for name, watch in watches.items()}, clocks)
            for watches in self._watches
        ]

    def _step_to(self, level: int) -> Trace:
        return Trace.of(-1, [self.now], [int(level)])

    def _switch_clock(self, pin: str, clock: Clock | None) -> None:
        for lane in self._driving(self.chip.pin(pin), None):
            self.engine.run_clock(lane, clock, on_pin=True)
        for watches in self._watches:
            self.engine.mute(watches[pin], clock is not None)

    def _watch(self, pin: Pin, chip: int) -> int:
        gated_by = self._driving(CLOCK, chip)[0] if pin.gated_clock else -1
        return self.engine.watch(self._at_core(pin, chip), gated_by)

    def _at_core(self, pin: Pin, chip: int) -> int:
        return self.engine.lane(
            f"g_chip[{chip}].u_core.{pin.port}", pin.lsb, 1 if pin.gated_clock else pin.width
        )

    def _driving(self, pin: Pin, chip: int | None) -> list[int]:
        stride = max(
            other.lsb + other.width for other in (*self.chip.inputs, CLOCK) if other.port == pin.port
        )
        shared = self.chips == 1 or self.engine.width(pin.port) < stride * self.chips
        chips = [0] if shared else range(self.chips) if chip is None else [chip]
        return [self.engine.lane(pin.port, stride * index + pin.lsb, pin.width) for index in chips]
