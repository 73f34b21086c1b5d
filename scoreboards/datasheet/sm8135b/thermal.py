"""Thermal shutdown."""

import numpy as np

from ledverif.scoreboards.datasheet.allowance import ANYTHING, Allowance, ever, only
from ledverif.scoreboards.datasheet.ledger import Ledger
from ledverif.scoreboards.datasheet.requirement import Verdict
from ledverif.scoreboards.datasheet.sm8135b import requirements as required
from ledverif.scoreboards.datasheet.sm8135b.dimming import judge_count_after
from ledverif.scoreboards.datasheet.sm8135b.figures import (
    FIRST_DARK_COUNT,
    MODE_NAMES,
    POWER_ON_RESET_MAX,
    SOFT_START_MAX,
    SOFT_START_MIN,
    X1_5,
)
from ledverif.scoreboards.datasheet.sm8135b.heat import Heat
from ledverif.scoreboards.datasheet.sm8135b.outputs import LEVEL_NAMES, Outputs
from ledverif.scoreboards.datasheet.sm8135b.pins import all_of, among, negated
from ledverif.scoreboards.datasheet.sm8135b.power import judge_waits, waits_of
from ledverif.scoreboards.datasheet.sm8135b.timeline import Phase, Timer


def judge(outputs: Outputs, ledger: Ledger) -> None:
    if not outputs.pins.observation.has("ABOVE_170"):
        return
    _judge_shutdown(outputs, ledger)
    _judge_recovery(outputs, ledger)
    _judge_counter(outputs, ledger)
    _judge_restarts(outputs, ledger)


def _judge_shutdown(outputs: Outputs, ledger: Ledger) -> None:
    # A sink that stays on passes no current, if VOUT is known to be off.
    breach = None if outputs.pins.mode is None else Verdict.DIFFERS
    for requirement, heat in (
        (required.THERMAL_SHUTDOWN, Heat.HOT),
        (required.THERMAL_HYSTERESIS, Heat.COOLING),
    ):
        stopped = all_of(outputs.during(Phase.OVERHEATED), among(outputs.timeline.heat, heat))
        outputs.judge_vout(ledger, requirement, stopped)
        outputs.judge_light(ledger, requirement, stopped, breach)
    warm = all_of(outputs.shining, outputs.pins.input("ABOVE_150"))
    outputs.judge_mode(ledger, required.THERMAL_THRESHOLD, warm)
    outputs.judge_light(ledger, required.THERMAL_THRESHOLD, warm)


def _judge_recovery(outputs: Outputs, ledger: Ledger) -> None:
    pins, recovering = outputs.pins, outputs.during(Phase.RECOVERING)
    recovered = all_of(outputs.since(recovering.rises(), pins.input("EN").falls()), outputs.bright_count)
    outputs.judge_mode(ledger, required.THERMAL_RECOVERY, all_of(recovered, recovering))
    outputs.judge_mode(ledger, required.THERMAL_RECOVERY, all_of(recovered, outputs.lit_phase))
    outputs.judge_light(ledger, required.THERMAL_RECOVERY, all_of(recovered, outputs.lit_phase))
    waits = waits_of(outputs, Timer.RECOVERY)
    judge_waits(outputs, ledger, required.THERMAL_SOFT_START, waits, SOFT_START_MIN, SOFT_START_MAX)
    if pins.mode is not None:
        due = all_of(recovering, outputs.bright_count).map(lambda now: np.where(now, only(X1_5), ANYTHING))
        mode = Allowance("MODE", MODE_NAMES, pins.mode, due, pins.deadlines)
        mode.enter(ledger, required.THERMAL_SOFT_START, recovering)


def _judge_counter(outputs: Outputs, ledger: Ledger) -> None:
    pins, timeline = outputs.pins, outputs.timeline
    recoveries = outputs.during(Phase.RECOVERING).rises()
    kept = timeline.count.at(recoveries)
    judge_count_after(
        outputs, ledger, required.THERMAL_LEVEL, recoveries[kept > 0], recoveries[kept >= FIRST_DARK_COUNT]
    )
    dimmed = timeline.count.map(lambda count: count > 0)
    outputs.judge_level(ledger, required.THERMAL_LEVEL, all_of(dimmed, outputs.during(Phase.OVERHEATED)))
    if pins.level is not None:
        allowed = outputs.levels_allowed(timeline.count_by_our_reading)
        in_doubt = timeline.count.map(lambda count: count < 0)
        level = Allowance("LEVEL", LEVEL_NAMES, pins.level, allowed, pins.deadlines)
        awake = negated(outputs.during(Phase.STANDBY, Phase.UNPOWERED))
        level.enter(ledger, required.THERMAL_PULSES, all_of(in_doubt, awake))


def _judge_restarts(outputs: Outputs, ledger: Ledger) -> None:
    """Starts from standby with a die that has overheated, and is not yet under 150 °C."""
    pins, other_heat = outputs.pins, negated(among(outputs.timeline.heat, Heat.COOLING))
    running = pins.mode if pins.light is None else pins.light
    for enabling in outputs.timeline.enablings:
        due = enabling.start + POWER_ON_RESET_MAX + SOFT_START_MAX
        watched = due < min(enabling.end, *enabling.falls[:1], pins.end) and enabling.from_standby
        if running is not None and watched and not ever(other_heat, enabling.start, due):
            ledger.holds(required.THERMAL_STANDBY, due, running.at(due) != 0, "the chip stayed shut down")
