"""The EN counter, and the light that it switches."""

import numpy as np

from ledverif.models.trace import Times, Trace
from ledverif.models.units import US
from ledverif.scoreboards.datasheet.allowance import ever
from ledverif.scoreboards.datasheet.ledger import Ledger
from ledverif.scoreboards.datasheet.requirement import Requirement
from ledverif.scoreboards.datasheet.sm8135b import requirements as required
from ledverif.scoreboards.datasheet.sm8135b.figures import (
    COUNTS,
    EN_HOLD_MIN,
    FIRST_DARK_COUNT,
    SHORTEST_PULSE,
)
from ledverif.scoreboards.datasheet.sm8135b.outputs import Outputs
from ledverif.scoreboards.datasheet.sm8135b.pins import all_of, among, negated
from ledverif.scoreboards.datasheet.sm8135b.timeline import Phase

_SHORT_PULSE = SHORTEST_PULSE + US
_LONG_PULSE = EN_HOLD_MIN - 50 * US
"""Pulses beyond these two are near enough to the limits to try them."""


def judge(outputs: Outputs, ledger: Ledger) -> None:
    outputs.judge_light(ledger, required.DIM_LIT, outputs.shining)
    awake = outputs.during(Phase.LIGHTING, Phase.LIT, Phase.STOPPING, Phase.RECOVERING)
    for name, channel in outputs.channels.items():
        channel.enter(ledger, required.UNUSED_DARK, all_of(awake, outputs.pins.is_grounded(name)))
    outputs.judge_light(ledger, required.DIM_OFF, all_of(awake, outputs.dark_count))
    outputs.judge_level(ledger, required.DIM_OFF, all_of(awake, outputs.dark_count))
    steps = among(outputs.timeline.count, *range(1, FIRST_DARK_COUNT))
    outputs.judge_level(ledger, required.DIM_STEP, all_of(awake, steps))
    _judge_first_level(outputs, ledger)
    _judge_pulses(outputs, ledger)


def judge_count_after(
    outputs: Outputs, ledger: Ledger, requirement: Requirement, events: Times, shown_by_light: Times
) -> None:
    """Charge the count from each event to the next pulse. The light alone tells only of some counts."""
    falls = outputs.pins.input("EN").falls()
    outputs.judge_level(ledger, requirement, all_of(outputs.since(events, falls), outputs.lit_phase))
    outputs.judge_light(ledger, requirement, all_of(outputs.since(shown_by_light, falls), outputs.lit_phase))


def _judge_first_level(outputs: Outputs, ledger: Ledger) -> None:
    count, falls = outputs.timeline.count, outputs.pins.input("EN").falls()
    starts = np.array([each.start for each in outputs.timeline.enablings if each.from_standby], np.int64)
    outputs.judge_level(ledger, required.DIM_FIRST, all_of(outputs.since(starts, falls), outputs.lit_phase))
    left_at = count.before(starts)
    dimmed, dark = starts[left_at > 0], starts[left_at >= FIRST_DARK_COUNT]
    judge_count_after(outputs, ledger, required.STANDBY_COUNTER, dimmed, dark)
    resting = all_of(outputs.during(Phase.STANDBY), among(count, *range(1, COUNTS)))
    outputs.judge_level(ledger, required.STANDBY_COUNTER, resting)


def _judge_pulses(outputs: Outputs, ledger: Ledger) -> None:
    en, count = outputs.pins.input("EN"), outputs.timeline.count
    falls = en.falls()
    widths = np.diff(en.times, prepend=-EN_HOLD_MIN, append=outputs.pins.end + EN_HOLD_MIN + 1)
    high, low = widths[:-1][en.values == 0], widths[1:][en.values == 0]
    reached = count.at(falls)
    switches = np.isin(reached, (0, FIRST_DARK_COUNT))
    starting = outputs.timeline.phase.at(falls) == Phase.SOFT_START
    long = (low >= _LONG_PULSE) & (low <= EN_HOLD_MIN)
    for requirement, chosen, visible in (
        (required.DIM_WRAP, reached == 0, switches),
        (required.DIM_SHORTEST, np.minimum(high, low) + outputs.pins.resolution <= _SHORT_PULSE, switches),
        (required.DIM_LONGEST, long, switches),
        (required.START_PULSES, starting, reached >= FIRST_DARK_COUNT),
    ):
        judge_count_after(outputs, ledger, requirement, falls[chosen], falls[chosen & visible])
    counting = all_of(outputs.since(falls[starting]), outputs.during(Phase.SOFT_START))
    outputs.judge_level(ledger, required.START_PULSES, counting)

    sure = long & (reached >= 0) & (outputs.lit_phase.at(falls) != 0)
    pins = outputs.pins
    for shown in (pins.level, *pins.observation.currents.values()):
        _judge_edge(outputs, ledger, shown, falls[sure], low[sure])
    _judge_edge(outputs, ledger, pins.light, falls[sure & switches], low[sure & switches])


def _judge_edge(outputs: Outputs, ledger: Ledger, shown: Trace | None, falls: Times, lows: Times) -> None:
    """Only a long low tells which of its edges acted."""
    if shown is None:
        return
    rises, prompt = falls + lows, outputs.pins.prompt
    at_fall = shown.before(falls) != shown.before(rises)
    next_fall_is_near = ever(negated(outputs.pins.input("EN")), rises, rises + prompt)
    at_rise = (shown.before(rises) != shown.at(rises + prompt)) & ~next_fall_is_near
    disturbed = ever(negated(outputs.lit_phase), falls - prompt, rises + prompt)
    for fall, met in zip(*(each[(at_fall | at_rise) & ~disturbed] for each in (falls, at_fall)), strict=True):
        ledger.holds(required.DIM_EDGE, fall, met, "the level changed only when EN rose again")
