"""A live device's hold on the simulator: its time, and reading and driving the user's signals."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

import cocotb
from cocotb import simtime
from cocotb.handle import Force, Release
from cocotb.task import Task
from cocotb.triggers import Event, ReadOnly, Timer

from ledverif.models.chip import Pin, Responder
from ledverif.models.clock import NEVER

Output = Callable[[int], None]
"""Puts a level on a pin."""


class Stopwatch:
    """Picoseconds since it was made, whatever the simulator's precision."""

    def __init__(self) -> None:
        exponent = simtime.time_precision + 12
        self._ps: int = 10 ** max(exponent, 0)
        self._steps: int = 10 ** max(-exponent, 0)
        self.origin = 0
        self.origin = self.now()

    def now(self) -> int:
        return simtime.get_sim_time("step") * self._ps // self._steps - self.origin

    def timer(self, duration: int) -> Timer:
        """It fires on the first step of the simulator that is not early."""
        return Timer(-(-duration * self._steps // self._ps))


class OutputDriver:
    """Asks a responder for its levels whenever it is due, and puts them on the pins."""

    def __init__(self, responder: Responder, outputs: Mapping[Pin, Output], time: Stopwatch) -> None:
        self.responder = responder
        self._outputs = {pin.name: put for pin, put in outputs.items() if pin.name in responder.outputs}
        self._time = time
        self._driven: dict[str, int] = {}
        self._task: Task[None] | None = None
        self._wanted = Event()
        self._alarm = NEVER
        """When the task will next wake by itself."""

    def change(self, pin: str, time: int, level: int) -> None:
        """An input changes."""
        self.responder.change(pin, time, level)
        if self.responder.due < self._alarm:
            self._wake_sooner()

    def update(self) -> None:
        """Bring the outputs up to now."""
        self._drive()
        if self.responder.due < self._alarm:
            self._wake_sooner()

    def _wake_sooner(self) -> None:
        if self._task and self._alarm == NEVER:
            self._wanted.set()
        else:
            if self._task:
                self._task.cancel()
            self._task = cocotb.start_soon(self._serve())
        self._alarm = self.responder.due

    async def _serve(self) -> None:
        while True:
            self._alarm = self.responder.due
            if self._alarm == NEVER:
                self._wanted.clear()
                await self._wanted.wait()
                continue
            if (wait := self._alarm - self._time.now()) > 0:
                await self._time.timer(wait)
            self._drive()

    def _drive(self) -> None:
        levels = self.responder.levels(self._time.now())
        for name, put in self._outputs.items():
            if levels[name] != self._driven.get(name):
                self._driven[name] = levels[name]
                put(levels[name])


def level_of(pin: Pin, signal: Any) -> int:
    """An input's level, given its signal or its strap."""
    if isinstance(signal, int):
        return signal
    value = signal.value
    return int(value) if value.is_resolvable else pin.idle


class Puller:
    """An open-drain output on a net that others drive too. It forces the net low while its level is 1."""

    def __init__(self, pin: Pin, net: Any) -> None:
        self._pin, self._net = pin, net
        self._guard: Task[None] | None = None

    def set(self, level: int) -> None:
        if level:
            self._net.value = Force(0)
            self._guard = cocotb.start_soon(self._insist())
        elif self._guard:
            self._net.value = Release()
            self._guard.cancel()
            self._guard = None

    async def _insist(self) -> None:
        """A simulator may ignore a force without a word, which would look like the chip's NACK."""
        try:
            await ReadOnly()
            while self._net.value == 0:
                await self._net.value_change
        finally:
            if self._guard:
                cocotb.start_soon(self._let_go())
        name = self._pin.name
        raise RuntimeError(
            f"{cocotb.SIM_NAME} did not let the chip pull {self._net!r} low. On Verilator, declare that net "
            f"with /*verilator forceable*/ after its name. Or leave inout out, give {name}_OE a signal of "
            f"its own, and add `assign {name.lower()} = {name.lower()}_oe ? 1'b0 : 1'bz;` to your HDL"
        )

    async def _let_go(self) -> None:
        """A force outlives its test. That may have ended in a phase which allows no writes."""
        await Timer(1)
        self._net.value = Release()
