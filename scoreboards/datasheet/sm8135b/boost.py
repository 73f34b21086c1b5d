"""The steps up from ×1 to ×2, and the holds that delay them."""

import numpy as np

from ledverif.models.units import format_time
from ledverif.scoreboards.datasheet.allowance import ever, stretches, widened
from ledverif.scoreboards.datasheet.ledger import Ledger
from ledverif.scoreboards.datasheet.requirement import Verdict
from ledverif.scoreboards.datasheet.sm8135b import requirements as required
from ledverif.scoreboards.datasheet.sm8135b.dwells import Dwells, dwells_of
from ledverif.scoreboards.datasheet.sm8135b.figures import (
    MODE_HOLD_MAX,
    MODE_HOLD_MIN,
    MODE_NAMES,
    PATIENCE,
    SOFT_START_MAX,
    X1,
    X1_5,
    X2,
)
from ledverif.scoreboards.datasheet.sm8135b.mode_reset import judge_resets
from ledverif.scoreboards.datasheet.sm8135b.outputs import Outputs
from ledverif.scoreboards.datasheet.sm8135b.pins import all_of, among, negated
from ledverif.scoreboards.datasheet.sm8135b.timeline import Phase, Timer


def judge(outputs: Outputs, ledger: Ledger) -> None:
    running = outputs.during(Phase.LIGHTING, Phase.LIT)
    outputs.judge_mode(ledger, required.BOOST_ON, all_of(running, outputs.bright_count))
    _judge_dark_counts(outputs, ledger)
    _judge_first_mode(outputs, ledger)
    dwells = dwells_of(outputs)
    if dwells is None:
        return
    judge_resets(outputs, dwells, ledger)
    if outputs.pins.observation.has("MODE", "LOW_CURRENT"):
        _judge_answers(outputs, dwells, ledger)
        _judge_steps_up(outputs, dwells, ledger)
        _judge_other_holds(outputs, dwells, ledger)


def _judge_dark_counts(outputs: Outputs, ledger: Ledger) -> None:
    dark, mode = all_of(outputs.lit_phase, outputs.dark_count), outputs.pins.mode
    outputs.judge_mode(ledger, required.DIM_OFF_BOOST, dark)
    if mode is not None:
        steps = mode.times[mode.values > mode.levels[:-1]]
        for step in steps[~ever(negated(dark), steps - outputs.pins.prompt, steps)]:
            ledger.holds(required.DIM_OFF_BOOST, step, False, "the boost rose with the LEDs off")


def _judge_first_mode(outputs: Outputs, ledger: Ledger) -> None:
    """×1 is due only if no LED is short of current, so without the flags it can only pass."""
    pins = outputs.pins
    for wait in outputs.timeline.waits:
        if wait.timer is Timer.SOFT_START and wait.pin != "DIN":
            ledger.holds(required.BOOST_FIRST, wait.until, True, "")
    if pins.mode is None or pins.low_current is None:
        return
    excused = pins.low_current.map(lambda flags: flags != 0)
    for start in outputs.during(Phase.SOFT_START, Phase.LIGHTING).rises().tolist():
        due = start + SOFT_START_MAX + PATIENCE
        undisturbed = outputs.timeline.phase.between(start, due).values.tolist() in _PLAIN_STARTS
        if undisturbed and due < pins.end and outputs.shining.at(due) and not ever(excused, start, due):
            seen = pins.mode.at(due)
            ledger.holds(required.BOOST_FIRST, due, seen == X1, f"MODE is {MODE_NAMES[seen]}, not ×1")


_PLAIN_STARTS = ([Phase.SOFT_START, Phase.LIT], [Phase.SOFT_START, Phase.LIGHTING, Phase.LIT])


