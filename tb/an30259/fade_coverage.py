"""Coverage of the fades, read off the widths of the pulses on the LED pins."""

from __future__ import annotations

from dataclasses import dataclass, field
from itertools import groupby

import numpy as np

from ledverif.models.an30259.fade import DOWN, PERIOD, UP, Plan
from ledverif.models.an30259.registers import ChannelCodes
from ledverif.models.trace import Trace
from ledverif.scoreboards.coverage import Coverage, Point
from ledverif.tb.an30259.bench import AT_ONCE, PWM_PERIOD, TICK, duties, period_start

LEDS, CODES, SLOPES = (1, 2, 3), range(16), (1, 2, 3, 4)
PHASES = ("delay", "constant", "slope 1", "slope 2", "top", "slope 3", "slope 4", "bottom")
SETTINGS = tuple(name for name in ChannelCodes._fields if name != "on")


@dataclass
class Lit:
    """What one channel has shown since its ON bit rose."""

    led: int
    on: int
    codes: ChannelCodes
    plan: Plan
    gate: Trace = field(default_factory=lambda: Trace.constant(0))
    """The pin, from the first period that is not yet in `runs`."""
    periods: int = 0
    runs: list[tuple[int, int]] = field(default_factory=list)
    """The latest duties, each with its first period."""
    steady_since: int = 0
    """The first period that is sure to follow `codes`."""

    def slope(self, duty: int, direction: int) -> int:
        """Which slope leads away from this duty."""
        middle = self.plan.halves[UP].slopes[0][0]
        return 1 + (duty >= middle) if direction == UP else 3 + (duty <= middle)

    def phase(self) -> str | None:
        """Where the fade is, if the last two duties tell."""
        if self.periods < self.plan.delay and not any(duty for duty, _ in self.runs):
            return "delay"
        if self.runs and self.runs[-1][0] == PERIOD:
            return "constant"
        if len(self.runs) < 2 or self.runs[-2][1] < self.steady_since:
            return None
        duty, direction = self.runs[-1][0], self.runs[-1][0] - self.runs[-2][0]
        if direction not in (UP, DOWN):
            return None
        ends = {self.plan.max: "top", self.plan.min: "bottom"}
        return ends.get(duty, f"slope {self.slope(duty, direction)}")


class FadeCoverage(Coverage):
    duty = Point("Each duty out of 128, on each channel", led=LEDS, duty=range(PERIOD + 1))
    duty_code = Point(
        "Each duty code, shown as a duty",
        field=("min", "mid", "max"),
        code=CODES,
        impossible={"MIN must be below MID": lambda field, code: (field, code) == ("min", 15)},
    )
    order = Point("The order of the duty codes", min_to_mid="<=>", mid_to_max="<=>")
    floor = Point("All three duty codes, resting at MIN", led=LEDS, min=CODES, mid=CODES, max=CODES)
    step = Point("A whole step of each slope, at each step time", led=LEDS, slope=SLOPES, code=CODES)
    total = Point("A whole cycle with each total time", led=LEDS, field=("tt1", "tt2"), code=CODES)
    delay = Point("A whole delay of each length", led=LEDS, dlysel=(0, 1), slope_mode=(0, 1), code=CODES)
    run_out = Point("The total time runs out in each slope", led=LEDS, slope=SLOPES)
    rewrite = Point("A changed setting × the phase of the fade", setting=("off", *SETTINGS), phase=PHASES)
    rewrite_tick = Point("A changed setting × the tick of the PWM period", tick=range(PERIOD))

    def follow(self, lit: Lit, gate: Trace, end: int) -> None:
        """Take in more of a channel's pin, up to `end`."""
        lit.gate = Trace.join([lit.gate, gate])
        first = lit.periods
        count = int((end - lit.on - AT_ONCE) // PWM_PERIOD) - first
        if count <= 0:
            return
        for duty, run in groupby(duties(lit.gate, period_start(lit.on, first), count)):
            if not lit.runs or duty != lit.runs[-1][0]:
                lit.runs = [*lit.runs[-2:], (duty, lit.periods)]
                self._new_duty(lit)
            lit.periods += len(list(run))
        lit.gate = lit.gate.between(period_start(lit.on, lit.periods), end)
        codes = lit.codes
        if (
            codes.slope
            and not (codes.tt1 or codes.tt2)
            and lit.periods > max(lit.steady_since, lit.plan.delay)
        ):
            self.hit(self.floor, lit.led, codes.min, codes.mid, codes.max)
        cycle_end = lit.plan.delay + lit.plan.halves[UP].total + lit.plan.halves[DOWN].total
        if lit.codes.slope and not lit.steady_since and first <= cycle_end < lit.periods:
            self.hit(self.total, lit.led, "tt1", lit.codes.tt1)
            self.hit(self.total, lit.led, "tt2", lit.codes.tt2)

    def rewritten(self, lit: Lit, time: int, codes: ChannelCodes) -> None:
        """A write changes the codes of a channel that is on."""
        changed = [name for name in SETTINGS if getattr(codes, name) != getattr(lit.codes, name)]
        if phase := lit.phase():
            for setting in changed if codes.on else ["off"]:
                self.hit(self.rewrite, setting, phase)
        self.hit(self.rewrite_tick, int((time - lit.on) // TICK) % PERIOD)
        lit.codes, lit.plan = codes, Plan.of(codes, self.setup.parameters)
        lit.steady_since = lit.periods + 3

    def _new_duty(self, lit: Lit) -> None:
        (duty, start), codes, plan = lit.runs[-1], lit.codes, lit.plan
        self.hit(self.duty, lit.led, duty)
        if duty and not lit.steady_since and start == plan.delay:
            self.hit(self.delay, lit.led, codes.dlysel, codes.slope, codes.delay)
        if not codes.slope or start < max(lit.steady_since, plan.delay):
            return
        self.hit(self.order, _order(codes.min, codes.mid), _order(codes.mid, codes.max))
        table = {"min": 8 * codes.min, "mid": codes.mid and 8 * codes.mid + 7, "max": 8 * codes.max + 7}
        for name in (
            name for name, value in table.items() if value == duty and (name, value) != ("min", 120)
        ):
            self.hit(self.duty_code, name, getattr(codes, name))
        if len(lit.runs) < 3 or lit.runs[0][1] < max(lit.steady_since, plan.delay):
            return
        (earlier, _), (last, _) = lit.runs[:2]
        if (direction := last - earlier) in (UP, DOWN):
            slope = lit.slope(last, direction)
            if duty - last == direction:
                self.hit(self.step, lit.led, slope, getattr(codes, f"dt{slope}"))
            elif abs(duty - last) > 1 and plan.min < last < plan.max:
                self.hit(self.run_out, lit.led, slope)


def _order(first: int, second: int) -> str:
    return "<=>"[np.sign(first - second) + 1]
