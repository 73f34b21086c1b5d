"""The SM8135B's control logic, as events and deadlines. Time here is the number of an oscillator edge."""

from collections.abc import Mapping
from enum import Enum, IntEnum, auto

from ledverif.models.clock import NEVER

ALL_CHANNELS = 0b1111
LEVELS = 16
LIT_LEVELS = 14

Levels = Mapping[str, int]
"""Each input, as one edge sees it."""


class Mode(IntEnum):
    """The values of `MODE`."""

    OFF = 0
    X1 = 1
    X1_5 = 2
    X2 = 3


class State(Enum):
    STANDBY = auto()
    SOFT_START = auto()
    LIT = auto()
    OVERHEATED = auto()


class Control:
    """Nothing happens on an edge unless it sees an input change, or is the one that `deadline` named."""

    def __init__(self, parameters: Mapping[str, int]) -> None:
        self._por = parameters["POR_CYCLES"]
        self._soft_start = parameters["SOFT_START_CYCLES"]
        self._en_hold = parameters["EN_HOLD_CYCLES"]
        self._mode_hold = parameters["MODE_HOLD_CYCLES"]
        self._mode_reset = parameters["MODE_RESET_CYCLES"]
        self.state = State.STANDBY
        self.mode = Mode.OFF
        self.level = 0
        self._in_use = 0
        self._state_began = 0
        self._hold_ends = 0
        self._por_ends = self._por
        self._standby_at = NEVER

    @property
    def sink(self) -> int:
        """A bit for each channel that carries current."""
        return self._in_use if self.state is State.LIT and self.level < LIT_LEVELS else 0

    def step(self, edge: int, seen: Levels, before: Levels) -> None:
        """Act on an edge, given what it sees and what the edge before it saw."""
        starved = self._starved(seen)  # by the sinks as they were before this edge's count
        if seen["POR_N"] != before["POR_N"] or not seen["POR_N"]:
            self._por_ends = edge + self._por if seen["POR_N"] else NEVER
        if seen["EN"]:
            self._standby_at = NEVER
        elif before["EN"]:
            self._standby_at = edge + self._en_hold
            self.level = (self.level + 1) % LEVELS

        asleep = self.state is State.STANDBY and not seen["EN"]
        if edge < self._por_ends or asleep or edge >= self._standby_at:
            self._enter(edge, State.STANDBY, Mode.OFF)
            self.level = 0
        elif seen["ABOVE_170"] or (self.state is State.OVERHEATED and seen["ABOVE_150"]):
            self._enter(edge, State.OVERHEATED, Mode.OFF)
        elif self.state in (State.STANDBY, State.OVERHEATED):
            self._enter(edge, State.SOFT_START, Mode.X1_5)
        elif self.state is State.SOFT_START:
            if edge == self._state_began + self._soft_start:
                self._enter(edge, State.LIT, Mode.X1)
                self._in_use = ALL_CHANNELS & ~seen["GROUNDED"]
        elif self.mode > Mode.X1 and edge == self._mode_reset_after(edge - 1):
            self._switch(edge, Mode(self.mode - 1))
        elif starved and edge >= self._hold_ends:
            self._switch(edge, Mode(self.mode + 1))

    def deadline(self, edge: int, seen: Levels) -> int:
        """The first edge after this one on which something happens, if the inputs stay as they are."""
        if self.state is State.STANDBY:
            return self._por_ends if seen["EN"] else NEVER
        deadline = self._standby_at
        if self.state is State.SOFT_START:
            return min(deadline, self._state_began + self._soft_start)
        if self.mode > Mode.X1:
            deadline = min(deadline, self._mode_reset_after(edge))
        if self._starved(seen):
            deadline = min(deadline, max(self._hold_ends, edge + 1))
        return deadline

    def _starved(self, seen: Levels) -> bool:
        """Whether an LED lacks current, and there is a higher mode to try."""
        return bool(seen["LOW_CURRENT"] and seen["LOW_CURRENT"] & self.sink and self.mode < Mode.X2)

    def _mode_reset_after(self, edge: int) -> int:
        return edge + self._mode_reset - (edge - self._state_began) % self._mode_reset

    def _enter(self, edge: int, state: State, mode: Mode) -> None:
        self.state, self._state_began = state, edge
        self._switch(edge, mode)

    def _switch(self, edge: int, mode: Mode) -> None:
        self.mode, self._hold_ends = mode, edge + self._mode_hold
