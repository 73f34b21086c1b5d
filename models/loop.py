"""Closing the loop between a chip and a board that answers its outputs, with no simulator."""

from collections.abc import Collection
from copy import deepcopy

import numpy as np

from ledverif.models.chip import ChangingParts, Chip, Setup
from ledverif.models.trace import Trace
from ledverif.models.units import MS
from ledverif.models.window import Window


class ClosedLoop:
    """Works out the flags of `Chip.feedback` ahead of time, on a model of its own.

    RTL that is played these flags, and agrees with the model, has made the outputs that cause them. So it
    has done what it would do with the board attached. Flags named in `driven` are left as they come.
    """

    def __init__(self, chip: Chip, setup: Setup, parts: ChangingParts, driven: Collection[str] = ()) -> None:
        self._feedback = chip.feedback
        self._reset = chip.reset
        self._model = chip.model(setup)
        self._parts = parts
        self._driven = driven
        self._flags: dict[str, Trace] = {}
        self._reach = MS

    def feed(self, inputs: Window) -> Window:
        """The same inputs, with the board's flags. Windows come in order, from `Chip.power_on`."""
        if not self._feedback:
            return inputs
        start, pieces = inputs.start, []
        while start < inputs.end:
            # Look ahead with the flags held. That is right up to the first instant at which one changes.
            given = inputs.between(start, min(start + self._reach, inputs.end))
            ahead = given.plus(self._flags)
            answers = self._feedback(ahead.plus(deepcopy(self._model).advance(ahead)), self._parts)
            flags = {name: flag for name, flag in answers.items() if name not in self._driven}
            if self._reset in flags:  # A board may hold the chip in reset, but not cut power-up's short.
                flags[self._reset] = Trace.combine(np.minimum, flags[self._reset], given[self._reset])
            end = min((int(flag.times[0]) + 1 for flag in flags.values() if len(flag)), default=ahead.end)

            piece = ahead.plus(flags).between(start, end)
            self._model.advance(piece)
            self._model.warnings.clear()
            pieces.append(piece)
            self._flags = {name: Trace.constant(piece[name].final) for name in flags}
            self._reach = max(8 * (end - start), MS)
            start = end
        return inputs.plus({name: Trace.join([piece[name] for piece in pieces]) for name in self._flags})
