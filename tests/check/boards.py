"""Hosts for each chip, and simulated boards for them to drive."""

from dataclasses import dataclass, field
from random import Random

import numpy as np

from ledverif.flows.bench.captures import sampled
from ledverif.flows.build import build
from ledverif.flows.design import design_for
from ledverif.flows.readers.wiring import Wire
from ledverif.flows.simulate import simulate
from ledverif.models.chips import find_chip
from ledverif.models.i2c.transfer import Message, Transfer
from ledverif.models.i2c.waveform import I2cWaveform
from ledverif.models.run import run_model
from ledverif.models.trace import Trace
from ledverif.models.units import MS, NS, US
from ledverif.tb.case import Case, Job, bench_of

RATE = 24_000_000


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
        edges = range(period, self.time - period, period // 2)
        self.points["PWMCLK"] = [(time, 1 - index % 2) for index, time in enumerate(edges)]
        return self

    def pulses(self, count):
        """Switches the SM8135B on if it is off, and dims it."""
        self.set(20 * US, EN=1)
        for _ in range(count):
            self.set(10 * US, EN=0)
            self.set(10 * US, EN=1)
        return self


def typical_host(chip, step=0):
    """A short use of each chip. With `step`, one channel's duty or level is that many steps higher."""
    host = Host(chip)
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


def on_model(host, scale=1.0, phase=0.3, lead=0, drift=0.0, delay=0):
    """Every pin of a board whose oscillator starts at `scale` of nominal, and gains `drift` by the end.

    It was powered up `lead` before the capture began, and its outputs come `delay` late.
    """
    chip = find_chip(host.chip)
    knots = np.linspace(0, host.time, 200)
    own = lead + knots + drift * knots**2 / (2 * host.time)

    def moved(trace, old, new):
        trace = trace.between(old[0], old[-1])
        return Trace.of(trace.initial, np.rint(np.interp(trace.times, old, new)), trace.values)

    inputs = {name: moved(trace, knots, own) for name, trace in host.pins.items()}
    setup = chip.setup(clock_scale=scale, clock_phase=phase)
    pins = run_model(chip, inputs, int(own[-1]), setup, parts={})[0]
    return host.pins | {pin.name: moved(pins[pin.name], own, knots + delay) for pin in chip.outputs}


def on_rtl(host, scale, folder):
    """The same from the RTL, on Verilator."""
    chip = find_chip(host.chip)
    arguments = {"pins": host.pins, "end": host.time}
    case = Case("board", f"{__name__}:record", bench_of(chip.core), arguments, clock_scales=[scale])
    (outcome,) = simulate(build(design_for(chip, case), "verilator"), Job(chip.name, [case], seed=1), folder)
    assert not outcome.error, outcome.error
    return outcome.value


async def record(tb, pins, end):
    tb.allow_warnings(*(rule.name for rule in tb.chip.rules))
    tb.play(pins)
    return dict((await tb.watch(end)).pins)


def probes(host, board, rate=RATE):
    """What an analyser on the host's pins and the chip's lights sees. The SM8135B shows its level too."""
    chip = find_chip(host.chip)
    channels = {}
    for pin in chip.inputs + chip.outputs:
        for wire in (Wire(pin, bit) for bit in range(pin.width)):
            if pin.name in (*host.pins, "LEVEL", "RxD") or wire.name in chip.channels:
                channels[wire.name] = board[pin.name].map(lambda levels, bit=wire.bit: levels >> bit & 1)
    if "SDA" in channels:
        channels["SDA"] = Trace.combine(np.greater, board["SDA"], board["SDA_OE"])
    return {name: sampled(trace, rate).between(0, host.time) for name, trace in channels.items()}


def with_wider_pulses(light, extra, which=slice(None)):
    """Some of a light's pulses last `extra` longer."""
    times = light.times.copy()
    times[1::2][which] += extra
    return Trace.of(light.initial, times, light.values)


def random_host(chip, rng, steps=12):
    """Traffic at random instants, so that some of it lands on a tick of the oscillator or ends a period."""
    host = Host(chip)
    if chip == "ap4202":
        host.points["PWMSET"] = [(US, rng.randrange(2))]
    if chip.startswith("an30259"):
        host.i2c(0x83, 10, 20, 30).i2c(0x89, *[0x84, 0x01, 0x00, 0x00] * 3)
    for _ in range(steps):
        if chip == "ap4202":
            levels = [rng.choice([0, 255, rng.randrange(256), rng.randrange(256)]) for _ in range(9)]
            host.sci(levels if rng.random() < 0.8 else [0] * 9, write=rng.random() < 0.8)
        elif chip == "tb62718af":
            host.frame([rng.randrange(256) for _ in range(16)]).wait(rng.randrange(US))
            continue
        elif chip == "sm8135b":
            host.pulses(rng.randrange(5)) if rng.random() < 0.7 else host.set(2 * MS, EN=0)
        elif rng.random() < 0.6:
            host.i2c(0x01, rng.choice([0x70, rng.randrange(8) << 4]) | rng.randrange(8))
        else:
            host.i2c(0x09 + 4 * rng.randrange(3), rng.randrange(256))
        host.wait(rng.randrange(rng.choice([100 * US] * 4 + [3 * MS] * 4 + [100 * MS])))
    return host.pwm_clock(100 * NS) if chip == "tb62718af" else host.wait(3 * MS)


def random_board(chip, seed):
    """A sound board with a random host, oscillator and analyser: its channels, their end, and the rate."""
    rng = Random(seed)
    host = random_host(chip, rng)
    reach = find_chip(chip).clock_tolerance
    scale, drift = 1 + (reach - 0.002) * rng.uniform(-1, 1), rng.choice([0, rng.uniform(-0.002, 0.002)])
    scale, drift = (scale, drift) if reach else (1, 0)
    board = on_model(host, scale, rng.random(), rng.randrange(5 * MS), drift, rng.randrange(20 * NS))
    # The TB62718AF's PWMCLK runs at 10 MHz, and a step must span more than two samples.
    rate = rng.choice([24, 24, 50, 100] + [12, 16] * (chip != "tb62718af")) * 1_000_000
    return probes(host, board, rate), host.time, rate


FAULTS = ("duty", "width", "missing", "extra")
STEPS = {"an30259a": 520 * NS, "an30259c": 520 * NS, "ap4202": 1590 * NS, "tb62718af": 100 * NS}


def with_fault(chip, channels, end, fault, rng):
    """One light has each pulse a step off, or one pulse so, or one missing, or one too many.

    Gives the channels and the time of the fault, or None if no light has a pulse to spoil.
    """
    step = STEPS.get(chip, 5 * US)
    lights = [name for name in find_chip(chip).channels if len(channels[name]) > 2]
    if not lights:
        return None
    name = rng.choice(lights)
    times = channels[name].times
    gaps = np.diff(times, append=end)
    falls = [index for index in range(1, len(times), 2) if min(gaps[index - 1 : index + 1]) > 4 * step]
    if not falls:
        return None
    fall, times = rng.choice(falls), times.copy()
    if fault in ("duty", "width"):
        falls = falls if fault == "duty" else [fall]
        time = times[falls[0]]
        times[falls] += rng.choice([step, -step])
    elif fault == "missing":
        time, times = times[fall - 1], np.delete(times, [fall - 1, fall])
    else:
        time = times[fall] + gaps[fall] // 2
        times = np.insert(times, fall + 1, [time, time + step])
    return channels | {name: Trace.of(0, times, 1 - np.arange(len(times)) % 2)}, int(time)
