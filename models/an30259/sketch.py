"""The chip without its pins or a simulator: register writes in, light out."""

from __future__ import annotations

from ledverif.models.an30259 import registers
from ledverif.models.an30259.lights import OSCILLATOR_HZ, TRUE_TIME, Lights, milliamps
from ledverif.models.an30259.registers import CHANNELS, DEFAULTS, FIELDS, PinMode
from ledverif.models.clock import Clock
from ledverif.models.errors import InputError
from ledverif.models.trace import Trace
from ledverif.models.units import seconds
from ledverif.models.warning import ChipWarning


class An30259:
    """A chip that is out of reset at time 0. Give times in seconds, and writes in order of time.

    Nothing drives CLKPWM, so the PWM input keeps the channels dark and the clock input stops them.
    """

    def __init__(self, oscillator_hz: int = OSCILLATOR_HZ) -> None:
        self.warnings: list[ChipWarning] = []
        self._oscillator = Clock(oscillator_hz)
        self._history = [(0, DEFAULTS)]

    def write(self, time: float, sub_address: int, *data: int) -> None:
        """Write bytes as the bus would: with bit 7 of the sub-address set, to one register after another."""
        at = seconds(time)
        if at < self._history[-1][0]:
            raise InputError(f"a write at {time} s comes before time 0, or before the last write")
        if not all(0 <= byte <= 0xFF for byte in (sub_address, *data)):
            raise InputError(f"the write at {time} s holds a value that is not a byte")
        for index, byte in enumerate(data):
            register, before = registers.pointer(sub_address, index), self._history[-1][1]
            after = registers.written(before, register, byte)
            for rule, detail in registers.access_warnings(register, before, after):
                self.warnings.append(ChipWarning(at, "an30259", rule, detail))
            self._history.append((at, after))

    def set(self, time: float, **fields: int) -> None:
        """Write fields by their datasheet names: `set(0.5, LED1CC=100, LED1ON=1)`."""
        for register, byte in registers.encode(self._history[-1][1], fields).items():
            self.write(time, register, byte)

    def current(self, channel: str, until: float) -> Trace:
        """The current of `LED1`, `LED2` or `LED3` in mA. Like every trace, it counts picoseconds."""
        if channel not in CHANNELS:
            raise InputError(f"the AN30259 has no channel {channel!r}; it has {', '.join(CHANNELS)}")
        end = seconds(until)
        history = [(time, image) for time, image in self._history if time < end]
        # In picoseconds and with no latency, so that a write acts at its very time.
        lights = Lights(TRUE_TIME, latency=0)
        for (time, image), following in zip(
            history, [*(time for time, _ in history[1:]), None], strict=False
        ):
            lights.load(time, image)
            if PinMode.of(image) is not PinMode.CLOCK_IN:
                lights.run(self._oscillator, time + 1, end if following is None else following + 1)
        code, imax = (
            Trace.from_points(
                FIELDS[name].of(DEFAULTS), [(t, FIELDS[name].of(image)) for t, image in history]
            )
            for name in (f"{channel}CC", "IMAX")
        )
        allowed = Trace.from_points(1, [(t, PinMode.of(image) is not PinMode.PWM_IN) for t, image in history])
        return milliamps(
            Trace.combine(lambda a, b: a & b, lights.gates[channel].take(end), allowed), code, imax
        )
