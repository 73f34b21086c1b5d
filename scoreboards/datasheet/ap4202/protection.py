"""What darkens the channels whatever their levels: under-voltage, overheating and ENB."""

import numpy as np

from ledverif.models.trace import UNKNOWN, Trace
from ledverif.scoreboards.datasheet.ap4202 import requirements as r
from ledverif.scoreboards.datasheet.ap4202.figures import START_UP
from ledverif.scoreboards.datasheet.ap4202.levels import Due, Level, grounds_of
from ledverif.scoreboards.datasheet.ap4202.periods import Pace
from ledverif.scoreboards.datasheet.ap4202.run import Run
from ledverif.scoreboards.datasheet.ledger import Ledger
from ledverif.scoreboards.datasheet.requirement import Requirement, Verdict


def masked(due: Due, mask: Trace, requirement: Requirement) -> Due:
    """Dark while `mask` is high. A channel that was dark already proves nothing."""
    grounds = grounds_of(requirement)
    return Due(
        Trace.combine(lambda on, level: np.where(on, 0, level), mask, due.levels),
        Trace.combine(
            lambda on, n, old: np.where(on & (n != 0), grounds, old), mask, due.levels, due.grounds
        ),
    )


def with_supply(run: Run, due: Due) -> Due:
    faults = (("UVLO", r.SUPPLY_OFF, r.SUPPLY_BACK), ("TSD", r.HEAT_OFF, r.HEAT_BACK))
    for pin, _, recovery in faults:
        for end in run[pin].falls().tolist():
            if due.levels.at(end):
                due = due.during(end, end + START_UP, Level(UNKNOWN))
            changes = [*due.levels.between(end + START_UP + 1, run.end).times.tolist(), run.end, run.end]
            due = due.testing(changes[0], changes[1], recovery)
    for pin, shutdown, _ in faults:
        due = masked(due, run[pin], shutdown)
    return due


def judge_vdc1(run: Run, pace: Pace, ledger: Ledger) -> None:
    """VDC1 goes off with the heat, and RxD with it, which it feeds."""
    hot = [(start + pace.grace, end) for start, end in run.spans(run["TSD"]) if end > start + pace.grace]
    if "VDC1_EN" in run:
        for start, end in hot:
            _judge_flat(run["VDC1_EN"], start, end, 0, ledger, "VDC1 is on while overheated")
        edges = [run.start, *(time for span in sorted(run.outages()) for time in span), run.end]
        for start, end in zip(np.maximum.accumulate(edges[0::2]), edges[1::2], strict=True):
            if start < end and (hot or not run["VDC1_EN"].between(start, end).levels.all()):
                _judge_flat(run["VDC1_EN"], start, end, 1, ledger, "VDC1 is off, but the chip is cool")
    if "RxD_OE" in run and "RxD" in run:
        for start, end in hot:
            driven = run["RxD_OE"].between(start, end)
            high = Trace.combine(np.minimum, driven, run["RxD"].between(start, end))
            # A pin with no supply cannot be high. Whether it floats or sinks is not said.
            for trace, level, verdict in ((driven, "", Verdict.DIFFERS), (high, " high", Verdict.FAIL)):
                time = start if trace.initial or not len(trace) else trace.times[0]
                if trace.levels.any() or len(run["SCK"].between(start, end)):
                    detail = f"RxD is driven{level} while overheated"
                    ledger.holds(r.HEAT_RXD, time, not trace.levels.any(), detail, verdict)


def _judge_flat(trace: Trace, start: int, end: int, level: int, ledger: Ledger, otherwise: str) -> None:
    part = trace.between(start, end)
    time = part.times[0] if part.initial == level and len(part) else start
    ledger.holds(r.HEAT_VDC1, time, part == Trace.constant(level), otherwise)
