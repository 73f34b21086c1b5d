"""What the host did with the supply and with EN."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ledverif.models.clock import NEVER
from ledverif.models.trace import Times
from ledverif.models.units import US
from ledverif.scoreboards.datasheet.allowance import stretches
from ledverif.scoreboards.datasheet.sm8135b.figures import (
    EN_HOLD_MAX,
    EN_HOLD_MIN,
    POWER_ON_RESET_MAX,
    PROMPT,
    SHORTEST_PULSE,
)
from ledverif.scoreboards.datasheet.sm8135b.pins import Pins


@dataclass(frozen=True)
class Supply:
    """A time in which the chip has power."""

    on: int
    off: int
    from_reset: bool


@dataclass(frozen=True)
class Enabling:
    """EN from a rise, through any dimming pulses, to the end of the low that is too long to be one."""

    start: int
    end: int
    falls: Times
    released: int
    """The last fall, if EN stays low after it. Else `NEVER`."""
    from_standby: bool
    """Whether the chip was surely in standby before it."""
    powered: int | None
    """When the supply came up, if the power-on reset may have lasted past `start`."""
    legal_until: int
    """When the host first broke a rule. What the chip does after that is not judged."""


def supplies(pins: Pins) -> Iterator[Supply]:
    power = pins.input("POR_N", otherwise=1)
    from_reset = pins.observation.from_power_on
    for start, end in np.column_stack(stretches(pins.end, power)).tolist():
        if power.at(start):
            yield Supply(start, end, from_reset)
        else:
            from_reset = end - start >= PROMPT or (start == 0 and from_reset)


def enablings(pins: Pins, supply: Supply) -> Iterator[Enabling]:
    en = pins.input("EN")
    edges = en.between(supply.on + 1, supply.off).times
    edges = np.append(supply.on, edges) if en.at(supply.on) else edges
    if not len(edges):
        return
    # A capture's host gets the benefit of the doubt, up to 1 µs of it.
    doubt = pins.resolution - min(2 * pins.resolution, US)
    lows = edges[2::2] - edges[1:-1:2]
    trains = np.split(edges, 2 * np.flatnonzero(lows + doubt > EN_HOLD_MIN) + 2)
    ends = [int(train[0]) for train in trains[1:]] + [supply.off]
    low_since = -NEVER if supply.from_reset else supply.on
    for train, end in zip(trains, ends, strict=True):
        start, falls = int(train[0]), train[1::2]
        released = NEVER if len(train) % 2 else int(train[-1])
        early = supply.from_reset and start < supply.on + POWER_ON_RESET_MAX
        unsure = np.diff(train) - doubt < SHORTEST_PULSE
        if early:
            unsure |= train[1:] < supply.on + POWER_ON_RESET_MAX + SHORTEST_PULSE
        legal_until = int(train[unsure.argmax()]) if unsure.any() else NEVER
        from_standby = start - low_since - doubt >= EN_HOLD_MAX
        yield Enabling(start, end, falls, released, from_standby, supply.on if early else None, legal_until)
        low_since = released
