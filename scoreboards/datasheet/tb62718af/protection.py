"""The thermal shutdown and the two alarms."""

from enum import IntEnum

import numpy as np

from ledverif.models.clock import NEVER, RecordedClock
from ledverif.models.trace import Times, Trace
from ledverif.scoreboards.datasheet.ledger import Ledger
from ledverif.scoreboards.datasheet.observation import Observation
from ledverif.scoreboards.datasheet.tb62718af import requirements as needs
from ledverif.scoreboards.datasheet.tb62718af.host import (
    CHANNELS,
    PATIENCE,
    PATIENCE_TICKS,
    any_between,
    bus,
    control,
    lacks,
    next_from,
    numbered,
    pwm_clock,
    spans,
)
from ledverif.scoreboards.datasheet.tb62718af.levels import ALWAYS, Case, Cause, hold_to

_OPEN_FLAGS = numbered("OPEN", 16)
_OF_SHUTDOWN = needs.SHUTDOWN, needs.HOLD, needs.RELEASE, needs.EARLY_RELEASE, needs.ALARM_IN_SHUTDOWN
_OF_OPENS = needs.OPEN_ALARM, needs.OPEN_QUIET, needs.OPEN_NEEDS_CLOCK, needs.OPEN_DARK, needs.OPEN_FILTER


class Heat(IntEnum):
    """Why the outputs are shut down."""

    NONE = 0
    HOT = 1
    COOLED = 2
    RETRIED = 3
    """Cooled, after the host tried to end the shutdown while the chip was still hot."""
    UNKNOWN = 4
    """There may be a shutdown: ALARM1 came on where TSD2 cannot be seen, or the heat was very brief."""


def find_shutdown(seen: Observation) -> Trace:
    """A `Heat` at every instant."""
    sure = seen.has("TSD2")
    hot = seen.pins["TSD2"] if sure else seen.pins.get("ALARM1_OE", Trace.constant(0))
    reset, releases = control(seen, "RESET"), set(control(seen, "TSENA").rises().tolist())
    state, retried, since, points = Heat.NONE, False, 0, []
    for time in sorted({0, *releases, *hot.times.tolist(), *reset.times.tolist()}):
        released = time in releases or not reset.at(time)
        if hot.at(time):
            if not hot.before(time):
                retried, since = False, time
            state, retried = Heat.HOT if sure else Heat.UNKNOWN, retried or released
        elif state is Heat.HOT and (time - since < PATIENCE or time in releases or time in reset.times):
            state = Heat.UNKNOWN
        elif released:
            state = Heat.NONE
        elif state is Heat.HOT:
            state = Heat.RETRIED if retried else Heat.COOLED
        points.append((time, int(state)))
    return Trace.from_points(0, points)


def judge_protection(seen: Observation, ledger: Ledger, shutdown: Trace) -> None:
    lacks(seen, ledger, ["TSD2"], *_OF_SHUTDOWN)
    lacks(seen, ledger, ["TSD1"], needs.ALARM_ONLY, needs.RESPONSE)
    if not lacks(seen, ledger, ("TSD1", "ALARM1_OE"), needs.ALARM):
        warm, hot = seen.pins["TSD1"], control(seen, "TSD2")
        cases = [
            Case(warm, 1, needs.ALARM),
            Case(shutdown.map(lambda heat: heat == Heat.UNKNOWN)),
            Case(shutdown, hot, needs.ALARM_IN_SHUTDOWN),
            Case(ALWAYS, 0, needs.ALARM),
        ]
        edges = np.concatenate((warm.times, hot.times, shutdown.falls(), np.zeros(1, np.int64)))
        hold_to(
            seen, ledger, "ALARM1_OE", seen.pins["ALARM1_OE"], cases, [Cause(edges, PATIENCE, needs.RESPONSE)]
        )
    if not lacks(seen, ledger, (*_OPEN_FLAGS, "ALARM2_OE", "PWMCLK", *CHANNELS), *_OF_OPENS):
        _judge_opens(seen, ledger)


def _judge_opens(seen: Observation, ledger: Ledger) -> None:
    flags, alarm, ticks = bus(seen, _OPEN_FLAGS), seen.pins["ALARM2_OE"], pwm_clock(seen).rises()
    fault = Trace.combine(
        lambda flags, lit, reset: (flags & lit) * reset != 0,
        flags,
        bus(seen, CHANNELS),
        control(seen, "RESET"),
    )
    starts = fault.rises()
    ends = np.minimum(next_from(fault.falls(), starts), seen.end)
    fresh = (alarm.before(starts) == 0) & (starts - np.append(-NEVER, ends[:-1]) > PATIENCE)
    unclocked = fresh & (ends - starts > PATIENCE) & ~any_between(ticks, starts - PATIENCE, ends)
    brief = fresh & (ticks.searchsorted(ends) - ticks.searchsorted(starts) == 1) & (ends - starts < PATIENCE)
    brief &= ends - starts < next_from(ticks, ends) - next_from(ticks, starts)
    for requirement, chosen in (needs.OPEN_NEEDS_CLOCK, unclocked), (needs.OPEN_FILTER, brief):
        for start, end, on in zip(
            starts[chosen], ends[chosen], next_from(alarm.rises(), starts[chosen]), strict=True
        ):
            ledger.holds(
                requirement, min(on, end), on >= end, f"ALARM2 came on {(on - start) / 1000:g} ns into it"
            )

    # The datasheet says both that ALARM2 is off without a clock, and only that it does not come on.
    stops = np.flatnonzero(np.diff(np.append(ticks, seen.end)) > PATIENCE)
    stopped = spans(ticks[stops] + 1, np.append(ticks, seen.end)[stops + 1])
    cases = [
        Case(Trace.combine(np.logical_and, fault, stopped)),
        Case(fault, 1, needs.OPEN_ALARM),
        Case(flags, 0, needs.OPEN_DARK, True),
        Case(ALWAYS, 0, needs.OPEN_QUIET),
    ]
    resumed = stopped.falls()[fault.at(stopped.falls()) == 1]
    edges = np.unique(np.concatenate((fault.times, flags.times, resumed)))
    hold_to(seen, ledger, "ALARM2_OE", alarm, cases, [Cause(edges, _patience(ticks, edges), needs.RESPONSE)])


def _patience(ticks: Times, times: Times) -> Times:
    """How long two PWM periods take from each time: for ever, if the clock stops first."""
    clock = RecordedClock(ticks)
    patience: Times = clock.time_of(clock.first_after(times) + PATIENCE_TICKS) - times
    return patience
