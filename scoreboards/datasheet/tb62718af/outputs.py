"""The sixteen outputs: their pulses, and the level that is due at all other times."""

import numpy as np

from ledverif.models.trace import UNKNOWN, Trace
from ledverif.models.units import NS
from ledverif.scoreboards.datasheet.ledger import Ledger
from ledverif.scoreboards.datasheet.observation import Observation
from ledverif.scoreboards.datasheet.tb62718af import requirements as needs
from ledverif.scoreboards.datasheet.tb62718af.frames import CONTROL_WIDTH, Frames, find_frames
from ledverif.scoreboards.datasheet.tb62718af.host import (
    CHANNELS,
    PATIENCE,
    control,
    lacks,
    pwm_clock,
    sampling_of,
    too_soon,
)
from ledverif.scoreboards.datasheet.tb62718af.levels import ALWAYS, Case, Cause, hold_to
from ledverif.scoreboards.datasheet.tb62718af.protection import Heat
from ledverif.scoreboards.datasheet.tb62718af.pulses import BLANK_DELAYS, judge_pulses
from ledverif.scoreboards.datasheet.tb62718af.readings import Reading, best_reading, enter, scratch
from ledverif.scoreboards.datasheet.tb62718af.registers import PARALLEL

_TEST_DELAYS = 30 * NS, 190 * NS
_RESET_DELAYS = 30 * NS, 130 * NS
_OF_PULSES = [each for each in needs.REQUIREMENTS if each.id.startswith(("pwm.", "divider."))]
_OF_LEVELS = [each for each in needs.REQUIREMENTS if each.id.startswith(("blank.", "test."))]


def judge_outputs(seen: Observation, ledger: Ledger, shutdown: Trace) -> None:
    probed = [name for name in CHANNELS if seen.has(name)]
    if lacks(seen, ledger, (*(probed or CHANNELS), "BLANK"), *_OF_PULSES, *_OF_LEVELS):
        return
    lacks(seen, ledger, ["LED_TEST"], needs.TEST, needs.TEST_DELAY, needs.TEST_PRIORITY)
    lacks(seen, ledger, ["RESET"], needs.RESET_OUTPUTS, needs.RESET_DELAY, needs.RESET_DIVIDER)
    sampling = sampling_of(seen, (*PARALLEL.pins, "PWMCLK", "BLANK", "RESET", "LED_TEST"))

    def pulses(trial: Ledger, reading: Reading) -> None:
        judge_pulses(seen, trial, find_frames(seen, shutdown, reading), shutdown, reading)

    reading: Reading = frozenset()
    if not lacks(seen, ledger, ("PWMCLK", *PARALLEL.pins), *_OF_PULSES):
        alternatives = {needs.PARALLEL_ORDER: "OUT00's first", needs.PWM_EDGE: "the fall"}
        reading = best_reading(ledger, alternatives | PARALLEL.alternatives(seen), pulses, sampling)

    trial = scratch(ledger)
    _judge_levels(seen, trial, find_frames(seen, shutdown, reading), shutdown)
    enter(ledger, trial, sampling)


def _judge_levels(seen: Observation, ledger: Ledger, frames: Frames, shutdown: Trace) -> None:
    blank, reset, test = seen.pins["BLANK"], control(seen, "RESET"), control(seen, "LED_TEST")
    ticks = pwm_clock(seen).rises()
    causes = [
        Cause(blank.rises(), BLANK_DELAYS[1], needs.BLANK_DELAY, BLANK_DELAYS[0], ticks),
        Cause(reset.falls(), _RESET_DELAYS[1], needs.RESET_DELAY, _RESET_DELAYS[0], ticks),
        Cause(test.times, _TEST_DELAYS[1], needs.TEST_DELAY, _TEST_DELAYS[0], ticks),
        Cause(np.union1d(shutdown.rises(), shutdown.falls()), PATIENCE, needs.RESPONSE),
        Cause(np.union1d(blank.falls(), reset.rises()), _RESET_DELAYS[1]),
    ]
    opposed = Trace.combine(lambda test, blank, reset: test & (blank | (reset == 0)), test, blank, reset)
    overrides = [
        Case(_broken_pulses(seen, test)),
        Case(shutdown.map(lambda heat: heat == Heat.UNKNOWN)),
        Case(Trace.combine(np.multiply, test, shutdown), 0, needs.TEST_PRIORITY, True),
        Case(opposed, 1, needs.TEST_PRIORITY),
        Case(test, 1, needs.TEST),
        Case(reset.map(np.logical_not), 0, needs.RESET_OUTPUTS),
        Case(_broken_pulses(seen, blank)),
        Case(blank, 0, needs.BLANK_DARK),
    ]
    for channel, name in enumerate(CHANNELS):
        if seen.has(name):
            cases = [*overrides, *_in_frames(frames, channel, shutdown), Case(ALWAYS, 0, needs.RESET_GREYS)]
            hold_to(seen, ledger, name, seen.pins[name], cases, causes)


def _broken_pulses(seen: Observation, pin: Trace) -> Trace:
    """1 during each pulse that the host made too short."""
    ends = too_soon(seen, pin.times, CONTROL_WIDTH)
    return Trace.of(0, pin.times, np.isin(np.roll(pin.times, -1), ends))


def _in_frames(frames: Frames, channel: int, shutdown: Trace) -> list[Case]:
    """An output while BLANK is low. Its pulse is left to `judge_pulses`, unless the heat forbids it."""
    grey, dark = frames.greys[:, channel], frames.dark[:, channel]
    over = (grey > 0) & (dark < frames.hidden)
    pulse = frames.during(grey > 0, end=np.where(over, dark, frames.end))

    def in_pulse(heat: Heat) -> Trace:
        return Trace.combine(lambda pulse, state: pulse & (state == heat), pulse, shutdown)

    forbidden = {Heat.HOT: needs.SHUTDOWN, Heat.COOLED: needs.HOLD, Heat.RETRIED: needs.EARLY_RELEASE}
    return [
        *(Case(in_pulse(heat), 0, each, True) for heat, each in forbidden.items() if heat in shutdown.levels),
        Case(pulse),
        Case(frames.during(grey == UNKNOWN)),
        Case(frames.during(over), 0, needs.ONCE, True),
        Case(frames.during(frames.from_reset), 0, needs.RESET_GREYS, True),
        Case(frames.during(grey == 0), 0, needs.ZERO, True),
    ]
