"""Each output beside what its phase and count allow, for all time. The topics charge stretches of it."""

from functools import cached_property

import numpy as np

from ledverif.models.trace import UNKNOWN, Trace, Values
from ledverif.scoreboards.datasheet.allowance import ANYTHING, Allowance, only, widened
from ledverif.scoreboards.datasheet.ledger import Ledger
from ledverif.scoreboards.datasheet.requirement import Requirement, Verdict
from ledverif.scoreboards.datasheet.sm8135b.figures import (
    COUNTS,
    CURRENT_SETTLED,
    FIRST_DARK_COUNT,
    MODE_NAMES,
    OFF,
    X1,
    X1_5,
    X2,
)
from ledverif.scoreboards.datasheet.sm8135b.pins import Pins, all_of, among, any_of, negated
from ledverif.scoreboards.datasheet.sm8135b.timeline import Phase, Timeline

LEVEL_NAMES = tuple(f"DATA{count + 1}" for count in range(COUNTS))
_OFF_PHASES = (Phase.UNPOWERED, Phase.STANDBY, Phase.OVERHEATED)
_ON = only(X1, X1_5, X2)
_MODES = {
    **dict.fromkeys(_OFF_PHASES, only(OFF)),
    **dict.fromkeys((Phase.LIGHTING, Phase.LIT, Phase.RECOVERING), _ON),
    Phase.WAKING: only(OFF, X1_5),
    Phase.SOFT_START: only(X1_5),
}


