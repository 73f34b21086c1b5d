"""A chip as a live device on the pins of any cocotb bench: the model, with no RTL and no engine."""

from __future__ import annotations

import logging
from collections.abc import Mapping
from copy import deepcopy
from dataclasses import replace
from typing import Any

import cocotb
from cocotb.simtime import get_sim_time
from cocotb.task import Task
from cocotb.triggers import Timer

from ledverif.models.chip import Chip, Parts, Pin, Transaction
from ledverif.models.chips import find_chip
from ledverif.models.loop import ClosedLoop
from ledverif.models.run import powered_up
from ledverif.models.trace import Trace
from ledverif.models.units import MS, US
from ledverif.models.warning import ChipWarning
from ledverif.models.window import Window
from ledverif.scoreboards.checker import Checker

_PENDING_EDGES = 10_000
_LOOK_AHEAD = 4 * US, 16 * MS


def attach(
    chip: str, *, parts: Parts | None = None, parameters: Mapping[str, int] | None = None, **pins: Any
) -> Device:
    """Put a powered chip on a bench's signals, from now on: `attach("sm8135b", EN=dut.en_o)`.

    Each keyword is a pin. An input takes a signal to watch, or a number to tie it to; an output takes a
    signal to drive. Inputs that are left out, or are X or Z, rest at their idle levels.
    """
    return Device(find_chip(chip), pins, parts or {}, parameters or {})


class Device:
    """What `attach` gives. Times are the simulator's, in picoseconds."""

    def __init__(
        self, chip: Chip, pins: Mapping[str, Any], parts: Parts, parameters: Mapping[str, int]
    ) -> None:
        for kind, given, known in (("part", parts, chip.parts), ("parameter", parameters, chip.parameters)):
            if unknown := given.keys() - known.keys():
                raise ValueError(
                    f"{chip.name} has no {kind} {min(unknown)}; it has {', '.join(known) or 'none'}"
                )
        wired = {_find_pin(chip, name, signal): signal for name, signal in pins.items()}
        self._chip = chip
        self._parts = {**chip.parts, **parts}
        self._log = logging.getLogger(f"cocotb.{chip.name}")
        self._origin = _sim_time()
        self._outputs = {pin: signal for pin, signal in wired.items() if pin in chip.outputs}
        self._windows: list[Window] = []
        self._warnings: list[ChipWarning] = []
        self._transactions: list[Transaction] = []
        self._plan: Task[None] | None = None

        inputs = {pin: signal for pin, signal in wired.items() if pin in chip.inputs}
        levels = {pin.name: Trace.constant(_level(pin, signal)) for pin, signal in inputs.items()}
        setup = chip.setup(parameters)
        self._checker = Checker(chip, setup, parts=self._parts)
        self._board = ClosedLoop(chip, setup, self._parts, driven=set(levels))
        self._checked = Window(chip.power_on, 0, powered_up(chip, levels, self._parts))
        self._commit(self._checked)
        self._pending = {name: list(trace.between(0, 1)) for name, trace in self._checked.pins.items()}
        for rule, detail in chip.check_parts(self._parts):
            self._warn(ChipWarning(0, chip.name, rule, detail))

        self._driven = {pin: self._windows[-1][pin.name].final for pin in self._outputs}
        for pin, signal in self._outputs.items():
            signal.value = self._driven[pin]
        for pin, signal in inputs.items():
            if not isinstance(signal, int):
                cocotb.start_soon(self._follow(pin, signal))
        cocotb.start_soon(self._catch_up_often())
        self._replan()

    @property
    def warnings(self) -> list[ChipWarning]:
        """Every misuse so far. Each is logged too."""
        self._catch_up()
        return self._warnings

    @property
    def transactions(self) -> list[Transaction]:
        """Everything decoded from the bus so far."""
        self._catch_up()
        return self._transactions

    def currents(self) -> dict[str, Trace]:
        """Each channel in mA, from `attach` until now."""
        self._catch_up()
        pins = {
            name: Trace.join([window[name] for window in self._windows]) for name in self._windows[0].pins
        }
        self._windows = [Window(0, self._checked.end, pins)]
        currents = self._chip.currents(self._windows[0], self._parts)
        return {channel: trace.shifted(self._origin) for channel, trace in currents.items()}

    @property
    def _now(self) -> int:
        return _sim_time() - self._origin

    async def _follow(self, pin: Pin, signal: Any) -> None:
        answered = any(pin.name in output.follows or not output.follows for output in self._outputs)
        while True:
            await signal.value_change
            self._pending[pin.name].append((self._now, _level(pin, signal)))
            if answered:
                self._replan()
            elif len(self._pending[pin.name]) > _PENDING_EDGES:
                self._catch_up()

    async def _catch_up_often(self) -> None:
        """So that warnings reach the log near their cause."""
        while True:
            await _wait(10 * MS)
            self._catch_up()

    def _inputs_until(self, end: int) -> Window:
        pins = {
            name: Trace.from_points(self._checked[name].before(self._checked.end), points)
            for name, points in self._pending.items()
        }
        return Window(self._checked.end, end, pins)

    def _catch_up(self) -> None:
        now = self._now
        if now > self._checked.end:
            self._checked = self._inputs_until(now)
            for points in self._pending.values():
                points[:] = [point for point in points if point[0] >= now]
            self._commit(self._checked)

    def _commit(self, inputs: Window) -> None:
        checked = self._checker.feed(self._board.feed(inputs.between(inputs.start, inputs.end)))
        self._windows.append(checked.pins)
        self._transactions += [_moved(transaction, self._origin) for transaction in checked.transactions]
        for warning in checked.warnings:
            self._warn(warning)

    def _warn(self, warning: ChipWarning) -> None:
        self._warnings.append(_moved(warning, self._origin))
        self._log.warning("%s", self._warnings[-1])

    def _replan(self) -> None:
        if self._plan:
            self._plan.cancel()
        if self._outputs:
            self._plan = cocotb.start_soon(self._drive_outputs())

    async def _drive_outputs(self) -> None:
        """Runs a copy of the model ahead, as if no input will change. When one does, this starts again."""
        self._catch_up()
        board, model = deepcopy((self._board, self._checker.model))
        span, longest = _LOOK_AHEAD
        ahead = self._inputs_until(self._now + span)
        while True:
            outputs = model.advance(board.feed(ahead))
            edges = [(ahead.start, pin, outputs[pin.name].at(ahead.start)) for pin in self._outputs]
            edges += [(time, pin, level) for pin in self._outputs for time, level in outputs[pin.name]]
            for time, pin, level in sorted(edges, key=lambda edge: edge[0]):
                await _wait(time - self._now)
                if level != self._driven[pin]:
                    self._driven[pin] = level
                    cocotb.start_soon(_drive(self._outputs[pin], level, pin.delay))
            await _wait(ahead.end - self._now)
            span = min(4 * span, longest)
            held = {name: Trace.constant(trace.final) for name, trace in ahead.pins.items()}
            ahead = Window(ahead.end, ahead.end + span, held)


