"""All that a judge is told about one run of one chip."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from ledverif.models.clock import Clock, RecordedClock, Ticks
from ledverif.models.trace import Trace


@dataclass(frozen=True)
class Observation:
    """A simulation or a capture, from time 0 to `end`."""

    part: str
    """The chip's name, as in `an30259c`."""
    end: int
    pins: Mapping[str, Trace]
    """Only those that were wired, probed or tied, by their names on the chip's page, and free of X and Z.

    A bus whose bits have names comes as those bits. A channel is 1 while lit. A wire that host and chip both
    drive has the wire's level. A gated clock is a plain one-bit trace.
    """
    currents: Mapping[str, Trace] = field(default_factory=dict)
    """A channel's current while lit, in mA, for a core with current units of its own."""
    clocks: Mapping[str, Clock] = field(default_factory=dict)
    """Inputs that a free-running clock drove throughout. Their traces are flat."""
    parts: Mapping[str, float] = field(default_factory=dict)
    resolution: int = 0
    """One sample of a capture: an edge is seen up to this much late. 0 in a simulation."""
    captured: bool = False
    """From real pins, whose oscillator may jitter and drift, and whose outputs have delays."""
    from_power_on: bool = True
    """Whether power-on reset ended at time 0. If not, nothing is known of the chip's state then."""

    def has(self, *pins: str) -> bool:
        return all(pin in self.pins for pin in pins)

    def ticks(self, pin: str) -> Ticks:
        """The rising edges of a clock input."""
        return self.clocks.get(pin) or RecordedClock(self.pins[pin].rises())
