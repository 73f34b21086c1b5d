"""Power-on, soft start and standby."""

import numpy as np

from ledverif.scoreboards.datasheet.ledger import Ledger
from ledverif.scoreboards.datasheet.requirement import Requirement
from ledverif.scoreboards.datasheet.sm8135b import requirements as required
from ledverif.scoreboards.datasheet.sm8135b.figures import (
    EN_HOLD_MAX,
    EN_HOLD_MIN,
    POWER_ON_RESET_MAX,
    POWER_ON_RESET_TYPICAL,
    SOFT_START_MAX,
    SOFT_START_MIN,
    over_oscillator_range,
)
from ledverif.scoreboards.datasheet.sm8135b.outputs import Outputs
from ledverif.scoreboards.datasheet.sm8135b.timeline import Phase, Timer, Wait


def judge(outputs: Outputs, ledger: Ledger) -> None:
    for requirement, phase in (
        (required.POWER_RESET, Phase.UNPOWERED),
        (required.STANDBY_OFF, Phase.STANDBY),
    ):
        outputs.judge_vout(ledger, requirement, outputs.during(phase))
        outputs.judge_light(ledger, requirement, outputs.during(phase))
    starting = outputs.during(Phase.WAKING, Phase.SOFT_START)
    outputs.judge_light(ledger, required.START_DARK, starting)
    outputs.judge_vout(ledger, required.START_MODE, starting)

    resets = waits_of(outputs, Timer.POWER_ON_RESET)
    judge_waits(outputs, ledger, required.POWER_TIME, resets, -np.inf, POWER_ON_RESET_MAX)
    # At time 0, the reset may have been over for a while.
    whole = [wait for wait in resets if wait.since and wait.answered]
    shortest = over_oscillator_range(POWER_ON_RESET_TYPICAL)[0]
    judge_waits(outputs, ledger, required.POWER_WAIT, whole, shortest, np.inf)
    starts = waits_of(outputs, Timer.SOFT_START)
    judge_waits(outputs, ledger, required.START_TIME, starts, SOFT_START_MIN, SOFT_START_MAX)
    holds = waits_of(outputs, Timer.EN_HOLD)
    judge_waits(outputs, ledger, required.STANDBY_HOLD, holds, EN_HOLD_MIN, EN_HOLD_MAX)


def waits_of(outputs: Outputs, timer: Timer) -> list[Wait]:
    return [wait for wait in outputs.timeline.waits if wait.timer is timer]


def judge_waits(
    outputs: Outputs, ledger: Ledger, requirement: Requirement, waits: list[Wait], low: float, high: float
) -> None:
    """A wait that was given up tells only if it was too long already."""
    told = [wait for wait in waits if wait.answered or wait.until - wait.since >= high]
    ledger.within(
        requirement,
        [wait.since for wait in told],
        [wait.until - wait.since + (not wait.answered) for wait in told],
        low,
        high,
        error=[outputs.pins.uncertainty(wait.pin) for wait in told],
        what=lambda i: f"on {told[i].pin}" if told[i].answered else f"nothing on {told[i].pin} after",
    )
