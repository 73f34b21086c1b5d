"""What was seen of the chip, in the forms that the judge works with. Any pin may be missing."""

from collections.abc import Iterable, Sequence
from functools import cached_property

import numpy as np

from ledverif.models.trace import Trace
from ledverif.models.units import MS, NS, US, format_time
from ledverif.scoreboards.datasheet.allowance import Deadlines
from ledverif.scoreboards.datasheet.observation import Observation
from ledverif.scoreboards.datasheet.sm8135b.figures import PATIENCE, PROMPT, PUMP_KHZ, SHORTEST_PULSE

CHANNELS = ("DIN1", "DIN2", "DIN3", "DIN4")
_INPUTS = ("POR_N", "EN", "LOW_CURRENT", "GROUNDED", "ABOVE_170", "ABOVE_150")
_COARSEST = 50 * US
_COARSEST_FOR_PUMP = 250 * NS
_LONGEST_PUMP_PERIOD = MS // PUMP_KHZ[0]


def any_of(conditions: Iterable[Trace]) -> Trace:
    """1 while any of them is."""
    return Trace.combine(lambda *each: np.any(each, axis=0), Trace.constant(0), *conditions)


def all_of(*conditions: Trace) -> Trace:
    """1 while all of them are."""
    return Trace.combine(lambda *each: np.all(each, axis=0), *conditions)


def negated(condition: Trace) -> Trace:
    return condition.map(lambda level: level == 0)


def among(trace: Trace, *values: int) -> Trace:
    """1 while a trace has one of these values."""
    return trace.map(lambda levels: np.isin(levels, values))


class Pins:
    def __init__(self, observation: Observation) -> None:
        self.observation = observation
        self.end = observation.end
        self.resolution = observation.resolution
        self.prompt = PROMPT + self.resolution
        self.mode = observation.pins.get("MODE")
        self.level = observation.pins.get("LEVEL")
        self.low_current = observation.pins.get("LOW_CURRENT")
        self.grounded = self.input("GROUNDED")
        self.channels = {name: observation.pins[name] for name in CHANNELS if observation.has(name)}
        self.pump = observation.pins.get("PUMP") if self.resolution <= _COARSEST_FOR_PUMP else None

    def input(self, name: str, otherwise: int = 0) -> Trace:
        return self.observation.pins.get(name, Trace.constant(otherwise))

    def uncertainty(self, pin: str) -> int:
        """Of a time that is read from this pin. The pump shows its mode only at its edges."""
        return self.resolution + (_LONGEST_PUMP_PERIOD if pin == "PUMP" else 0)

    def is_grounded(self, channel: str) -> Trace:
        return self.grounded.map(lambda bits: bits >> CHANNELS.index(channel) & 1)

    @cached_property
    def light(self) -> Trace | None:
        """1 while any LED is lit."""
        lit = [all_of(pin, negated(self.is_grounded(name))) for name, pin in self.channels.items()]
        return any_of(lit) if lit else None

    @cached_property
    def can_light(self) -> Trace:
        """1 while a channel that we see has an LED."""
        return any_of(negated(self.is_grounded(name)) for name in self.channels)

    @cached_property
    def starved(self) -> Trace:
        """1 while a channel that has an LED is short of current."""
        return Trace.combine(lambda low, unused: low & ~unused != 0, self.input("LOW_CURRENT"), self.grounded)

    @cached_property
    def pumping(self) -> Trace | None:
        """1 from the first edge of each burst on PUMP to its last."""
        if self.pump is None:
            return None
        edges = self.pump.times
        if not len(edges):
            return Trace.constant(0)
        pauses = np.flatnonzero(np.diff(edges) > PROMPT)
        bursts = np.column_stack((edges[np.append(0, pauses + 1)], edges[np.append(pauses, -1)]))
        running = Trace.of(0, bursts.ravel(), np.tile((1, 0), len(bursts)))
        # A burst at either end of the observation goes on beyond it.
        return running.between(0 if self.observation.from_power_on else PROMPT, self.end - PROMPT)

    @cached_property
    def deadlines(self) -> Deadlines:
        causes = np.sort(np.concatenate([self.input(name).times for name in _INPUTS]))
        return Deadlines(self.prompt, PATIENCE + self.resolution, causes, self.end)

    @cached_property
    def hides_pulses(self) -> bool:
        """Whether the samples are too far apart to tell even dimming from standby."""
        if self.resolution <= SHORTEST_PULSE:
            return False
        narrow = np.diff(self.input("EN").times) <= 2 * self.resolution
        return self.resolution > _COARSEST or bool(narrow.any())

    def why_missing(self, choice: Sequence[str]) -> str:
        """Empty if we have any one of these. `DIN` stands for any channel, and `currents` for theirs."""
        have = {*self.observation.pins} - {"PUMP"}
        others = {"DIN": self.channels, "currents": self.observation.currents, "PUMP": self.pump is not None}
        if "EN" in choice and self.hides_pulses:
            return f"the capture is too coarse: EN needs a sample every {format_time(SHORTEST_PULSE)}"
        if any(name in have or others.get(name) for name in choice):
            return ""
        if "PUMP" in choice and self.observation.has("PUMP"):
            return f"the capture is too coarse: PUMP needs a sample every {format_time(_COARSEST_FOR_PUMP)}"
        words = {"DIN": "a DIN pin", "currents": "the channels' currents"}
        return "needs " + " or ".join(words.get(name, name) for name in choice)
