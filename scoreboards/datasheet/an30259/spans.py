"""Stretches of time through which the host asks one thing of an output, and the check of a steady level."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from enum import Enum, auto
from typing import Generic, TypeVar

import numpy as np

from ledverif.models.trace import Trace
from ledverif.models.units import format_time
from ledverif.scoreboards.datasheet.an30259 import requirements as asks
from ledverif.scoreboards.datasheet.an30259.figures import (
    LONGEST_PERIOD,
    NEVER_SHOWN,
    SEL,
    SHOW_TICKS,
    SHOW_TIME,
)
from ledverif.scoreboards.datasheet.an30259.registers import Setting
from ledverif.scoreboards.datasheet.ledger import Ledger
from ledverif.scoreboards.datasheet.observation import Observation
from ledverif.scoreboards.datasheet.requirement import Requirement, Verdict

Asked = TypeVar("Asked")


class PinMode(Enum):
    """What SEL makes of CLKPWM."""

    OFF = auto()
    GATE = auto()
    CLOCK_INPUT = auto()
    CLOCK_OUTPUT = auto()


def pin_mode(setting: Setting) -> PinMode | None:
    sel = setting.values[SEL]
    if sel is None:
        return None
    if not sel & 0x20:
        return PinMode.OFF
    if sel & 0x08:
        return PinMode.GATE
    return PinMode.CLOCK_OUTPUT if sel & 0x10 else PinMode.CLOCK_INPUT


@dataclass(frozen=True)
class Span(Generic[Asked]):
    """An output may change from `since`, should have by `due`, and is then judged up to `end`."""

    asked: Asked
    since: int
    due: int
    end: int
    written: bool


class History:
    """The registers' settings, each with the time by which it should show."""

    def __init__(self, seen: Observation, settings: Sequence[Setting]) -> None:
        self._settings, self._end = settings, seen.end
        clocked = [pin_mode(setting) is PinMode.CLOCK_INPUT for setting in settings]
        done = np.array([setting.done for setting in settings])
        due = np.where(done > 0, done + SHOW_TIME, 0)
        if any(clocked):
            slow = due + NEVER_SHOWN
            if seen.has("CLKPWM"):
                ticks = seen.ticks("CLKPWM")
                slow = np.maximum(due, ticks.time_of(ticks.first_after(done) + SHOW_TICKS))
            due = np.where(clocked, slow, due)
        self._due: list[int] = np.minimum.accumulate(due[::-1])[::-1].tolist()

    def spans(self, ask: Callable[[Setting], Asked]) -> list[Span[Asked]]:
        """A span for each change in what `ask` makes of the registers."""
        spans: list[Span[Asked]] = []
        for setting, due in zip(self._settings, self._due, strict=True):
            asked = ask(setting)
            if spans and spans[-1].asked == asked:
                continue
            if spans:
                spans[-1] = replace(spans[-1], end=setting.since)
            spans.append(Span(asked, setting.since, due, self._end, setting.written))
        return spans


def hold_steady(
    ledger: Ledger, requirement: Requirement, wrong: Trace, span: Span[Asked], what: str, may_lag: bool = True
) -> None:
    """`wrong` must be 0 from when the span is due. If it only gets there late, the write's latency differs.

    Without `may_lag`, what is wrong is no leftover of an earlier setting.
    """
    if span.due >= span.end:
        return
    part = wrong.between(span.due, span.end)
    if not part.initial and not len(part):
        ledger.holds(requirement, span.due, True, "")
        if span.written and span.due:
            ledger.holds(asks.LATENCY, span.due, True, "")
        return
    starts = np.append([span.due] * part.initial, part.rises()).astype(np.int64)
    ends = np.append(part.falls(), [span.end] * part.final).astype(np.int64)
    # A leftover may be a train of pulses, so short breaks do not end it.
    fresh = starts - np.append(span.since, ends[:-1]) > 2 * LONGEST_PERIOD
    fresh[0] = not wrong.between(starts[0] - 2 * LONGEST_PERIOD, starts[0]).levels.any()
    never = span.end - ends[-1] < 2 * LONGEST_PERIOD and span.end - span.due > NEVER_SHOWN
    if fresh.any() or never or not may_lag or not span.due:
        ledger.holds(requirement, starts[fresh.argmax()], False, what)
    else:
        ledger.holds(asks.LATENCY, span.due, False, f"{what}, {format_time(ends[-1] - span.due)} too long")


@contextmanager
def in_doubt(ledger: Ledger, instead: Requirement | None = None) -> Iterator[Ledger]:
    """A ledger for checks that rest on a guess. They can only differ, under `instead` if it is given."""
    draft = Ledger(finding.requirement for finding in ledger.findings.values())
    yield draft
    for finding in draft.findings.values():
        requirement = instead or finding.requirement
        if finding.breach:
            ledger.holds(requirement, finding.breach.time, False, finding.breach.detail, Verdict.DIFFERS)
        elif instead is None:
            ledger.findings[requirement.id].absorb(finding)
        elif finding.verdict is Verdict.PASS:
            ledger.holds(instead, 0, True, "")