def _judge_answers(outputs: Outputs, dwells: Dwells, ledger: Ledger) -> None:
    """Each shortage of current that a higher mode could mend must get one."""
    pins = outputs.pins
    starts, ends = stretches(pins.end, dwells.trace, pins.starved)
    short = (pins.starved.at(starts) != 0) & np.isin(dwells.trace.at(starts), (X1, X1_5))
    starts, ends = starts[short], ends[short]
    dwell = dwells.starts.searchsorted(starts, "right") - 1
    modes = dwells.modes[dwell]
    answered = dwells.stepped_up[dwell] & (ends == dwells.ends[dwell])
    delays = np.maximum(ends - np.maximum(starts, dwells.starts[dwell] + MODE_HOLD_MAX), 0)
    # One sentence may mean that the detectors need dimming pulses, or else that they need all four LEDs.
    dimmed = outputs.timeline.count.at(starts) > 0
    all_fitted = pins.grounded.at(starts) == 0
    for requirement, chosen in (
        (required.BOOST_TO_X1_5, dimmed & all_fitted & (modes == X1)),
        (required.BOOST_TO_X2, dimmed & all_fitted & (modes == X1_5)),
        (required.BOOST_UNDIMMED, ~dimmed & all_fitted),
        (required.UNUSED_BOOST, ~all_fitted),
    ):
        for each in np.flatnonzero(chosen & ~answered & (delays > PATIENCE)):
            stayed = (
                f"MODE stayed {MODE_NAMES[modes[each]]} for {format_time(int(ends[each] - starts[each]))}"
            )
            ledger.holds(requirement, starts[each], False, f"{stayed}, with an LED short of current")
        told = chosen & (answered | (delays > pins.prompt))
        ledger.within(
            requirement, starts[told], delays[told], high=pins.prompt, what="late", breach=Verdict.DIFFERS
        )


def _judge_steps_up(outputs: Outputs, dwells: Dwells, ledger: Ledger) -> None:
    """Each step up must be a single one, and have a cause."""
    pins = outputs.pins
    flagged = pins.input("LOW_CURRENT").map(lambda flags: flags != 0)
    for step in dwells.ends[(dwells.modes == X1) & (dwells.following == X2)]:
        ledger.holds(required.BOOST_TO_X1_5, step, False, "MODE went from ×1 straight to ×2")
    for step in dwells.ends[dwells.stepped_up].tolist():
        if ever(pins.starved, step - pins.prompt, step):
            ledger.holds(required.BOOST_NEEDED, step, True, "")
        elif ever(pins.starved, step - PATIENCE, step):
            over = "the boost rose for a shortage that was over"
            ledger.holds(required.BOOST_NEEDED, step, False, over, Verdict.DIFFERS)
        elif ever(flagged, step - PATIENCE, step):
            ledger.holds(required.UNUSED_BOOST, step, False, "the boost rose for a grounded pin")
        else:
            ledger.holds(required.BOOST_NEEDED, step, False, "the boost rose with no LED short of current")
    tempted = all_of(among(dwells.trace, X1), flagged, negated(pins.starved))
    for start in negated(widened(negated(tempted), PATIENCE)).rises():
        ledger.holds(required.UNUSED_BOOST, start, True, "")


def _judge_other_holds(outputs: Outputs, dwells: Dwells, ledger: Ledger) -> None:
    """Those after soft start and after a step up, when the current is short throughout."""
    pins = outputs.pins
    after_start = (
        (dwells.modes == X1) & (pins.input("MODE").before(dwells.starts) != X1) & ~dwells.follow_reset
    )
    after_step = (dwells.previous == X1) & (dwells.modes == X1_5)
    steady = ~ever(negated(pins.starved), dwells.starts, dwells.ends - 1)
    held = (after_start | after_step) & steady & dwells.stepped_up
    ledger.within(
        required.HOLD_OTHERS,
        dwells.starts[held],
        dwells.lengths[held],
        MODE_HOLD_MIN,
        MODE_HOLD_MAX,
        error=pins.resolution,
    )
