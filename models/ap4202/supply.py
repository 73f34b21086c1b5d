"""What a host must not do while the AP4202's supply is down, or has only just come back."""

from __future__ import annotations

import numpy as np

from ledverif.models.ap4202.sci import Warn
from ledverif.models.clock import NEVER
from ledverif.models.units import MS, format_time
from ledverif.models.window import Window

BOOT_TIME = 3 * MS
"""t1 and t2 of Table 12."""


def check_supply_down(pins: Window, warn: Warn) -> None:
    """A warning for each command that ends in under-voltage or thermal shutdown (note 21)."""
    uvlo, tsd = pins["UVLO"], pins["TSD"]
    if len(pins["CSB"]) and (uvlo.initial or tsd.initial or len(uvlo) or len(tsd)):
        ends = pins["CSB"].rises()
        for time in ends[uvlo.before(ends) | tsd.before(ends) != 0].tolist():
            warn(time, "supply-down", "CSB/LAT rose in under-voltage or thermal shutdown")


class Dips:
    """After a dip of the supply, t1 and t2 apply again (note 18). Each dip earns one warning at most."""

    def __init__(self, warn: Warn) -> None:
        self._warn = warn
        self._unused: list[int] = []
        """When the last dip ended, if the bus has been still since."""

    def advance(self, pins: Window) -> None:
        if not self._unused and not len(pins["UVLO"]):
            return
        recoveries = self._unused + pins["UVLO"].falls().tolist()
        uses = np.append(np.union1d(pins["SCK"].rises(), pins["CSB"].rises()), NEVER)
        # A use of the bus is held against the latest dip before it.
        latest = dict(zip(uses[uses.searchsorted(recoveries, "right")].tolist(), recoveries, strict=True))
        self._unused = [latest.pop(NEVER)] if NEVER in latest else []
        for time, recovery in latest.items():
            if time < recovery + BOOT_TIME:
                after = format_time(time - recovery)
                self._warn(time, "too-early", f"the bus was used {after} after a supply dip; wait for 3 ms")
