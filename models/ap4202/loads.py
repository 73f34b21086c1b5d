"""The limits on the AP4202's LEDs that hold in only one of DRSET's two modes (section 9)."""

from collections.abc import Iterator

import numpy as np

from ledverif.models.ap4202.parts import PARTS, constant_current, open_drain_current
from ledverif.models.chip import Parts
from ledverif.models.warning import ChipWarning
from ledverif.models.window import Window

_LEAST_VOLTS_AT_MA = {15.0: 0.5, 50.0: 1.4}


class Loads:
    """See `ledverif.models.chip.Watcher`. Each warning is given once, when DRSET first chooses its mode."""

    def __init__(self, name: str) -> None:
        self._name = name
        self._given: set[str] = set()

    def feed(self, pins: Window, parts: Parts) -> list[ChipWarning]:
        drset, warnings = pins["DRSET"], []
        for mode, rule, detail in _broken_limits({**PARTS, **parts}):
            times = np.append(pins.start, drset.times)[drset.levels == mode]
            if len(times) and pins.end > 0 and detail not in self._given:
                self._given.add(detail)
                warnings.append(ChipWarning(max(int(times[0]), 0), self._name, rule, detail))
        return warnings


def _broken_limits(parts: Parts) -> Iterator[tuple[int, str, str]]:
    """Each with the level of DRSET at which it matters."""
    if (current := open_drain_current(parts)) > 100:
        yield 0, "open-drain-current", f"with DRSET low a channel sinks {current:.1f} mA, of 100 at most"
    current = max(constant_current(parts, colour) for colour in "RGB")
    needed = np.interp(current, list(_LEAST_VOLTS_AT_MA), list(_LEAST_VOLTS_AT_MA.values()))
    if (volts := round(parts["vled"] - parts["vf"], 6)) < needed:
        yield 1, "headroom", f"a lit pin has {volts:g} V, and needs {needed:.2f} V to sink {current:.1f} mA"
