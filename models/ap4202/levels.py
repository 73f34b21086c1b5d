"""The nine stored levels that the bus writes, and the nine reflected ones that the PWM shows."""

from __future__ import annotations

from dataclasses import dataclass
from enum import IntEnum

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ledverif.models.ap4202.frame import SEND_ORDER
from ledverif.models.clock import Clock
from ledverif.models.shift import Words
from ledverif.models.trace import Times

NO_TIMES: Times = np.empty(0, np.int64)
COLUMNS = np.arange(len(SEND_ORDER))
LED_BITS = 1 << COLUMNS[::-1]
EVERY_LED = int(LED_BITS.sum())


@dataclass(frozen=True)
class History:
    """Nine levels in `SEND_ORDER`: a first row, then a row for each of `times`."""

    times: Times
    rows: Words

    def before(self, times: Times) -> Words:
        """A row for each time: the levels just before it."""
        return self.rows[np.searchsorted(self.times, times)]

    def settled(self) -> History:
        """The last levels alone."""
        return History(NO_TIMES, self.rows[-1:]) if len(self.times) else self

    def then(self, times: Times, values: Words, written: NDArray[np.bool_]) -> History:
        """From the last levels on: at each time, the channels marked in `written` take their `values`."""
        rows = np.concatenate((self.rows[-1:], values))
        if not written.all():
            latest = np.maximum.accumulate(written * np.arange(1, len(rows))[:, None])
            rows[1:] = rows[latest, COLUMNS]
        return History(times, rows)


class Update(IntEnum):
    """What can happen to the reflected levels, in the order that holds at one instant."""

    ALL_OFF = 0
    REFLECT = 1
    CLEAR = 2


class Levels:
    """In each window, an interface may store once and ask for updates; `advance` then closes the window."""

    def __init__(self, clock: Clock, update_latency: int) -> None:
        self._clock, self._latency = clock, update_latency
        self.stored = self._reflected = History(NO_TIMES, np.zeros((1, len(COLUMNS)), np.int64))
        self._pending: Words = np.empty((0, 3), np.int64)

    def store(self, times: Times, values: Words, written: NDArray[np.bool_]) -> None:
        """Change stored levels, as `History.then` does."""
        self.stored = self.stored.then(times, values, written)

    def update(self, times: Times, update: Update, leds: ArrayLike = EVERY_LED) -> None:
        """Ask at these times for an update of these `LED` bits. All but a clear wait for the oscillator."""
        if not len(times):
            return
        requests = np.empty((len(times), 3), np.int64)
        if update != Update.CLEAR:
            times = self._clock.time_of(self._clock.first_after(times) + self._latency)
        requests[:, 0], requests[:, 1], requests[:, 2] = times, update, leds
        self._pending = np.concatenate((self._pending, requests))

    def advance(self, end: int) -> tuple[History, Times]:
        """The reflected levels up to `end`, and the times at which all pulses are cut off."""
        reflected, cuts = self._reflected, NO_TIMES
        if len(self._pending):
            queue = self._pending[np.lexsort((self._pending[:, 1], self._pending[:, 0]))]
            due = np.searchsorted(queue[:, 0], end)
            (times, updates, leds), self._pending = queue[:due].T, queue[due:]
            reflects = updates == int(Update.REFLECT)
            values = self.stored.before(times) * reflects[:, None]
            reflected, cuts = reflected.then(times, values, leds[:, None] & LED_BITS != 0), times[~reflects]
        self.stored, self._reflected = self.stored.settled(), reflected.settled()
        return reflected, cuts
