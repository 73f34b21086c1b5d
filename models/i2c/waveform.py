"""The levels that an I²C controller drives, built a bit at a time."""

from __future__ import annotations

from dataclasses import dataclass

from ledverif.models.i2c.transfer import Transfer
from ledverif.models.trace import Trace
from ledverif.models.units import NS


@dataclass(frozen=True)
class I2cTiming:
    """A controller's timing. The defaults give 400 kHz."""

    low: int = 1500 * NS
    high: int = 1000 * NS
    data_hold: int = 300 * NS
    """From SCL falling to SDA changing, so set-up time is `low` less this. Negative: SDA changes first."""
    start_setup: int = 700 * NS
    start_hold: int = 700 * NS
    stop_setup: int = 700 * NS
    bus_free: int = 1500 * NS


FAST = I2cTiming()
STANDARD = I2cTiming(5000 * NS, 5000 * NS, 300 * NS, 4700 * NS, 4000 * NS, 4000 * NS, 4700 * NS)


class I2cWaveform:
    """Collects a controller's edges. 1 is a released line.

    Between calls SCL is high, and `time` is the earliest moment for the next step.
    """

    def __init__(self, timing: I2cTiming = FAST, time: int = 0) -> None:
        self.timing = timing
        self.time = time
        self.busy = False
        self._levels = {"SCL": 1, "SDA": 1}
        self._points: dict[str, list[tuple[int, float]]] = {"SCL": [], "SDA": []}

    def start(self) -> None:
        """A START, or a repeated START inside a transfer."""
        if self.busy:
            self._clock(1, self.timing.start_setup)
        self._points["SDA"].append((self.time, 0))
        self.time += self.timing.start_hold
        self.busy = True

    def stop(self) -> None:
        """A STOP, and the bus-free time after it."""
        self._clock(0, self.timing.stop_setup)
        self._points["SDA"].append((self.time, 1))
        self.time += self.timing.bus_free
        self.busy = False

    def bit(self, level: int) -> int:
        """One clock pulse. Gives the time at which SCL rises."""
        self._clock(level, self.timing.high)
        return self.time - self.timing.high

    def byte(self, value: int, ninth_bit: int = 1) -> None:
        """Eight bits and the acknowledge bit."""
        for shift in range(7, -1, -1):
            self.bit(value >> shift & 1)
        self.bit(ninth_bit)

    def transfer(self, transfer: Transfer) -> None:
        """A whole transfer, whether or not anyone answers."""
        for message in transfer.messages:
            self.start()
            self.byte(message.address_byte)
            for count, value in enumerate(message.data, 1):
                if message.read:
                    self.byte(0xFF, ninth_bit=int(count == len(message.data)))
                else:
                    self.byte(value)
        self.stop()

    def take(self) -> dict[str, Trace]:
        """SCL and SDA since the last call."""
        traces = {line: Trace.from_points(self._levels[line], at) for line, at in self._points.items()}
        self._levels = {line: trace.final for line, trace in traces.items()}
        self._points = {"SCL": [], "SDA": []}
        return traces

    def _clock(self, level: int, high: int) -> None:
        self._points["SCL"] += [(self.time, 0), (self.time + self.timing.low, 1)]
        self._points["SDA"].append((self.time + self.timing.data_hold, level))
        self.time += self.timing.low + high
