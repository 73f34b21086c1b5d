"""A chip as a live device on the pins of any cocotb bench: the model, with no RTL and no engine.

Responders keep the connected outputs up to date. All else comes from the record, which catches up lazily.
"""

from __future__ import annotations

import logging
from asyncio import CancelledError
from collections.abc import Collection, Mapping
from typing import Any

import cocotb
from cocotb.triggers import NullTrigger

from ledverif.models.chip import Chip, Parts, Pin, Transaction
from ledverif.models.chips import find_chip
from ledverif.models.live import Mounted, responders
from ledverif.models.run import powered_up
from ledverif.models.trace import Trace
from ledverif.models.units import MS
from ledverif.models.warning import ChipWarning
from ledverif.tb.device.record import Record
from ledverif.tb.device.signals import OutputDriver, Puller, Stopwatch, level_of
from ledverif.tb.device.wiring import check_names, find_pins, open_drain_pins

_CATCH_UP_EDGES = 10_000
_CATCH_UP_TIME = 10 * MS


def attach(
    chip: str,
    *,
    parts: Parts | None = None,
    parameters: Mapping[str, int] | None = None,
    inout: bool = False,
    fail_on_warning: bool = False,
    allow_warnings: Collection[str] = (),
    **pins: Any,
) -> Device:
    """Put a powered chip on a bench's signals, from now on: `attach("sm8135b", EN=dut.en_o)`.

    Each other keyword is a pin. An input takes a signal to watch, or a number to tie it to; an output takes
    a signal to drive. Inputs that are left out, or are X or Z, rest at their idle levels. With `inout`, the
    chip pulls SDA's own net low. With `fail_on_warning`, any rule not in `allow_warnings` fails the test.
    """
    allowed = {allow_warnings} if isinstance(allow_warnings, str) else set(allow_warnings)
    return Device(
        find_chip(chip), pins, parts or {}, parameters or {}, inout, allowed if fail_on_warning else None
    )


class Device:
    """What `attach` gives. Times are the simulator's, in picoseconds."""

    def __init__(
        self,
        chip: Chip,
        pins: Mapping[str, Any],
        parts: Parts,
        parameters: Mapping[str, int],
        inout: bool = False,
        allowed: Collection[str] | None = None,
    ) -> None:
        check_names(chip, parts, parameters)
        wired = find_pins(chip, pins)
        inputs = {pin: signal for pin, signal in wired.items() if pin in chip.inputs}
        outputs = {pin: signal.set for pin, signal in wired.items() if pin in chip.outputs}
        if inout:
            for enable, pin in open_drain_pins(chip, wired).items():
                outputs[enable] = Puller(pin, wired[pin]).set

        parts = {**chip.parts, **parts}
        given = {pin.name: Trace.constant(level_of(pin, signal)) for pin, signal in inputs.items()}
        power_up = powered_up(chip, given, parts)
        levels = {name: trace.initial for name, trace in power_up.items()}
        mounted = Mounted(chip, chip.setup(parameters), parts, levels, set(given))

        self._log = logging.getLogger(f"cocotb.{chip.name}")
        self._allowed = allowed
        self._edges = 0
        self._time = Stopwatch()
        self._record = Record(mounted, self._time.origin)
        self._drivers = [OutputDriver(each, outputs, self._time) for each in responders(mounted, outputs)]
        for time, level in power_up[chip.reset]:
            self._record.change(chip.reset, time, level)
            for driver in self._drivers:
                driver.responder.change(chip.reset, time, level)
        self._catch_up()

        for driver in self._drivers:
            driver.update()
        for pin, signal in inputs.items():
            if not isinstance(signal, int):
                cocotb.start_soon(self._watch(pin, signal))
        cocotb.start_soon(self._catch_up_often())

    @property
    def warnings(self) -> list[ChipWarning]:
        """Every misuse so far. Each is logged too."""
        self._catch_up()
        return self._record.warnings

    @property
    def transactions(self) -> list[Transaction]:
        """Everything decoded from the bus so far."""
        self._catch_up()
        return self._record.transactions

    def currents(self) -> dict[str, Trace]:
        """Each channel in mA, from `attach` until now."""
        self._catch_up()
        return self._record.currents()

    async def _watch(self, pin: Pin, signal: Any) -> None:
        changed, name = signal.value_change, pin.name
        while True:
            await changed
            time, level = self._time.now(), level_of(pin, signal)
            self._record.change(name, time, level)
            for driver in self._drivers:
                driver.change(name, time, level)
            self._edges += 1
            if self._edges % _CATCH_UP_EDGES == 0:
                self._clear_backlogs()

    async def _catch_up_often(self) -> None:
        """So that warnings reach the log near their cause, and the last ones as the test ends."""
        try:
            while True:
                await self._time.timer(_CATCH_UP_TIME)
                self._clear_backlogs()
        except CancelledError:
            if failure := self._report():
                _fail_ending_test(failure)
            raise

    def _clear_backlogs(self) -> None:
        for driver in self._drivers:
            driver.update()
        self._catch_up()

    def _catch_up(self) -> None:
        if failure := self._report():
            raise failure

    def _report(self) -> AssertionError | None:
        """Bring the record up to now, and log its new warnings. Gives the failure that they earn, if any."""
        new = self._record.catch_up(self._time.now())
        for warning in new:
            self._log.warning("%s", warning)
        fatal = [
            warning for warning in new if self._allowed is not None and warning.rule not in self._allowed
        ]
        return AssertionError("\n  ".join(["the chip warned:", *map(str, fatal)])) if fatal else None


def _fail_ending_test(failure: AssertionError) -> None:
    """cocotb waits for new tasks, but hides what a cancelled task raises, or the last one to end."""

    async def fail() -> None:
        raise failure

    async def end_last() -> None:
        await NullTrigger()

    cocotb.start_soon(fail())
    cocotb.start_soon(end_last())
