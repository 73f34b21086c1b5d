"""Every value at every place, and lengths and waits far past where a counter would wrap."""

from dataclasses import replace
from itertools import product

import numpy as np

from ledverif.models.an30259.registers import ADDRESS, CHANNELS, CONTINUOUS, Register
from ledverif.models.i2c.transfer import Message, Transfer
from ledverif.models.i2c.waveform import FAST, I2cWaveform
from ledverif.models.units import US
from ledverif.tb.an30259.bench import ODD_SETTINGS, PWM_PERIOD, SHORT_TIME, TICK, An30259Bench
from ledverif.tb.an30259.test_bus import READ, WRITE, bits_of
from ledverif.tb.an30259.test_fade import DUTYMAX, DUTYMID, DUTYMIN, QUICKEST
from ledverif.tb.an30259.test_registers import RESET_VALUES

long_test = An30259Bench.test(parameters=SHORT_TIME, simulators=["verilator"], long=True)


def write(sub_address, *data):
    return Message(ADDRESS, False, bytes([sub_address, *data]))


def read(count):
    return Message(ADDRESS, True, bytes(count))


async def play(tb, messages, pause=0, timing=FAST):
    """Send each as a transfer, without stopping at each bit. Gives the pins, the bytes read, and the ends."""
    bus, ends = I2cWaveform(timing, tb.now + US), []
    for message in messages:
        bus.transfer(Transfer((message,)))
        bus.time += pause
        ends.append(bus.time)
    lines = bus.take()
    tb.play(lines)
    pins = await tb.watch(bus.time - tb.now)
    rises, replies = lines["SCL"].rises(), []
    pulses = np.split(pins["SDA_OE"].at(rises), rises.searchsorted(ends[:-1]))
    for message, pulled in zip(messages, pulses, strict=True):
        octets = pulled[:-1].reshape(-1, 9)  # The last pulse belongs to the STOP.
        assert octets[: 1 if message.read else None, 8].all(), "an ACK is missing"
        if message.read:
            replies.append(np.packbits(1 - octets[1:, :8]).tolist())
    return pins, replies, np.array(ends)


@long_test
async def every_value_goes_to_every_sub_address(tb):
    tb.allow_warnings(*ODD_SETTINGS, "no-such-register")
    messages, expected = [], []
    for first in range(256):
        values = [(first + 37 * register) % 256 for register in range(128)]
        messages += [write(CONTINUOUS | Register.LEDON, *values[1:]), read(20)]
        messages += [write(CONTINUOUS | Register.SRESET, values[0]), read(21)]
        kept = [values[1] & 0x77, *values[2:21]]
        expected += [kept, RESET_VALUES if values[0] & 1 else [0, *kept]]
    assert (await play(tb, messages))[1] == expected


@An30259Bench.test(parameters=SHORT_TIME, simulators=["verilator"])
async def bursts_wrap_at_bit_times_of_odd_and_uneven_cycles(tb):
    """A bit at 400 kHz is 30 cycles, and an even count hides a pointer bit that flips on every cycle."""
    tb.allow_warnings(*ODD_SETTINGS, "no-such-register")
    for more_cycles in (1, 2, 0.37, 1.61):
        timing = replace(FAST, low=FAST.low + round(more_cycles * tb.clock.period))
        for first in range(0x15, 0x80, 0x1A):
            values = [0, tb.random.getrandbits(8) & 0x77, *tb.random.randbytes(19)]
            beyond = tb.random.randbytes(0x80 - first)
            messages = [write(CONTINUOUS | first, *beyond, *values), read(len(beyond) + len(values))]
            assert (await play(tb, messages, timing=timing))[1] == [[0] * len(beyond) + values]


@long_test
async def every_current_code_lights_every_channel_at_every_imax(tb):
    tb.allow_warnings("zero-current")
    await tb.start(*[{"slope": 0}] * 3)
    codes = (np.arange(256)[:, None] + [0, 85, 170]) % 256
    for imax, microamps in enumerate((50, 100, 125, 250)):
        await tb.configure(IMAX=imax)
        pins, _, ends = await play(tb, [write(CONTINUOUS | Register.LED1CC, *row) for row in codes])
        currents = tb.chip.currents(pins, tb.parts)
        seen = np.column_stack([currents[name].at(ends - 1) for name in CHANNELS])
        assert np.array_equal(np.rint(1000 * seen), microamps * codes)


