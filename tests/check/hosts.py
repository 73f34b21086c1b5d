"""What a host sends to each chip."""

from dataclasses import dataclass, field

from ledverif.models.chips import find_chip
from ledverif.models.i2c.transfer import Message, Transfer
from ledverif.models.i2c.waveform import I2cWaveform
from ledverif.models.trace import Trace
from ledverif.models.units import MS, NS, US


@dataclass
class Host:
    """Collects changes of level. `time` is the earliest moment for the next."""

    chip: str
    time: int = 100 * US
    points: dict = field(default_factory=dict)

    def set(self, hold=0, **levels):
        for pin, level in levels.items():
            self.points.setdefault(pin, []).append((self.time, level))
        self.time += hold

    def wait(self, duration):
        self.time += duration
        return self

    @property
    def pins(self):
        idle = find_chip(self.chip).idle_levels()
        return {pin: Trace.from_points(idle[pin], points) for pin, points in self.points.items()}

    def i2c(self, *data, read=0, address=0x30):
        wave = I2cWaveform(time=self.time)
        reading = [Message(address, True, bytes(read))] if read else []
        wave.transfer(Transfer((Message(address, False, bytes(data)), *reading)))
        for pin, trace in wave.take().items():
            self.points.setdefault(pin, []).extend(trace)
        self.time = wave.time
        return self

    def sci(self, levels, half_period=250 * NS, instruction="1010", write=True):
        """To all nine channels of the AP4202 at address 31, R2 first."""
        self.set(half_period, CSB=0)
        for bit in f"{instruction}11111{write:d}100000" + "".join(f"{level:08b}" for level in levels):
            self.set(half_period, TxD=int(bit), SCK=0)
            self.set(half_period, SCK=1)
        self.set(half_period, SCK=0)
        self.set(5 * US, CSB=1)
        return self

    def frame(self, greys):
        """Loads the TB62718AF's greys, OUT00 first in the list, and shows them once."""
        for grey in reversed(greys):
            self.set(210 * NS, PI_DATA=grey, PI_CLK=0)
            self.set(210 * NS, PI_CLK=1)
        self.set(200 * NS, PI_CLK=0)
        self.set(200 * NS, PI_LATCH=1)
        self.set(200 * NS, PI_LATCH=0)
        self.set(40 * US, BLANK=0)
        self.set(500 * NS, BLANK=1)
        return self

    def pwm_clock(self, period):
        start = self.points["PI_CLK"][0][0] - 100 * US
        edges = range(start + period, self.time - period, period // 2)
        self.points["PWMCLK"] = [(time, 1 - index % 2) for index, time in enumerate(edges)]
        return self

    def faster(self, scale):
        """The same from a host whose own clock is at `scale` of nominal."""
        points = {
            pin: [(round(time / scale), level) for time, level in changes]
            for pin, changes in self.points.items()
        }
        return Host(self.chip, round(self.time / scale), points)

    def pulses(self, count):
        """Switches the SM8135B on if it is off, and dims it."""
        self.set(20 * US, EN=1)
        for _ in range(count):
            self.set(10 * US, EN=0)
            self.set(10 * US, EN=1)
        return self


def typical_host(chip, step=0, idle=100 * US):
    """A short use of each chip. With `step`, one channel's duty or level is that many steps higher.

    The AN30259's registers cannot say one step, so it ignores that.
    """
    host = Host(chip, idle)
    if chip == "ap4202":
        host.sci([10, 20, 40, 80, 128 + step, 160, 200, 254, 255]).wait(5 * MS).sci([0] * 9, write=False)
        return host.sci([7] * 9).wait(3 * MS)
    if chip == "tb62718af":
        for _ in range(3):
            host.frame([16 * output + (output == 5) * step for output in range(16)])
        return host.pwm_clock(100 * NS)
    if chip == "sm8135b":
        host.pulses(0).wait(3 * MS).pulses(3 + step).wait(2 * MS - step * 20 * US).set(3 * MS, EN=0)
        return host
    # LED1 climbs a step a period to its MAX, LED2 starts at its MIN of 32, and LED3 is constant.
    host.i2c(0x83, 10, 20, 30).i2c(0x89, 0x84, 0x00, 0x00, 0x00, 0xF8, 0x04, 0x11, 0x11)
    return host.i2c(0x01, 0x37).wait(6 * MS).i2c(0x81, read=2).wait(4 * MS).i2c(0x01, 0x00).wait(MS)
