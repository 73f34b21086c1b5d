"""Random inputs for each chip: its own traffic, at any speed, with pulses thrown in on every pin."""

import numpy as np

from ledverif.models.ap4202 import Frame, Line
from ledverif.models.i2c.transfer import Message, Transfer
from ledverif.models.i2c.waveform import I2cTiming, I2cWaveform
from ledverif.models.trace import Trace
from ledverif.models.units import MS, NS, US
from ledverif.tb.device.traffic import clocked


def with_pulses(random, trace, starts, longest, width=1):
    """Some bits of the trace are turned over for a while, from each of these times."""
    edges = sorted(time for start in starts for time in (start, start + random.randint(1, longest)))
    masks = [0 if index % 2 else random.randrange(1, 1 << width) for index in range(len(edges))]
    return Trace.combine(np.bitwise_xor, trace, Trace.of(0, edges, masks))


def disturbed(random, chip, pins, names, longest, most=2):
    """Up to `most` pulses on each of these pins, while the others are busy."""
    end = max(int(trace.times[-1]) for trace in pins.values() if len(trace))
    for pin in map(chip.pin, names):
        starts = [random.randrange(US, end) for _ in range(random.randint(0, most))]
        trace = pins.get(pin.name, Trace.constant(pin.idle))
        pins[pin.name] = with_pulses(random, trace, starts, longest, pin.width)
    return pins


def i2c_message(random):
    address = random.choice([0x30] * 6 + [0x31, 0x32])
    if random.random() < 0.4:
        return Message(address, True, bytes(random.randint(1, 3)))
    register = random.randrange(0x17) | random.choice([0, 0x80])
    return Message(address, False, bytes([register, *random.randbytes(random.randrange(4))]))


def i2c(random, chip, transfers=12):
    bus = I2cWaveform(time=US)
    bus.transfer(Transfer((Message(0x30, False, bytes([0x81, 0x07, 0x40, 0x55])),)))
    for _ in range(transfers):
        low, high = (random.randint(*random.choice([(600, 2000)] * 3 + [(150, 600)])) * NS for _ in "lh")
        bus.timing = I2cTiming(low, high, random.randint(-high // 4, low - 1))
        if random.random() < 0.2:  # a byte cut short
            bus.start()
            for bit in f"{0x61:08b}1111"[: random.randrange(12)]:
                bus.bit(int(bit))
        bus.transfer(Transfer(tuple(i2c_message(random) for _ in range(random.randint(1, 2)))))
    pins = bus.take()
    edges = pins["SCL"].times.tolist()
    for line in ("SCL", "SDA"):
        near = [edge + random.randint(-100 * NS, 400 * NS) for edge in random.sample(edges, len(edges) // 12)]
        pins[line] = with_pulses(random, pins[line], near, random.choice([50, 50, 200]) * NS)
    pins = disturbed(random, chip, pins, ["ADSEL1", "ADSEL2", "CLKPWM"], 60 * US)
    return disturbed(random, chip, pins, ["POR_N"], random.choice([100 * NS, 3 * US]), most=transfers // 3)


def short_i2c(random, chip):
    return i2c(random, chip, transfers=1)


def sci(random, chip):
    line = random.choice([1, 2, Line.ALL])
    read = Frame.read(31, line)
    frames = [Frame.write(31, random.randbytes(len(read.data)), line), read, read.with_clocks(20)]
    time, bursts, selects = US, [], []
    for frame in frames:
        period = random.randint(60, 300) * NS
        bursts.append(clocked(frame.bits().tolist(), time + period, period))
        selects += [(time, 0), (time := time + (len(frame.bits()) + 2) * period, 1)]
        time += US
    clock, data = map(Trace.join, zip(*bursts, strict=True))
    pins = {"SCK": clock, "TxD": data, "CSB": Trace.from_points(1, selects)}
    return disturbed(random, chip, pins, ["UVLO", "TSD", "OVERLOAD"], US, most=1)


def cascade(random, chip):
    clock, data = clocked([random.randrange(2) for _ in range(100)], US, random.randint(60, 200) * NS)
    last = int(clock.times[-1])
    pins = {"SCK": clock, "TxD": data, "CSB": Trace.of(0, [last + US, last + 4 * US], [1, 0])}
    pins |= {"SCIEN": Trace.constant(0), "A4": Trace.constant(0)}
    pins["A3"] = with_pulses(random, Trace.constant(1), [last - random.randrange(200 * NS)], 100 * NS)
    pins["POR_N"] = with_pulses(random, Trace.constant(1), [last + MS], 3 * US)
    return disturbed(random, chip, pins, ["CSB", "A4", "TSD"], US, most=1)


def ports(random, chip):
    pins = {}
    for port, width in (("SI", 1), ("PI", 8)):
        words = [random.randrange(1 << width) for _ in range(24)]
        pins[f"{port}_CLK"], pins[f"{port}_DATA"] = clocked(words, US, random.randint(40, 200) * NS)
        pins[f"{port}_LATCH"] = Trace.of(0, [6 * US, 7 * US], [1, 0])
    pins["SI_SEL"] = Trace.constant(1)
    pins["PWMCLK"], _ = clocked([0] * 12, 8 * US, 100 * NS)
    pins["BLANK"] = Trace.of(1, [8 * US], [0])
    return disturbed(random, chip, pins, [pin.name for pin in chip.inputs], 300 * NS, most=1)


def one_wire(random, chip):
    times = np.cumsum([random.randint(US, random.choice([8 * US, 900 * US, 2 * MS])) for _ in range(21)])
    pins = {"EN": Trace.of(0, [US, *(times[:-1] + 2 * MS)], [1, 0] * 10 + [1])}
    return disturbed(random, chip, pins, ["GROUNDED"], MS, most=1)