@long_test
async def every_order_of_duty_codes_gives_its_floor_on_every_channel(tb):
    """With both total times at 0, a channel rests at the duty that all three codes leave for MIN."""
    tb.allow_warnings(*ODD_SETTINGS)
    await tb.start(*[{"tt1": 0, "tt2": 0}] * 3)
    triples = list(product(range(16), repeat=3))
    rounds = [[triples[(first + 1365 * n) % len(triples)] for n in range(3)] for first in range(len(triples))]
    bursts = [[byte for low, mid, high in row for byte in (high << 4 | mid, low, 0, 0)] for row in rounds]
    messages = [write(CONTINUOUS | Register.LED1CNT1, *burst[:-2]) for burst in bursts]
    pins, _, ends = await play(tb, messages, pause=round(2 * PWM_PERIOD))
    for row, end in zip(rounds, ends.tolist(), strict=True):
        for name, (low, mid, high) in zip(CHANNELS, row, strict=True):
            middle = DUTYMID[mid] if mid < high else DUTYMAX[high]
            duty = round(pins[name].mean(end - round(PWM_PERIOD), end) * PWM_PERIOD / TICK)
            assert duty == (DUTYMIN[low] if low < min(mid, high) else middle), (name, low, mid, high)
    await tb.wait(round(4 * PWM_PERIOD))  # Coverage counts only codes that have stood for a while.


@long_test
async def a_transfer_may_run_past_65536_clock_pulses(tb):
    data = tb.random.randbytes(8500)
    pins, replies, _ = await play(tb, [write(Register.LED1CC, *data), read(len(data))])
    assert pins["LED1CC"].values.tolist() == [
        new for old, new in zip(b"\0" + data, data, strict=False) if new != old
    ]
    assert replies == [[data[-1]] * len(data)]


@long_test
async def the_bus_and_clkpwm_may_rest_for_over_2_to_the_24_cycles(tb):
    rest = (2**24 + 2**16) * tb.clock.period
    fade = {"min": 1, "mid": 2, "max": 3, "tt1": 1, "tt2": 1, **QUICKEST}
    await tb.start({"slope": 0}, fade)

    # SCL rests low, while the chip holds SDA for an ACK. The fade repeats 650 times.
    await tb.i2c.start()
    await tb.i2c.bits(bits_of(WRITE, Register.LED3CC, 0xA5)[:17])
    tb.set("SCL", 0)
    pins = await tb.watch(rest)
    assert (pins["SDA_OE"].final, list(pins["LED1"].levels)) == (1, [1])
    assert len(pins["LED2"].rises()) >= rest // PWM_PERIOD
    assert await tb.i2c.bits([1]) == [0]
    assert await tb.i2c.byte(0xA5) == (0xA5, True)
    await tb.i2c.stop()

    # SCL rests high in the middle of a read, and the clock input stands still.
    await tb.configure(IOEN=1)
    tb.expect_warning("no-clock")
    await tb.i2c.write(ADDRESS, [Register.LED3CC])
    await tb.i2c.start()
    assert (await tb.i2c.bits(bits_of(READ, 0xFF)[:11]))[9:] == [1, 0]
    pins = await tb.watch(rest)
    assert [len(pins[name]) for name in ("SDA_OE", *CHANNELS)] == [0] * 4
    assert await tb.i2c.bits([1] * 7) == [1, 0, 0, 1, 0, 1, 1]
    await tb.i2c.stop()

    # The bus is idle, and the PWM input keeps the lights out.
    await tb.configure(EXTPWM=1)
    assert list((await tb.watch(rest))["LED1"].levels) == [0]
    tb.set("CLKPWM", 1)
    assert await tb.read(Register.LED3CC) == [0xA5]
    assert tb.level("LED1")
