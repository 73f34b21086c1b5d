"""EN as trains of pulses, for logs and monitors."""

from dataclasses import dataclass

from ledverif.models.units import MS
from ledverif.models.window import Window

QUIET = 1 * MS
"""A train is over once EN has been steady for longer than this, the typical hold time."""


@dataclass(frozen=True)
class PulseTrain:
    """The edges of EN from `time` to `end`."""

    time: int
    end: int
    turns_on: bool
    """It begins with a rise."""
    pulses: int
    """The low pulses that have both of their edges in it."""
    level: int | None
    """`LEVEL` once it is over, or None if it leaves EN low."""

    def __str__(self) -> str:
        """As in `on, 3 pulses, DATA4`, or `off`."""
        words = ["on"] if self.turns_on else []
        if self.pulses:
            words.append("1 pulse" if self.pulses == 1 else f"{self.pulses} pulses")
        return ", ".join([*words, "off" if self.level is None else f"DATA{self.level + 1}"])


class PulseDecoder:
    """Gives each train in the window where the quiet time after it ends."""

    def __init__(self) -> None:
        self._edges = 0
        self._first = self._last = 0
        self._turns_on = False

    def feed(self, pins: Window) -> list[PulseTrain]:
        trains = []
        for time, high in pins["EN"]:
            trains += self._finish_before(time, pins)
            if not self._edges:
                self._first, self._turns_on = time, bool(high)
            self._edges += 1
            self._last = time
        return trains + self._finish_before(pins.end, pins)

    def _finish_before(self, time: int, pins: Window) -> list[PulseTrain]:
        over = self._last + QUIET
        if not self._edges or over >= time:
            return []
        pulses, left_low = divmod(self._edges - self._turns_on, 2)
        self._edges = 0
        level = None if left_low else pins["LEVEL"].at(over)
        return [PulseTrain(self._first, self._last, self._turns_on, pulses, level)]
