"""Outputs that are lit with less than the least recommended current."""

import numpy as np

from ledverif.models.chip import Parts
from ledverif.models.tb62718af.analog import LEAST_MA, PARTS, current_ma
from ledverif.models.tb62718af.pins import CHANNELS, DAC4_PINS
from ledverif.models.warning import ChipWarning
from ledverif.models.window import Window

_SHARED_CODES = "DAC1", "DAC2", "DAC3"
_DAC4_LSBS = np.array([0, 6, 12, 18])


class LowCurrentWatcher:
    """Warns once for each such current, as a panel lights the same outputs thousands of times a second."""

    def __init__(self, name: str) -> None:
        self._name = name
        self._told: set[float] = set()

    def feed(self, pins: Window, parts: Parts) -> list[ChipWarning]:
        out = pins["OUT"]
        if not (out.initial or len(out)):
            return []
        settings = np.unique(
            np.concatenate([[pins.start], *(pins[pin].times for pin in (*_SHARED_CODES, *DAC4_PINS))])
        )
        dac4 = np.hstack([pins[pin].at(settings)[:, None] >> _DAC4_LSBS & 63 for pin in DAC4_PINS])
        dac1, dac2, dac3 = (pins[pin].at(settings)[:, None] for pin in _SHARED_CODES)
        # Rounded as the datasheet's figures are: its setting 3b, of 5.0 mA, works out at 4.99.
        milliamps = current_ma(dac1, dac2, dac3, dac4, rext=parts.get("rext", PARTS["rext"])).round(1)
        weak = (milliamps < LEAST_MA) @ (1 << np.arange(16))
        if not weak.any():
            return []

        times = np.union1d(settings, out.times)
        rows = settings.searchsorted(times, "right") - 1
        instants, outputs = np.nonzero((out.at(times) & weak[rows])[:, None] >> np.arange(16) & 1)
        levels, firsts = np.unique(milliamps[rows[instants], outputs], return_index=True)
        warnings = [
            self._warning(int(times[instants[first]]), CHANNELS[outputs[first]], level)
            for level, first in zip(levels.tolist(), firsts, strict=True)
            if level not in self._told
        ]
        self._told.update(levels.tolist())
        return warnings

    def _warning(self, time: int, channel: str, milliamps: float) -> ChipWarning:
        detail = f"{channel} is lit with {milliamps} mA, under the recommended {LEAST_MA} mA"
        return ChipWarning(time, self._name, "low-current", detail)
