"""What a channel's slope registers ask for. Times are in PWM periods, and duties are of 128."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ledverif.models.trace import Times
from ledverif.scoreboards.datasheet.an30259 import requirements as asks
from ledverif.scoreboards.datasheet.an30259.figures import STEP_PERIODS, TOTAL_PERIODS
from ledverif.scoreboards.datasheet.requirement import Requirement


@dataclass(frozen=True)
class Half:
    """Two slopes and their total time. A falling half has its duties negated, so that it rises too."""

    rising: bool
    first: int
    middle: int
    last: int
    steps: tuple[int, int]
    total: int

    @property
    def first_step(self) -> int:
        """How long the first duty is held, in our reading."""
        return self.steps[self.first == self.middle]

    @property
    def longest_first_step(self) -> int:
        """In any reading: a slope of no height may still last a step."""
        return sum(self.steps) if self.first == self.middle else self.steps[0]

    def arrivals(self) -> Times:
        """When each duty above the first is reached, if time allows, in our reading."""
        return np.repeat(self.steps, (self.middle - self.first, self.last - self.middle)).cumsum()

    @property
    def reached(self) -> int:
        """The last duty that every reading steps to before time is up."""
        slack = np.where(np.arange(self.first, self.last) < self.middle, 0, self.steps[0])
        return self.first + int(np.count_nonzero(self.arrivals() + slack + 2 < self.total))

    @property
    def completes(self) -> bool:
        return self.reached == self.last

    @property
    def cut_in_first_slope(self) -> bool:
        return (self.middle - self.first - 1) * self.steps[0] > self.total

    def shape(self) -> Times:
        """The duty in each period, in our reading."""
        return np.abs(self.first + self.arrivals().searchsorted(np.arange(self.total), "right"))


@dataclass(frozen=True)
class Fade:
    rise: Half
    fall: Half
    doubt: Requirement | None
    """Set if the datasheet does not settle what these settings do."""

    @staticmethod
    def of(slp: int, cnt1: int, min_code: int, cnt3: int, cnt4: int) -> Fade:
        max_code, mid_code = divmod(cnt1, 16)
        top, middle, bottom = 8 * max_code + 7, 8 * mid_code + 7 if mid_code else 0, 8 * min_code
        by_the_tables = (middle, bottom)
        if mid_code >= max_code:
            mid_code, middle = max_code, top
        if min_code >= mid_code:
            bottom = middle
        tt2, tt1 = (code * TOTAL_PERIODS for code in divmod(slp, 16))
        dt2, dt1, dt4, dt3 = (code * STEP_PERIODS or 1 for code in (*divmod(cnt3, 16), *divmod(cnt4, 16)))
        doubt = None
        if not tt1 or not tt2:
            doubt = asks.ZERO_TIME
        elif (middle, bottom) != by_the_tables:
            doubt = asks.OUT_OF_ORDER
        rise = Half(True, bottom, middle, top, (dt1, dt2), tt1)
        return Fade(rise, Half(False, -top, -middle, -bottom, (dt3, dt4), tt2), doubt)

    @property
    def bottom(self) -> int:
        return self.rise.first

    @property
    def top(self) -> int:
        return self.rise.last

    def shape(self) -> Times:
        """One round of the fade, in our reading."""
        both = np.concatenate((self.rise.shape(), self.fall.shape()))
        return both if len(both) else np.array([self.bottom])