def _moved(item: Any, delay: int) -> Any:
    """A warning or a transaction, in the simulator's time."""
    return replace(
        item, **{name: getattr(item, name) + delay for name in ("time", "end") if hasattr(item, name)}
    )


def _find_pin(chip: Chip, name: str, signal: Any) -> Pin:
    pins = [pin for pin in chip.inputs + chip.outputs if not pin.gated_clock]
    for pin in pins:
        if name.upper() in (known.upper() for known in (pin.name, *pin.aliases)):
            if isinstance(signal, int) and (pin in chip.outputs or not 0 <= signal < 1 << pin.width):
                raise ValueError(f"{chip.name}'s {pin.name} cannot be tied to {signal}")
            if not isinstance(signal, int) and len(signal) != pin.width:
                raise ValueError(
                    f"{chip.name}'s {pin.name} has {pin.width} bits, and {signal} has {len(signal)}"
                )
            return pin
    raise ValueError(f"{chip.name} has no pin {name}; it has {', '.join(pin.name for pin in pins)}")


def _level(pin: Pin, signal: Any) -> int:
    if isinstance(signal, int):
        return signal
    return int(signal.value) if signal.value.is_resolvable else pin.idle


def _sim_time() -> int:
    return round(get_sim_time("ps"))


async def _wait(duration: int) -> None:
    if duration > 0:
        await Timer(duration, "ps", round_mode="ceil")


async def _drive(signal: Any, level: int, delay: int) -> None:
    await _wait(delay)
    signal.value = level
