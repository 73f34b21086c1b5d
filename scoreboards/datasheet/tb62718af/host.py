"""The pins as the judge reads them, and the places where the host broke the datasheet's rules."""

from collections.abc import Iterable, Sequence
from enum import Enum, auto

import numpy as np
from numpy.typing import NDArray

from ledverif.models.clock import NEVER
from ledverif.models.trace import Times, Trace
from ledverif.models.units import NS, US
from ledverif.scoreboards.datasheet.ledger import Ledger
from ledverif.scoreboards.datasheet.observation import Observation
from ledverif.scoreboards.datasheet.requirement import Requirement

Mask = NDArray[np.bool_]

PATIENCE_TICKS = 2 * 256 + 8
"""Where the datasheet gives no deadline, two PWM periods and a few cycles are allowed."""
PATIENCE = 52 * US
"""The same at the fastest PWMCLK, for what needs no clock."""

_CLOCK_WIDTH = 30 * NS
"""The shortest pulse that a host may send on any pin."""
_COARSE_SAMPLE = 250 * NS

_RESTING = {"RESET": 1, "LED_TEST": 0, "DOE": 1, "BCEN": 1, "DCEN": 1, "TSENA": 1, "TSD1": 0, "TSD2": 0}


def numbered(name: str, count: int) -> tuple[str, ...]:
    return tuple(f"{name}{bit:02}" for bit in range(count))


CHANNELS = numbered("OUT", 16)


def control(seen: Observation, pin: str) -> Trace:
    """A pin that most boards strap. Where it was not probed, it is taken to rest."""
    return seen.pins.get(pin, Trace.constant(_RESTING[pin]))


def bus(seen: Observation, bits: Sequence[str]) -> Trace:
    """Pins as one number, least significant first. Those that are missing read as 0."""
    traces = [seen.pins.get(bit, Trace.constant(0)) for bit in bits]
    return Trace.combine(lambda *levels: sum(level << n for n, level in enumerate(levels)), *traces)


def pwm_clock(seen: Observation) -> Trace:
    """PWMCLK as edges, even where it runs free."""
    if not (clock := seen.clocks.get("PWMCLK")):
        return seen.pins.get("PWMCLK", Trace.constant(0))
    cycles = np.arange(clock.first_after(0), clock.first_after(seen.end))
    edges = np.column_stack((clock.time_of(cycles), clock.fall_of(cycles)))
    return Trace.of(0, edges.ravel(), np.tile((1, 0), len(cycles)))


def lacks(seen: Observation, ledger: Ledger, pins: Iterable[str], *requirements: Requirement) -> bool:
    """Whether a pin is missing. If so, the ledger is told why these requirements go unseen."""
    missing = [pin for pin in pins if pin not in seen.pins]
    for requirement in requirements if missing else ():
        ledger.unseen(requirement, f"needs {missing[0]}")
    return bool(missing)


def any_between(events: Times, starts: Times, ends: Times) -> Mask:
    """For each span, both ends included, whether an event falls in it."""
    return events.searchsorted(ends, "right") > events.searchsorted(starts, "left")


def next_from(events: Times, times: Times) -> Times:
    """The first event at or after each time, or `NEVER`."""
    return np.append(events, NEVER)[events.searchsorted(times)]


def spans(starts: Times, ends: Times) -> Trace:
    """1 from each start to its end."""
    edges = np.maximum.accumulate(np.column_stack((starts, ends)).ravel())
    return Trace.of(0, edges, np.tile((1, 0), len(starts)))


def unsteady(seen: Observation, changes: Times, edges: Times, setup: int, hold: int) -> Mask:
    """The edges for which a pin surely broke its set-up or hold time, or changed in the same sample."""
    before, after = (max(limit - 1 - seen.resolution, 0) for limit in (setup, hold))
    return any_between(changes, edges - before, edges + after)


def too_soon(seen: Observation, edges: Times, least: int) -> Times:
    """The edges that surely came less than `least` after the one before."""
    return edges[1:][np.diff(edges) + seen.resolution < least]


def overclocked(seen: Observation, clock: Trace, period: int) -> Times:
    """When a clock was too fast, or a pulse of it too short."""
    return np.union1d(too_soon(seen, clock.times, _CLOCK_WIDTH), too_soon(seen, clock.rises(), period))


class Sampling(Enum):
    FINE = auto()
    MARGINAL = auto()
    """Pulses may have been lost. If the chip seems to fail, they probably were."""
    COARSE = auto()


def sampling_of(seen: Observation, pins: Iterable[str]) -> Sampling:
    """Pulses can be lost if a legal one fits between two samples, and this host sends some that short."""
    if seen.resolution > PATIENCE:
        return Sampling.COARSE
    gaps = (np.diff(seen.pins[pin].times) for pin in pins if seen.has(pin))
    if seen.resolution <= _CLOCK_WIDTH or not any((gap < 1.5 * seen.resolution).any() for gap in gaps):
        return Sampling.FINE
    return Sampling.MARGINAL if seen.resolution <= _COARSE_SAMPLE else Sampling.COARSE
