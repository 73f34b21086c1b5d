"""The fixed currents, for a core that gives its own."""

import numpy as np

from ledverif.models.trace import Trace
from ledverif.scoreboards.datasheet.ap4202 import requirements as r
from ledverif.scoreboards.datasheet.ap4202.figures import CHANNELS
from ledverif.scoreboards.datasheet.ledger import Ledger
from ledverif.scoreboards.datasheet.observation import Observation
from ledverif.scoreboards.datasheet.requirement import Verdict

_TEST_RISET = 33.3e3
_ACCURACY = {15: 0.07, 30: 0.065}
"""By the current in mA. For others the datasheet gives only an approximate formula."""
_MISMATCH = 4


def judge_currents(seen: Observation, ledger: Ledger) -> None:
    for requirement in (r.CURRENT, r.MISMATCH):
        ledger.unseen(requirement, "resistors set the currents: only a core with --current shows them")
    fixed = seen.pins.get("DRSET", Trace.constant(1))
    for colour in "RGB":
        riset = seen.parts.get(f"riset_{colour.lower()}") or seen.parts.get("riset") or _TEST_RISET
        typical, means = 1e6 / riset, []
        accuracy = _ACCURACY.get(round(typical))
        limits = typical * (1 - (accuracy or 0.07)), typical * (1 + (accuracy or 0.07))
        for name in CHANNELS:
            if name[3] == colour and name in seen.currents and name in seen.pins:
                times = seen.pins[name].rises()
                times = times[fixed.at(times) == 1]
                values = seen.currents[name].at(times)
                verdict = None if accuracy else Verdict.DIFFERS
                ledger.within(r.CURRENT, times, values, *limits, what=name, breach=verdict)
                means += [float(np.mean(values))] if len(times) else []
        if len(means) > 1 and max(means) > 0:
            spread = 100 * (max(means) - min(means)) / (max(means) + min(means))
            ledger.within(r.MISMATCH, 0, spread, high=_MISMATCH, what=f"LED{colour}0 to LED{colour}2")
