"""Where a judge enters its measurements, and what they add up to."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from ledverif.models.units import format_time
from ledverif.models.window import Window
from ledverif.scoreboards.datasheet.observation import Observation
from ledverif.scoreboards.datasheet.requirement import Requirement, Verdict

_POINTS_KEPT = 200


@dataclass(frozen=True)
class Point:
    """One measurement beside its limits, for a plot."""

    time: int
    value: float
    low: float
    high: float


@dataclass(frozen=True)
class Breach:
    """The first thing seen that earned a requirement its verdict."""

    time: int
    detail: str
    run: str
    points: Sequence[Point] = ()
    """The measurements around it."""
    pins: Window | None = None
    """The pins around it. They are added after judging."""


@dataclass
class Finding:
    """All that was seen of one requirement."""

    requirement: Requirement
    verdict: Verdict = Verdict.UNSEEN
    count: int = 0
    least: float = np.inf
    most: float = -np.inf
    breach: Breach | None = None
    why_unseen: str = ""

    @property
    def measured(self) -> str:
        if self.breach:
            return self.breach.detail
        if self.verdict is Verdict.UNSEEN:
            return self.why_unseen or "nothing exercised it"
        times = "once" if self.count == 1 else f"{self.count:,} times"
        if self.least > self.most:
            return f"as allowed, {times}"
        return f"{format_range(self.least, self.most, self.requirement.unit)}, {times}"

    def absorb(self, other: Finding) -> None:
        if other.verdict > self.verdict:
            self.verdict, self.breach = other.verdict, other.breach
        self.count += other.count
        self.least, self.most = min(self.least, other.least), max(self.most, other.most)
        self.why_unseen = self.why_unseen or other.why_unseen


class Ledger:
    """The findings of one run, or of several that are merged. `run` names it in a breach."""

    def __init__(self, requirements: Iterable[Requirement], run: str = "") -> None:
        self.findings = {requirement.id: Finding(requirement) for requirement in requirements}
        self._run = run

    def within(
        self,
        requirement: Requirement,
        times: ArrayLike,
        values: ArrayLike,
        low: ArrayLike = -np.inf,
        high: ArrayLike = np.inf,
        *,
        error: ArrayLike = 0,
        what: str | Callable[[int], str] = "",
        breach: Verdict | None = None,
    ) -> None:
        """Hold measurements, each up to `error` off, to limits. Every argument may be an array.

        One passes if it is surely inside, and is a breach if it is surely outside. Else it tells nothing.
        `what` says what was measured, given its index. `breach` replaces the requirement's own.
        """
        at, value, low, high, error = np.broadcast_arrays(*np.atleast_1d(times, values, low, high, error))
        inside = (value - error >= low) & (value + error <= high)
        outside = (value + error < low) | (value - error > high)
        told = value[inside | outside]
        if not len(told):
            if len(value):
                self.unseen(requirement, "the capture is too coarse to tell")
            return
        finding = Finding(requirement, Verdict.PASS, len(told), float(told.min()), float(told.max()))
        if outside.any():
            first, unit = int(outside.argmax()), requirement.unit
            label = what(first) if callable(what) else what
            detail = f"{format_value(value[first], unit)}, not {format_range(low[first], high[first], unit)}"
            near = range(max(first - _POINTS_KEPT // 2, 0), min(first + _POINTS_KEPT // 2, len(value)))
            points = [Point(int(at[i]), float(value[i]), float(low[i]), float(high[i])) for i in near]
            finding.verdict = breach or requirement.breach
            finding.breach = Breach(
                int(at[first]), f"{label}: {detail}" if label else detail, self._run, points
            )
        self.findings[requirement.id].absorb(finding)

    def equal(
        self,
        requirement: Requirement,
        times: ArrayLike,
        values: ArrayLike,
        wanted: ArrayLike,
        *,
        what: str | Callable[[int], str] = "",
        breach: Verdict | None = None,
    ) -> None:
        """As `within`, for counts and codes that must be exact."""
        self.within(requirement, times, values, wanted, wanted, what=what, breach=breach)

    def holds(
        self, requirement: Requirement, time: int, met: bool, otherwise: str, breach: Verdict | None = None
    ) -> None:
        """One sight of a behaviour that is no number. `otherwise` says what was seen, if it was not met."""
        finding = Finding(requirement, Verdict.PASS, 1)
        if not met:
            finding.verdict = breach or requirement.breach
            finding.breach = Breach(int(time), otherwise, self._run)
        self.findings[requirement.id].absorb(finding)

    def unseen(self, requirement: Requirement, why: str) -> None:
        """Say why this run could not judge a requirement: a pin that is not wired, for one."""
        self.findings[requirement.id].absorb(Finding(requirement, why_unseen=why))

    def merge(self, other: Ledger) -> None:
        for name, finding in other.findings.items():
            self.findings[name].absorb(finding)


@dataclass(frozen=True)
class Judge:
    """One core's datasheets."""

    requirements: Callable[[str], Sequence[Requirement]]
    """Those of a part, given its name."""
    judge: Callable[[Observation, Ledger], None]
    probes: Sequence[str] = field(default_factory=tuple)
    """The real part's pins to capture, the most telling first."""


def format_value(value: float, unit: str) -> str:
    if unit == "ps":
        return format_time(round(value))
    if unit == "hex":
        return f"{int(value):02X}h"
    return f"{value:.6g} {unit}".rstrip()


def format_range(low: float, high: float, unit: str) -> str:
    if low == -np.inf:
        return f"at most {format_value(high, unit)}"
    if high == np.inf:
        return f"at least {format_value(low, unit)}"
    least, most = format_value(low, unit), format_value(high, unit)
    return least if least == most else f"{least.removesuffix(f' {unit}')} to {most}"
