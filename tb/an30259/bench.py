"""The AN30259 on an I²C bus, in the chip's own terms."""

from collections.abc import Mapping

import numpy as np

from ledverif.models.an30259.fade import PERIOD
from ledverif.models.an30259.lights import OSCILLATOR_HZ
from ledverif.models.an30259.registers import (
    ADDRESS,
    CHANNELS,
    CONTINUOUS,
    DEFAULTS,
    Register,
    encode,
    led,
    pointer,
    written,
)
from ledverif.models.clock import NEVER
from ledverif.models.trace import Trace
from ledverif.models.units import US, S
from ledverif.tb.bench import Bench
from ledverif.tb.i2c import I2cController

TICK = S / OSCILLATOR_HZ
PWM_PERIOD = PERIOD * TICK
AT_ONCE = 2 * US
"""From a write until the light follows. It is loose: the scoreboard holds the RTL to the cycle."""

SHORT_TIME = {"STEP_PERIODS": 2, "LONG_STEPS": 10, "SHORT_STEPS": 3}
"""Prescalers for quick tests. In PWM periods, a unit of step time is then 2, of total time or delay 20,
and of delay with DLYSEL 6."""

ODD_SETTINGS = ("zero-current", "zero-total-time", "duty-order")
"""The warnings that arbitrary register values earn."""

Codes = Mapping[str, int]
"""Some of one channel's fields, named as in `ChannelCodes`."""


class An30259Bench(Bench):
    """Chip n answers at 30h + n."""

    SHORT_TIME = SHORT_TIME

    async def power_up(self) -> None:
        self.i2c = I2cController(self)
        self.registers = [DEFAULTS] * self.chips
        """What `write` has left in each chip."""
        await super().power_up()
        for chip in range(1, self.chips):
            self.set("ADSEL1", chip & 1, chip)
            self.set("ADSEL2", chip >> 1, chip)

    async def write(self, register: int, *values: int, chip: int = 0, at: int | None = None) -> int:
        """Write one register, or several in a row. Gives the time, `at` if given, of the last bit's end."""
        sub_address = register | (CONTINUOUS if len(values) > 1 else 0)
        timing = self.i2c.timing
        pulse = timing.low + timing.high
        if at is not None:
            await self.wait_until(at - timing.start_hold - (9 * len(values) + 17) * pulse)
        await self.i2c.write(ADDRESS + chip, [sub_address, *values])
        for index, value in enumerate(values):
            self.registers[chip] = written(self.registers[chip], pointer(sub_address, index), value)
        return self.now - timing.bus_free - timing.stop_setup - timing.low - pulse

    async def read(self, register: int, count: int = 1, chip: int = 0) -> list[int]:
        """Read one register, or several in a row."""
        sub_address = register | (CONTINUOUS if count > 1 else 0)
        return list(await self.i2c.read(ADDRESS + chip, count, after_writing=[sub_address]))

    async def configure(self, *, chip: int = 0, at: int | None = None, **fields: int) -> int:
        """Write fields by their datasheet names, in one burst and then LEDON. Timed as the last `write`."""
        changes = encode(self.registers[chip], fields)
        ledon = changes.pop(Register.LEDON, None)
        if changes:
            span = range(min(changes), max(changes) + 1)
            burst = [changes.get(register, self.registers[chip][register]) for register in span]
            if ledon is None:
                return await self.write(span[0], *burst, chip=chip, at=at)
            await self.write(span[0], *burst, chip=chip)
        assert ledon is not None, "no field was given"
        return await self.write(Register.LEDON, ledon, chip=chip, at=at)

    async def start(self, *channels: Codes, chip: int = 0) -> int:
        """Switch LED1, LED2 and so on on together, afresh. Other fields are as after reset, in slope mode."""
        fields: dict[str, int] = {}
        for number, codes in enumerate(channels, 1):
            fields |= led(number, **{"on": 1, "slope": 1, "cc": 100, **codes})
        if self.registers[chip] != DEFAULTS:
            await self.write(Register.SRESET, 1, chip=chip)
        return await self.configure(chip=chip, at=None, **fields)

    async def fades(self, periods: int, *channels: Codes) -> list[list[int]]:
        """`start` these channels, and give each one's duty in its first PWM periods."""
        with self.recording() as pins:
            on = await self.start(*channels)
            await self.wait_until(period_start(on, periods) + AT_ONCE)
        return [duties(pins[name], on, periods) for name in CHANNELS[: len(channels)]]

    async def fade(self, periods: int, **codes: int) -> list[int]:
        """As `fades`, with the same codes on all three channels."""
        first, *others = await self.fades(periods, codes, codes, codes)
        assert others == [first, first], "equal codes gave unequal channels"
        return first

    async def pulse_reset(self, cycles: int = 1) -> None:
        """Hold power-on reset for this many clock edges."""
        self.set("POR_N", 0)
        await self.cycles(cycles)
        self.set("POR_N", 1)
        self.registers = [DEFAULTS] * self.chips


def period_start(on: int, period: float) -> int:
    """When a PWM period is due, for a channel switched on at `on`."""
    return on + round(period * PWM_PERIOD)


def duties(gate: Trace, on: int, periods: int) -> list[int]:
    """For how many of its 128 ticks each PWM period was lit."""
    gate = gate.between(on, NEVER)
    if not len(gate):
        return [PERIOD * gate.initial] * periods
    rises = gate.rises()
    lag = (rises[0] - on) % PWM_PERIOD if len(rises) else (gate.times[0] - on) % TICK + TICK
    assert lag < AT_ONCE, "the first pulse is not a whole number of periods after ON"
    bounds = on + lag + np.arange(periods + 1) * PWM_PERIOD
    times = np.concatenate(([on], gate.times, [max(bounds[-1], gate.times[-1])]))
    lit_so_far = np.append(0, np.cumsum(np.diff(times) * gate.levels))
    lit: list[int] = np.rint(np.diff(np.interp(bounds, times, lit_so_far)) / TICK).astype(int).tolist()
    return lit


def ramp(first: int, end: int, hold: int = 1) -> list[int]:
    """The duties from `first` up or down to, but without, `end`, each for `hold` periods."""
    return [duty for duty in range(first, end, 1 if end > first else -1) for _ in range(hold)]


def half(periods: int, slopes: list[int], last: int) -> list[int]:
    """Half a fade: its slopes, cut off at the total time or filled up to it with the last duty."""
    return (slopes + [last] * periods)[:periods]


BENCH = An30259Bench
