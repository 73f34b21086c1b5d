"""The SM8135B's limits that take more than one pin to see."""

import numpy as np

from ledverif.models.chip import Parts
from ledverif.models.sm8135b.board import feedback
from ledverif.models.sm8135b.control import Mode
from ledverif.models.sm8135b.model import SHORTEST_STANDBY_LOW
from ledverif.models.trace import Trace
from ledverif.models.units import MS, US, format_time
from ledverif.models.warning import ChipWarning
from ledverif.models.window import Window

LONGEST_POWER_ON_RESET = 1 * MS
LONGEST_MODE_HOLD = 200 * US


class Sm8135bWatcher:
    """Warns of pulses that a power-on reset may swallow, and of an LED that no mode can feed."""

    def __init__(self, name: str) -> None:
        self._name = name
        self._powered = -LONGEST_POWER_ON_RESET
        self._early_fall: tuple[int, int] | None = None
        """When EN fell, and how long after power came."""
        self._starved = 0
        self._starved_since: int | None = None
        """None once it has been warned of."""

    def feed(self, pins: Window, parts: Parts) -> list[ChipWarning]:
        return self._early_pulses(pins["EN"], pins["POR_N"]) + self._starvation(pins, parts)

    def _early_pulses(self, en: Trace, reset: Trace) -> list[ChipWarning]:
        # The power-up before time 0 is ours: the host's file or test does not say how long ago VIN came.
        rises = reset.rises()
        powered = np.append(self._powered, rises[rises >= 0])
        self._powered = int(powered[-1])
        warnings = []
        for time, high in en:
            if high and self._early_fall and time - self._early_fall[0] < SHORTEST_STANDBY_LOW:
                detail = (
                    f"a pulse on EN began {format_time(self._early_fall[1])} after power came; "
                    f"a chip is sure to count it only from {format_time(LONGEST_POWER_ON_RESET)}"
                )
                warnings.append(ChipWarning(time, self._name, "tPOR", detail))
            self._early_fall = None
            if not high and 0 <= time < self._powered + LONGEST_POWER_ON_RESET:
                age = time - int(powered[powered.searchsorted(time, "right") - 1])
                if age < LONGEST_POWER_ON_RESET and reset.at(time):
                    self._early_fall = time, age
        return warnings

    def _starvation(self, pins: Window, parts: Parts) -> list[ChipWarning]:
        """The parts decide: a flag that a test raises by itself says nothing about a board."""
        if not self._starved and Mode.X2 not in pins["MODE"].levels:
            return []
        starved = Trace.combine(
            lambda mode, sink, flags: ((mode == Mode.X2) & (flags & sink != 0)).astype(int),
            pins["MODE"],
            pins["SINK"],
            feedback(pins, parts)["LOW_CURRENT"],
        )
        # New parts may have come with the window.
        changes = [(pins.start, starved.initial)] * (starved.initial != self._starved)
        self._starved = starved.final
        warnings = []
        for time, level in (*changes, *starved, (pins.end, None)):
            if self._starved_since is not None and (due := self._starved_since + LONGEST_MODE_HOLD) < time:
                detail = "an LED still lacks current in ×2, so it is dimmer than its level asks"
                warnings.append(ChipWarning(due, self._name, "starved", detail))
                self._starved_since = None
            if level is not None:
                self._starved_since = time if level else None
        return warnings