class Outputs:
    def __init__(self, pins: Pins, timeline: Timeline) -> None:
        self.pins = pins
        self.timeline = timeline
        self.lit_phase = self.during(Phase.LIT)
        self.bright_count = among(timeline.count, *range(FIRST_DARK_COUNT))
        self.dark_count = among(timeline.count, *range(FIRST_DARK_COUNT, COUNTS))
        self.shining = all_of(self.lit_phase, self.bright_count)
        """1 while the LEDs must be lit."""
        self.settled = negated(widened(negated(self.shining), CURRENT_SETTLED))
        """1 while they must also have reached their current."""
        self.rewired = self.since(pins.grounded.times)
        """1 from when the host adds or removes an LED, which it must not do, to the next start."""

    def during(self, *phases: Phase) -> Trace:
        return among(self.timeline.phase, *phases)

    def since(self, events: Values, until: Values | None = None) -> Trace:
        """1 from each event to the next start from standby, or to the next of `until` if that is sooner."""
        ends = [enabling.start for enabling in self.timeline.enablings if enabling.from_standby]
        ends += [] if until is None else until.tolist()
        times = np.append(np.array(ends, np.int64), events)
        order = times.argsort(kind="stable")
        return Trace.of(0, times[order], order >= len(ends))

    def judge_light(
        self, ledger: Ledger, requirement: Requirement, during: Trace, breach: Verdict | None = None
    ) -> None:
        """Of the channels that have an LED."""
        for name, channel in self.channels.items():
            fitted = negated(self.pins.is_grounded(name))
            channel.enter(ledger, requirement, all_of(during, fitted), breach)

    def judge_vout(self, ledger: Ledger, requirement: Requirement, during: Trace) -> None:
        """By MODE, or else by the pump."""
        if vout := self._mode or self._pump_by_phase:
            vout.enter(ledger, requirement, during)

    def judge_mode(self, ledger: Ledger, requirement: Requirement, during: Trace) -> None:
        if self._mode:
            self._mode.enter(ledger, requirement, during)

    def judge_level(self, ledger: Ledger, requirement: Requirement, during: Trace) -> None:
        """A real part shows its counter only in a settled light, so elsewhere a core can only differ."""
        if self._level:
            shown = any_of((self.settled, all_of(self.lit_phase, self.dark_count)))
            self._level.enter(ledger, requirement, all_of(during, shown))
            self._level.enter(ledger, requirement, all_of(during, negated(shown)), Verdict.DIFFERS)
        for level in self._levels_by_current:
            level.enter(ledger, requirement, all_of(during, self.settled))

    def pump_beside(self, modes: Trace) -> Allowance | None:
        """The pump, beside the sets of modes that it may be in."""
        if self.pins.pumping is None:
            return None
        allowed = modes.map(lambda sets: (sets & only(OFF, X1) != 0) + 2 * (sets & only(X1_5, X2) != 0))
        allowed = allowed.map(lambda sets: np.where(sets == only(0, 1), ANYTHING, sets))
        return Allowance("PUMP", ("still", "running"), self.pins.pumping, allowed, self.pins.deadlines)

    def levels_allowed(self, count: Trace) -> Trace:
        def allowed(phase: Values, count: Values) -> Values:
            counted = np.where((count == UNKNOWN) | (phase == Phase.UNSURE), ANYTHING, 1 << count % COUNTS)
            cleared = np.isin(phase, (Phase.UNPOWERED, Phase.STANDBY))
            return np.where(cleared, only(0), counted | (phase == Phase.STOPPING))

        return Trace.combine(allowed, self.timeline.phase, count)

    @cached_property
    def channels(self) -> dict[str, Allowance]:
        def allowed(
            phase: Values, shining: Values, dark: Values, grounded: Values, rewired: Values
        ) -> Values:
            off = np.isin(phase, (*_OFF_PHASES, Phase.WAKING, Phase.SOFT_START))
            unsure = (phase == Phase.UNSURE) | (rewired != 0)
            choices = [off, unsure, (dark | grounded) != 0, shining != 0]
            return np.select(choices, [only(0), ANYTHING, only(0), only(1)], ANYTHING)

        def allowed_to(name: str) -> Trace:
            state = (self.timeline.phase, self.shining, self.dark_count)
            return Trace.combine(allowed, *state, self.pins.is_grounded(name), self.rewired)

        return {
            name: Allowance(name, ("dark", "lit"), pin, allowed_to(name), self.pins.deadlines)
            for name, pin in self.pins.channels.items()
        }

    @cached_property
    def _modes_allowed(self) -> Trace:
        by_phase = np.array([_MODES.get(phase, ANYTHING) for phase in Phase])
        return self.timeline.phase.map(lambda phase: by_phase[phase])

    @cached_property
    def _mode(self) -> Allowance | None:
        if self.pins.mode is None:
            return None
        return Allowance("MODE", MODE_NAMES, self.pins.mode, self._modes_allowed, self.pins.deadlines)

    @cached_property
    def _pump_by_phase(self) -> Allowance | None:
        return self.pump_beside(self._modes_allowed)

    @cached_property
    def _level(self) -> Allowance | None:
        if self.pins.level is None:
            return None
        allowed = self.levels_allowed(self.timeline.count)
        return Allowance("LEVEL", LEVEL_NAMES, self.pins.level, allowed, self.pins.deadlines)

    @cached_property
    def full_current(self) -> float:
        """In mA."""
        return 2400e3 / self.pins.observation.parts.get("rset", 120e3)

    @cached_property
    def _levels_by_current(self) -> list[Allowance]:
        """For each channel with a current of its own, the level that is nearest to that current."""

        def nearest(current: Values) -> Values:
            steps = 2 * np.log2(self.full_current / np.maximum(current, 1e-9))
            levels: Values = np.clip(np.rint(steps), 0, COUNTS - 1).astype(np.int64)
            return levels

        def allowed(sets: Values, settled: Values, grounded: Values) -> Values:
            return np.where((settled != 0) & (grounded == 0), sets, ANYTHING)

        levels = self.levels_allowed(self.timeline.count)
        return [
            Allowance(
                f"{name}'s current",
                LEVEL_NAMES,
                current.map(nearest),
                Trace.combine(allowed, levels, self.settled, self.pins.is_grounded(name)),
                self.pins.deadlines,
            )
            for name, current in self.pins.observation.currents.items()
        ]
