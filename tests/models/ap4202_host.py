"""A host for the AP4202's model."""

from collections import defaultdict

from ledverif.models.ap4202 import CHIP, SEND_ORDER
from ledverif.models.run import run_model
from ledverif.models.shift import regroup
from ledverif.models.trace import Trace
from ledverif.models.units import MS, NS, US


class Host:
    """Collects the edges of a host's pins, one call after another."""

    def __init__(self, half=100 * NS, rest=0, **straps):
        self.time, self.half, self.rest = US, half, rest
        self.straps = CHIP.idle_levels() | {"SCK": rest} | straps
        self.points = defaultdict(list)

    def wait(self, time):
        self.time += int(time)
        return self

    def set(self, **levels):
        for pin, level in levels.items():
            self.points[pin].append((self.time, level))
        return self

    def clock(self, bits):
        for bit in bits:
            self.set(SCK=0, TxD=int(bit)).wait(self.half).set(SCK=1).wait(self.half)
        return self.set(SCK=self.rest).wait(self.half)

    def send(self, *frames):
        for frame in frames:
            bits = map(int, frame.replace(" ", "")) if isinstance(frame, str) else frame.bits()
            self.set(CSB=0).wait(self.half).clock(bits).set(CSB=1).wait(self.half)
        return self

    def shift(self, data):
        return self.clock(regroup(data, 8, 1))

    def latch(self):
        return self.set(CSB=1).wait(2 * US).set(CSB=0).wait(US)

    def pins(self):
        return {pin: Trace.from_points(level, self.points[pin]) for pin, level in self.straps.items()}

    def run(self, **parameters):
        self.seen, self.warnings = run_model(CHIP, self.pins(), self.time + 2 * MS, CHIP.setup(parameters))
        return self

    def channel(self, name):
        return self.seen["LED"].map(lambda led: led >> 8 - SEND_ORDER.index(name) & 1)

    def shown(self, at=None):
        """Each channel's duty out of 255, over one long period that ends a little after the last step."""
        end = at or self.seen.end
        return [round(255 * self.channel(name).mean(end - 546_428_571, end)) for name in SEND_ORDER]

    def rules(self):
        return [warning.rule for warning in self.warnings]

    def decoded(self):
        return CHIP.decoder().feed(self.seen)
