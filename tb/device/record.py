"""What a live device has done so far, as the checker of every other flow finds it."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from ledverif.models.chip import Transaction
from ledverif.models.live import Backlog, Mounted
from ledverif.models.trace import Times, Trace, Values
from ledverif.models.warning import ChipWarning
from ledverif.models.window import Window
from ledverif.scoreboards.checker import Checker


class Record:
    """It is told the chip's times, and gives the simulator's, in which the chip's 0 is at `origin`."""

    def __init__(self, mounted: Mounted, origin: int) -> None:
        self.warnings: list[ChipWarning] = []
        self.transactions: list[Transaction] = []
        self._chip, self._parts, self._origin = mounted.chip, mounted.parts, origin
        self._backlog = Backlog(mounted)
        self.change = self._backlog.add
        self._board = mounted.board()
        self._checker = Checker(mounted.chip, mounted.setup, parts=mounted.parts)
        self._unreported = [
            ChipWarning(0, self._chip.name, *breach) for breach in self._chip.check_parts(self._parts)
        ]
        self._windows: list[Window] = []
        """Those whose currents nobody has asked for yet."""
        self._currents: dict[str, _GrowingTrace] = {}

    def catch_up(self, now: int) -> list[ChipWarning]:
        """Run the model up to now. Gives the new warnings."""
        if now <= self._backlog.start:
            return []
        checked = self._checker.feed(self._board.feed(self._backlog.take(now)))
        self._windows.append(checked.pins)
        self.transactions += map(self._moved, checked.transactions)
        new = [self._moved(warning) for warning in (*checked.warnings, *self._unreported)]
        self._unreported = []
        self.warnings += new
        return new

    def currents(self) -> dict[str, Trace]:
        """Each channel in mA. Only what is new since the last call is worked out."""
        if windows := self._windows:
            pins = {name: Trace.join([window[name] for window in windows]) for name in windows[0].pins}
            new = self._chip.currents(Window(windows[0].start, windows[-1].end, pins), self._parts)
            for channel, trace in new.items():
                whole = self._currents.setdefault(channel, _GrowingTrace(trace.initial))
                whole.extend(trace.shifted(self._origin))
            self._windows = []
        return {channel: whole.trace for channel, whole in self._currents.items()}

    def _moved(self, item: Any) -> Any:
        """A warning or a transaction, in the simulator's time."""
        times = {name: getattr(item, name) + self._origin for name in ("time", "end") if hasattr(item, name)}
        return replace(item, **times)


class _GrowingTrace:
    """A current with room to grow, so that adding to it does not copy all that came before."""

    def __init__(self, initial: float) -> None:
        self.trace = Trace.constant(initial)
        self._times: Times = np.empty(0, np.int64)
        self._values: Values = np.empty(0)

    def extend(self, piece: Trace) -> None:
        start, end = len(self.trace), len(self.trace) + len(piece)
        if end > len(self._times):
            self._times, self._values = np.resize(self._times, 2 * end), np.resize(self._values, 2 * end)
        self._times[start:end], self._values[start:end] = piece.times, piece.values
        self.trace = Trace(self.trace.initial, self._times[:end], self._values[:end])
