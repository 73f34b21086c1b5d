"""A host that writes down its drive of the pins."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from random import Random

from ledverif.models.trace import Trace
from ledverif.models.units import NS, US
from ledverif.models.window import Window
from ledverif.scoreboards.datasheet.ap4202 import figures as f

WATCH = 3700 * US
"""Six of the longest periods: two for a change to show, and enough to measure it."""
_FIRST_WATCH = 4 * WATCH
_IDLE = {"POR_N": 1, "CSB": 1, "SCIEN": 1, "DRSET": 1, **dict.fromkeys(f.ADDRESS_PINS, 1)}


@dataclass(frozen=True)
class Speed:
    """Data is valid for just its set-up and hold times, and is inverted in between."""

    high: int
    low: int
    timing: f.BusTiming


def slow_speed(half: int) -> Speed:
    timing = f.BusTiming(2 * half, half, half, half, max(4 * half, 4 * US), half, 2 * half)
    return Speed(half, half, timing)


def limit_speeds(timing: f.BusTiming) -> list[Speed]:
    """Every limit at once, with the clock's shortest high pulse, with its shortest low one, and square."""
    highs = (timing.pulse, timing.period - timing.pulse, timing.period // 2)
    return [Speed(high, timing.period - high, timing) for high in highs]


def bits_of(value: int, width: int) -> list[int]:
    return [value >> place & 1 for place in reversed(range(width))]


def data_bits(levels: Iterable[int]) -> list[int]:
    return [bit for level in levels for bit in bits_of(level, 8)]


class Host:
    """Starts once t1 and t2 are over. `straps` are the levels at power-on."""

    def __init__(self, **straps: int) -> None:
        self.now = f.START_UP
        self.speed = slow_speed(500 * NS)
        self._initial = {**_IDLE, **straps}
        self._points: dict[str, list[tuple[int, int]]] = {pin: [] for pin in (*straps, "SCK", "CSB", "TxD")}
        self._random = Random(4202)

    def drive(self, **levels: int) -> None:
        for pin, level in levels.items():
            self._drive_at(self.now, pin, level)

    def wait(self, time: int = WATCH) -> None:
        self.now += time

    def wait_long(self) -> None:
        """Long enough to tell a chip that is late from one that never obeys."""
        self.wait(_FIRST_WATCH)

    def wait_any_phase(self) -> None:
        """Up to one cycle of the oscillator."""
        self.wait(int(self._random.random() * 800) * NS)

    def levels(self, count: int = len(f.CHANNELS)) -> list[int]:
        """Any levels, the same in every run."""
        return [int(self._random.random() * (f.FULL + 1)) for _ in range(count)]

    def reboot(self) -> None:
        self.drive(POR_N=0)
        self.wait()
        self.drive(POR_N=1)
        self.wait(f.START_UP)

    def clock(self, bits: Sequence[int], *, rest: int = 0) -> None:
        """The first rise is now, and the last one is the new now."""
        speed, timing = self.speed, self.speed.timing
        for index, bit in enumerate(bits):
            self.wait((speed.high + speed.low) * (index > 0))
            if rest and not index:
                self._drive_at(self.now - speed.low, "SCK", 0)
            self._drive_at(self.now - timing.data_setup, "TxD", bit)
            self._drive_at(self.now, "SCK", 1)
            self._drive_at(self.now + timing.data_hold, "TxD", 1 - bit)
            if index < len(bits) - 1 or not rest:
                self._drive_at(self.now + speed.high, "SCK", 0)

    def window(self) -> Window:
        pins = {
            pin: Trace.from_points(self._initial.get(pin, 0), sorted(points, key=lambda point: point[0]))
            for pin, points in self._points.items()
        }
        return Window(0, self.now, pins)

    def _drive_at(self, time: int, pin: str, level: int) -> None:
        self._points.setdefault(pin, []).append((time, level))


class SciHost(Host):
    def __init__(self, **straps: int) -> None:
        super().__init__(**straps)
        self.address = 31
        self.clock_rest = 0

    def strap(self, address: int) -> None:
        self.address = address
        self.wait(f.FEW_CYCLES)
        self.drive(**{pin: address >> bit & 1 for bit, pin in enumerate(f.ADDRESS_PINS)})
        self.wait(f.FEW_CYCLES)

    def rest_clock(self, level: int) -> None:
        self.clock_rest = level
        self.wait(US)
        self.drive(SCK=level)
        self.wait(US)

    def command(
        self,
        line: int | None = None,
        *,
        code: int = f.NORMAL,
        address: int | None = None,
        write: bool = True,
        rst: bool = False,
    ) -> list[int]:
        """With no line, ALL is set and the line address is anything."""
        flags = [int(write), int(line is None), int(rst)]
        to = self.address if address is None else address
        return [
            *bits_of(code, 4),
            *bits_of(to, 5),
            *flags,
            *bits_of(self.levels(1)[0] if line is None else line, 4),
        ]

    def send(self, bits: Sequence[int]) -> None:
        timing = self.speed.timing
        self.drive(CSB=0)
        self.wait(timing.strobe_setup + self.speed.low * self.clock_rest)
        self.clock(bits, rest=self.clock_rest)
        self.wait(timing.strobe_hold)
        self.drive(CSB=1)
        self.wait(timing.strobe_high)

    def write(self, levels: Sequence[int], line: int | None = None, *, code: int = f.NORMAL) -> None:
        self.send(self.command(line, code=code) + data_bits(levels))

    def read(self, line: int | None = None, *, code: int = f.NORMAL) -> None:
        self.send(
            self.command(line, code=code, write=False) + data_bits(self.levels(9 if line is None else 3))
        )

    def latch(self) -> None:
        self.send(bits_of(f.LATCH, f.INSTRUCTION_BITS))

    def all_off(self) -> None:
        self.send(self.command(rst=True))

    def show(self, levels: Sequence[int] | None = None) -> None:
        self.write(levels or self.levels())
        self.wait()

    def light_up(self) -> None:
        self.write([30, 200, 55, 175, 80, 150, 105, 225, 128])
        self.wait_long()

    def finish(self) -> Window:
        """A last write with Table 8's code shows a chip that knows only that one for what it is."""
        self.show([20] * 9)
        self.write([120] * 9, code=f.TABLE8_NORMAL)
        self.wait()
        return self.window()


class CascadeHost(Host):
    def __init__(self, **straps: int) -> None:
        super().__init__(SCIEN=0, CSB=0, A4=0, **straps)

    def shift(self, bits: Sequence[int]) -> None:
        self.wait(self.speed.timing.strobe_setup)
        self.clock(bits)
        self.wait(self.speed.timing.strobe_hold)

    def latch(self) -> None:
        self.drive(CSB=1)
        self.wait(self.speed.timing.strobe_high)
        self.drive(CSB=0)

    def write(self, levels: Sequence[int]) -> None:
        self.shift(data_bits(levels))
        self.latch()

    def show(self) -> None:
        self.write(self.levels())
        self.wait()
