"""A host that writes down what it would drive."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from ledverif.models.trace import Trace
from ledverif.models.units import NS, US
from ledverif.models.window import Window

SETTLE = 60 * US
"""Longer than the judge allows for anything that has no deadline."""
LATEST_START = 6
"""More counts than any legal chip needs to start its pulses."""

_IDLE_HIGH = "RESET", "DOE", "BLANK", "BCEN", "DCEN", "TSENA"


@dataclass(frozen=True)
class Pace:
    """The host's timing. By default it is slow enough that each edge on an output has only one cause."""

    high: int = 200 * NS
    low: int = 200 * NS
    setup: int = 100 * NS
    hold: int | None = None
    """The data is inverted this long after each clock, or else held until the next word."""
    latch: int = 200 * NS
    """A latch's pulse, and SEL's times to it."""
    pwm_high: int = 300 * NS
    pwm_low: int = 300 * NS
    blank: int = 1 * US


class Host:
    """Every method drives some pins from `now`, and moves `now` past what it drove."""

    def __init__(self, pace: Pace | None = None) -> None:
        self.pace = pace or Pace()
        self.now = 1 * US
        self._points: dict[str, list[tuple[int, int]]] = defaultdict(list)

    def window(self) -> Window:
        pins = {
            pin: Trace.from_points(int(pin in _IDLE_HIGH), sorted(points, key=lambda point: point[0]))
            for pin, points in self._points.items()
        }
        return Window(0, self.now + 1 * US, pins)

    def wait(self, time: int = SETTLE) -> None:
        self.now += time

    def set(self, wait: int = 1 * US, /, **levels: int) -> None:
        for pin, level in levels.items():
            self._points[pin].append((self.now, level))
        self.wait(wait)

    def pulse(self, pin: str, width: int = 1 * US, after: int = 1 * US) -> None:
        """Take a pin away from its idle level, and back."""
        idle = int(pin in _IDLE_HIGH)
        self.set(width, **{pin: 1 - idle})
        self.set(after, **{pin: idle})

    def reset(self, width: int = 1 * US) -> None:
        self.pulse("RESET", width, SETTLE)

    def select(self, port: str, level: int) -> None:
        self.set(self.pace.latch, **{f"{port}_SEL": level})

    def clock_in(self, port: str, words: Iterable[int]) -> None:
        """Shift words into whichever register is selected. `port` is `SI` or `PI`."""
        pace, data = self.pace, self._points[f"{port}_DATA"]
        for word in words:
            rise = self.now + pace.low
            data.append((rise - pace.setup, word))
            if pace.hold is not None:
                data.append((rise + pace.hold, word ^ (1 if port == "SI" else 0xFF)))
            self.now = rise
            self.pulse(f"{port}_CLK", pace.high, 0)

    def shift(self, port: str, select: int, data: Sequence[int]) -> None:
        """Send bytes, the last one first and the top bit first."""
        self.select(port, select)
        bits = (byte >> bit & 1 for byte in reversed(data) for bit in range(7, -1, -1))
        self.clock_in(port, bits if port == "SI" else reversed(data))
        self.wait(self.pace.setup)

    def latch(self, port: str, select: int | None = None) -> None:
        if select is not None:
            self.select(port, select)
        self.pulse(f"{port}_LATCH", self.pace.latch, self.pace.latch)

    def load(self, port: str, select: int, data: Sequence[int]) -> None:
        self.shift(port, select, data)
        self.latch(port)

    def standard(self, byte: int) -> None:
        self.load("SI", 1, [byte])

    def dots(self, dots: Sequence[int]) -> None:
        self.load("SI", 0, dots)

    def brightness(self, divider: int, dac3: int = 31) -> None:
        self.load("PI", 1, [divider << 5 | dac3])

    def greys(self, greys: Sequence[int]) -> None:
        self.load("PI", 0, greys)

    def tick(self, count: int) -> None:
        """Run PWMCLK."""
        for _ in range(count):
            self.pulse("PWMCLK", self.pace.pwm_high, self.pace.pwm_low)

    def tick_meanwhile(self, count: int) -> int:
        """Run PWMCLK beside whatever the host does next. Returns when it stops."""
        start = self.now
        self.tick(count)
        end, self.now = self.now, start
        return end

    def begin_frame(self) -> None:
        """PWMCLK runs first, for a chip that samples BLANK with it."""
        self.tick(4)
        self.set(self.pace.blank, BLANK=0)

    def end_frame(self) -> None:
        self.set(self.pace.blank, BLANK=1)

    def frame(self, grey: int, divider: int = 0) -> None:
        """Keep BLANK low until the slowest part has finished a pulse of this grey."""
        self.begin_frame()
        self.tick(ticks_for(grey, divider))
        self.end_frame()

    def show(self, greys: Sequence[int], divider: int = 0) -> None:
        self.greys(greys)
        self.frame(max(greys), divider)


def ticks_for(grey: int, divider: int) -> int:
    return 8 * -(-(grey + LATEST_START) // (8 - divider))
