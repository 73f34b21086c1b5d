"""Judges one observation: follows the host, then holds the outputs to what it asked for."""

from collections import Counter
from copy import copy

from ledverif.scoreboards.datasheet.ap4202 import cascade
from ledverif.scoreboards.datasheet.ap4202 import requirements as r
from ledverif.scoreboards.datasheet.ap4202.currents import judge_currents
from ledverif.scoreboards.datasheet.ap4202.figures import ADDRESS_PINS, CHANNELS, SCI_TIMING
from ledverif.scoreboards.datasheet.ap4202.frames import read_frames
from ledverif.scoreboards.datasheet.ap4202.levels import Due
from ledverif.scoreboards.datasheet.ap4202.light import judge_light
from ledverif.scoreboards.datasheet.ap4202.overcurrent import with_overloads
from ledverif.scoreboards.datasheet.ap4202.periods import judge_periods, pace_of, regular_cycles
from ledverif.scoreboards.datasheet.ap4202.protection import judge_vdc1, masked, with_supply
from ledverif.scoreboards.datasheet.ap4202.run import Run
from ledverif.scoreboards.datasheet.ap4202.rxd import judge_drive, judge_reads
from ledverif.scoreboards.datasheet.ap4202.sci import SciHost
from ledverif.scoreboards.datasheet.ap4202.straps import BUS_PINS, other_addresses, runs_of
from ledverif.scoreboards.datasheet.ledger import Finding, Ledger
from ledverif.scoreboards.datasheet.observation import Observation
from ledverif.scoreboards.datasheet.requirement import Verdict

_NEEDS = {
    "sci.": BUS_PINS,
    "cascade.": BUS_PINS,
    "sci.address": ADDRESS_PINS,
    "sci.read": ("RxD",),
    "sci.release": ("RxD_OE",),
    "sci.high_z": ("RxD_OE",),
    "cascade.so": ("RxD",),
    "cascade.clear": ("A3",),
    "cascade.enable": ("A4",),
    "supply.": ("UVLO",),
    "thermal.": ("TSD",),
    "thermal.vdc1": ("VDC1_EN",),
    "thermal.rxd": ("RxD_OE",),
    "overcurrent.": ("OVERLOAD", "DRSET"),
}
"""The pins without which requirements cannot be judged, by the start of their ids."""


def judge(seen: Observation, ledger: Ledger) -> None:
    for requirement in r.REQUIREMENTS:
        needed = [pin for start, pins in _NEEDS.items() if requirement.id.startswith(start) for pin in pins]
        if missing := [pin for pin in needed if not seen.has(pin)]:
            ledger.unseen(requirement, f"needs {', '.join(missing)}")
    judge_currents(seen, ledger)
    for run in runs_of(seen):
        ledger.merge(_best_reading(seen, run, ledger))


def _best_reading(seen: Observation, run: Run, ledger: Ledger) -> Ledger:
    """A chip that fails at the open address, or with Table 6's codes, may be sound with others."""
    best = _judge_run(seen, run, _blank(ledger))
    if not _tally(best)[Verdict.FAIL] or not run["SCIEN"].initial or not seen.has(*BUS_PINS):
        return best
    table8 = best.findings[r.CODES.id]
    if table8.verdict is Verdict.DIFFERS:
        other = _judge_run(seen, run, _blank(ledger), table8=True)
        if not _tally(other)[Verdict.FAIL]:
            other.findings[r.CODES.id] = table8
            return other
    for readdressed in other_addresses(seen, run):
        other = _judge_run(seen, readdressed, _blank(ledger))
        if _tally(other)[Verdict.FAIL] < _tally(best)[Verdict.FAIL] and _obeyed(other):
            best = other
    return best


def _blank(ledger: Ledger) -> Ledger:
    blank = copy(ledger)
    blank.findings = {requirement.id: Finding(requirement) for requirement in r.REQUIREMENTS}
    return blank


def _tally(ledger: Ledger) -> Counter[Verdict]:
    return Counter(finding.verdict for finding in ledger.findings.values())


def _obeyed(ledger: Ledger) -> bool:
    return Verdict.PASS in (ledger.findings[r.DUTY.id].verdict, ledger.findings[r.READ.id].verdict)


def _judge_run(seen: Observation, run: Run, ledger: Ledger, *, table8: bool = False) -> Ledger:
    pace = pace_of(run)
    judge_vdc1(run, pace, ledger)
    # A core with no SCIEN has no cascade to judge.
    followed = seen.has(*BUS_PINS) and (run["SCIEN"].initial or seen.has("SCIEN") or seen.captured)
    if followed and _can_follow(run):
        dues = (
            _follow_sci(run, ledger, table8=table8) if run["SCIEN"].initial else _follow_cascade(run, ledger)
        )
        for channel, name in enumerate(CHANNELS):
            if name in run:
                dues[channel] = with_overloads(run, channel, with_supply(run, dues[channel]), pace, ledger)
        judge_light(run, dues, pace, ledger)
    elif followed:
        for requirement in r.REQUIREMENTS:
            if requirement.id.startswith(("sci.", "cascade.", "pwm.")):
                ledger.unseen(requirement, "the capture is too coarse for the bus")
    if seen.captured and not any(ledger.findings[each.id].count for each in (r.PERIOD_SLOW, r.PERIOD_FAST)):
        for name in CHANNELS:
            if name in run:
                judge_periods(run, name, *regular_cycles(run[name], run.resolution), ledger)
    unwired = [] if seen.has(*ADDRESS_PINS) else [r.ADDRESS]
    unwired += [] if seen.has("PWMSET") or seen.captured else [r.PERIOD_SLOW, r.PERIOD_FAST]
    for requirement in unwired:
        if ledger.findings[requirement.id].verdict is Verdict.PASS:
            ledger.findings[requirement.id] = Finding(requirement, why_unseen="its strap is not wired")
    return ledger


def _can_follow(run: Run) -> bool:
    """If a whole command fits between two samples, only a host that is seen to be slow can be followed."""
    if run.resolution < 4 * SCI_TIMING.period:
        return True
    frames = read_frames(run)
    return bool(frames) and not any(frame.blurred or not len(frame.bits) for frame in frames[1:-1] or frames)


def _follow_sci(run: Run, ledger: Ledger, *, table8: bool) -> list[Due]:
    host = SciHost(run, read_frames(run), table8=table8)
    if "RxD" in run:
        judge_reads(run, host.reads, ledger)
    if "RxD_OE" in run:
        judge_drive(run, host, ledger)
    return host.memory.dues(run.end)


def _follow_cascade(run: Run, ledger: Ledger) -> list[Due]:
    chain = cascade.Chain(run)
    if "RxD" in run:
        cascade.judge_so(run, chain, ledger)
    return [masked(due, run["A4"], r.ENABLE) for due in cascade.light_due(run, chain)]
