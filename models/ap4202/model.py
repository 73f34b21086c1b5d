"""The AP4202's reference model: power-on reset, and the path from either interface to the LEDs."""

from __future__ import annotations

from itertools import pairwise

import numpy as np

from ledverif.models.ap4202.cascade import Cascade
from ledverif.models.ap4202.levels import Levels
from ledverif.models.ap4202.overcurrent import OverCurrent
from ledverif.models.ap4202.pwm import Periods, Pulses
from ledverif.models.ap4202.sci import Sci
from ledverif.models.ap4202.supply import BOOT_TIME, Dips, check_supply_down
from ledverif.models.chip import Setup
from ledverif.models.clock import NEVER
from ledverif.models.trace import Trace
from ledverif.models.units import format_time
from ledverif.models.warning import ChipWarning
from ledverif.models.window import Window


class Ap4202:
    """See `ledverif.models.chip.Model`."""

    def __init__(self, setup: Setup) -> None:
        if setup.clock is None:
            raise ValueError("the AP4202 needs its oscillator")
        self.warnings: list[ChipWarning] = []
        self._setup, self._clock = setup, setup.clock
        self._periods = Periods(self._clock, setup.latencies["pin"])
        self._dips = Dips(self._warn)
        self._outputs: dict[str, Trace] = {}
        self._reset()

    def advance(self, inputs: Window) -> dict[str, Trace]:
        """Every output over the window."""
        known = len(self.warnings)
        if self._wake < inputs.start and not len(inputs["POR_N"]) and not len(inputs["SCIEN"]):
            self._outputs = self._run(inputs)
        else:
            self._outputs = self._run_in_pieces(inputs)
        self._dips.advance(inputs)
        if len(self.warnings) > known + 1:
            self.warnings[known:] = sorted(self.warnings[known:])
        tsd = inputs["TSD"]
        vdc1 = Trace(1 - tsd.initial, tsd.times, 1 - tsd.values)
        outputs = {**self._outputs, "VDC1_EN": vdc1}
        if tsd.initial or len(tsd):
            outputs |= {pin: Trace.combine(np.minimum, outputs[pin], vdc1) for pin in ("RxD", "RxD_OE")}
        return outputs

    def _reset(self) -> None:
        latencies, parameters = self._setup.latencies, self._setup.parameters
        self._released: int | None = None
        self._wake = self._periods.next_start = NEVER
        self._clocked = self._clocked_awake = False
        self._levels = Levels(self._clock, latencies["update"])
        self._interface: Sci | Cascade | None = None
        self._pulses = Pulses(self._clock)
        self._over_current = OverCurrent(self._clock, latencies["pin"], parameters["RETRY_CYCLES"])

    def _run_in_pieces(self, inputs: Window) -> dict[str, Trace]:
        """Cut the window wherever the chip is reset, wakes up or changes its interface."""
        por, scien = inputs["POR_N"], inputs["SCIEN"]
        before = {name: Trace.constant(trace.final) for name, trace in self._outputs.items()}
        before = before or _asleep(scien.initial)
        pieces = [(inputs.start, before)]
        changes = {*por.times.tolist(), *scien.times.tolist()}
        for start, end in pairwise(sorted({inputs.start, *changes, inputs.end})):
            if not por.at(start):
                if self._released is not None:
                    self._reset()
            elif self._released is None:
                woken = self._clock.first_after(start) + self._setup.parameters["BOOT_CYCLES"] - 1
                self._released, self._wake = start, self._clock.time_of(woken)
                self._periods.next_start = woken + 1
            if scien.at(start) != scien.before(start):
                self._interface = None
                if self._clocked_awake:
                    self._warn(start, "scien-changed", "SCIEN is a strap, and changed after the bus was used")
            wake = min(max(start, self._wake), end)
            if start < wake:
                self._sleep(inputs.between(start, wake))
                pieces.append((start, _asleep(scien.at(start))))
            if wake < end:
                pieces.append((wake, self._run(inputs.between(wake, end))))
        return {
            name: Trace.of(
                trace.final,
                np.concatenate([np.append(start, piece[name].times) for start, piece in pieces]),
                np.concatenate([piece[name].levels for _, piece in pieces]),
            )
            for name, trace in before.items()
        }

    def _sleep(self, pins: Window) -> None:
        self._check_first_clock(pins)
        self._periods.advance(pins["PWMSET"], self._clock.first_after(pins.end - 1))

    def _run(self, pins: Window) -> dict[str, Trace]:
        """A window throughout which the chip is awake, with one interface."""
        sci = pins["SCIEN"].final
        if self._interface is None:
            self._interface = (
                Sci(self._levels, self._warn, bool(self._setup.parameters["TABLE8_CODES"]))
                if sci
                else Cascade(self._levels, self._warn, bool(self._setup.parameters["SO_ON_FALL"]))
            )
        if not self._clocked_awake and len(pins["SCK"]):
            self._clocked_awake = len(pins["SCK"].rises()) > 0
            self._check_first_clock(pins)
        rxd, rxd_oe = self._interface.advance(pins)
        reflected, cuts = self._levels.advance(pins.end)
        periods = self._periods.advance(pins["PWMSET"], self._clock.first_after(pins.end - 1))
        led = self._pulses.advance(periods, reflected, cuts, pins.end)
        check_supply_down(pins, self._warn)
        for mask in ("UVLO", "TSD") if sci else ("UVLO", "TSD", "A4"):
            if pins[mask].initial or len(pins[mask]):
                led = Trace.combine(lambda lit, masked: lit * (masked == 0), led, pins[mask])
        blocked = self._over_current.advance(pins, led)
        if blocked.initial or len(blocked):
            led = Trace.combine(lambda lit, bits: lit & ~bits, led, blocked)
        return {"RxD": rxd, "RxD_OE": rxd_oe, "LED": led}

    def _check_first_clock(self, pins: Window) -> None:
        if self._clocked or self._released is None:
            return
        rises = pins["SCK"].rises()
        for time in rises[rises > self._released][:1].tolist():
            self._clocked = True
            if time < self._released + BOOT_TIME:
                after = format_time(time - self._released)
                self._warn(time, "too-early", f"SCK rose {after} after power-on; the chip needs 3 ms")

    def _warn(self, time: int, rule: str, detail: str) -> None:
        self.warnings.append(ChipWarning(time, self._setup.name, rule, detail))


def _asleep(scien: int) -> dict[str, Trace]:
    return {"RxD": Trace.constant(0), "RxD_OE": Trace.constant(1 - scien), "LED": Trace.constant(0)}
