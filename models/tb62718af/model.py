"""The TB62718AF's reference model: its ports, pulses and protection, joined."""

import numpy as np

from ledverif.models.chip import Setup
from ledverif.models.clock import Clock
from ledverif.models.errors import InputError
from ledverif.models.tb62718af.pins import ALL_OUTPUTS, DAC4_PINS
from ledverif.models.tb62718af.ports import Loads, choose, parallel_port, serial_port
from ledverif.models.tb62718af.protection import OpenAlarm, Shutdown
from ledverif.models.tb62718af.pulses import Cut, Pulses
from ledverif.models.tb62718af.rules import check_pwmclk
from ledverif.models.trace import Trace
from ledverif.models.warning import ChipWarning
from ledverif.models.window import Window

LATENCIES = {"start": 1, "open": 3, "divider": 1}
"""In rises of PWMCLK: from the fall of BLANK to the pulses, from an open fault to ALARM2, and from the
divider's latch to the last rise that counts at the old code."""
LATENCY_RANGES = {"start": range(1, 5), "open": range(1, 9), "divider": range(1, 4)}

_DAC4_WEIGHTS = 1 << np.array([18, 12, 6, 0])
_DAC4_FULL_SCALE = 0xFFFFFF


class Tb62718af:
    """One chip. It sees only its input pins."""

    def __init__(self, setup: Setup) -> None:
        latencies = {**LATENCIES, **setup.latencies}
        for name in LATENCIES:
            if latencies[name] < 1:
                raise InputError(f"{setup.name}: latency {name!r} must be 1 or more, not {latencies[name]}")
        self.warnings: list[ChipWarning] = []
        self._name = setup.name
        self._serial, self._parallel = serial_port(), parallel_port()
        self._pulses = Pulses(latencies["start"], latencies["divider"])
        self._shutdown = Shutdown()
        self._open_alarm = OpenAlarm(latencies["open"])
        self._pwmclk: Clock | None = None

    def advance(self, inputs: Window) -> dict[str, Trace]:
        """Every output over the window, given every input over it."""
        so_data, dots, standard = self._serial.advance(inputs)
        po_data, greys, brightness = self._parallel.advance(inputs)
        found = self._check_pwmclk(inputs)
        for loads in (standard, dots, brightness, greys):
            found += self._check_transfers(loads)
        pulses, cuts = self._pulses.advance(inputs, greys, brightness)
        self.warnings += sorted(found + [self._cut_short(cut) for cut in cuts])

        lit = choose(self._shutdown.advance(inputs), 0, choose(inputs["LED_TEST"], ALL_OUTPUTS, pulses))
        dac1, dac2 = standard.traces(np.divmod(standard.data[:, 0], 64))
        (dac3,) = brightness.traces(brightness.data.T & 31)
        dac4 = dots.traces(((dots.data & 63).reshape(-1, 4, 4) @ _DAC4_WEIGHTS).T[::-1])
        return {
            "OUT": lit,
            "DAC1": dac1,
            "DAC2": dac2,
            "DAC3": choose(inputs["BCEN"], dac3, 31),
            **{
                pin: choose(inputs["DCEN"], codes, _DAC4_FULL_SCALE)
                for pin, codes in zip(DAC4_PINS, dac4, strict=True)
            },
            "SO_DATA": so_data,
            "PO_DATA": po_data,
            "PO_DATA_OE": inputs["DOE"],
            "ALARM1_OE": choose(inputs["TSD2"], 1, inputs["TSD1"]),
            "ALARM2_OE": self._open_alarm.advance(inputs, lit),
        }

    def _cut_short(self, cut: Cut) -> ChipWarning:
        detail = f"BLANK rose before the pulses had ended, so greys {cut.least} to {cut.most} look alike"
        return ChipWarning(cut.time, self._name, "cut-short", detail)

    def _check_transfers(self, loads: Loads) -> list[ChipWarning]:
        if not len(loads.times):
            return []
        name, length = loads.register.name, loads.register.length
        partial = (loads.clocks > 0) & (loads.clocks % length != 0)
        return [
            ChipWarning(
                time,
                self._name,
                "partial-transfer",
                f"{name} latched with a clock count of {clocks}, not a multiple of {length}",
            )
            for time, clocks in zip(
                loads.times[partial].tolist(), loads.clocks[partial].tolist(), strict=True
            )
        ]

    def _check_pwmclk(self, inputs: Window) -> list[ChipWarning]:
        """Judge a free-running clock once, at its first rise."""
        clock = inputs.clocks.get("PWMCLK")
        if clock is None or clock == self._pwmclk:
            self._pwmclk = clock
            return []
        first_rise = clock.time_of(clock.first_after(inputs.start - 1))
        if first_rise >= inputs.end:
            return []
        self._pwmclk = clock
        return [ChipWarning(first_rise, self._name, rule, detail) for rule, detail in check_pwmclk(clock)]
