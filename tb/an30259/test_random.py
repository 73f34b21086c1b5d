"""Seeded random stimulus. The scoreboard does nearly all the checking."""

from itertools import product

import numpy as np

from ledverif.models.an30259.registers import ADDRESS, CHANNELS, DEFAULTS, Register, led
from ledverif.models.i2c.transfer import Message, Transfer
from ledverif.models.i2c.waveform import I2cTiming, I2cWaveform
from ledverif.models.trace import Trace
from ledverif.models.units import MS, NS, US
from ledverif.tb.an30259.bench import ODD_SETTINGS, PWM_PERIOD, SHORT_TIME, An30259Bench

test = An30259Bench.test

TIMES = ("delay", "tt1", "tt2", "dt1", "dt2", "dt3", "dt4")
DUTIES = ("min", "mid", "max")


def random_codes(rng, names):
    """Times lean to the short, so that fades get somewhere between two writes."""
    return {
        name: rng.randrange(16) if name in DUTIES or rng.random() < 0.2 else rng.randrange(3)
        for name in names
    }


def random_pulses(rng, start, end, count, longest):
    starts = sorted(rng.sample(range(start, end - longest, longest), count))
    widths = [rng.randrange(1, longest) for _ in starts]
    return Trace.of(0, np.column_stack((starts, np.add(starts, widths))).ravel(), [1, 0] * count)


async def reprogram(tb, writes):
    """A driver that changes anything at any time, and reads back now and then."""
    rng = tb.random
    tb.allow_warnings(*ODD_SETTINGS)
    with tb.recording() as pins:
        await tb.start(*(random_codes(rng, TIMES + DUTIES) for _ in CHANNELS))
        for _ in range(writes):
            channel = rng.randint(1, 3)
            choices = [
                (12, led(channel, **random_codes(rng, [rng.choice(TIMES + DUTIES)]))),
                (2, led(channel, **random_codes(rng, TIMES + DUTIES))),
                (3, led(channel, on=int(rng.random() < 0.8), slope=int(rng.random() < 0.8))),
                (
                    1,
                    led(channel, dlysel=rng.randrange(2), cc=rng.randrange(256)) | {"IMAX": rng.randrange(4)},
                ),
            ]
            (fields,) = rng.choices([fields for _, fields in choices], [weight for weight, _ in choices])
            await tb.configure(**fields)
            await tb.wait(round(rng.expovariate(1 / 8) * PWM_PERIOD))
            if rng.random() < 0.1:
                register = rng.randrange(19)
                assert bytes(await tb.read(register, 3)) == tb.registers[0][register : register + 3]
        await tb.configure(LED1ON=1, LED1MD=0, DELAY1=0)
        await tb.wait(round(2 * PWM_PERIOD))
    assert pins["LED1"].final == 1


@test(parameters=SHORT_TIME)
async def random_settings_at_random_times(tb):
    await reprogram(tb, writes=60)


@test(parameters=SHORT_TIME, simulators=["verilator"], long=True)
async def a_second_of_random_settings(tb):
    await reprogram(tb, writes=1500)


@test(parameters=SHORT_TIME)
async def random_pin_modes_under_a_random_signal(tb):
    rng = tb.random
    tb.allow_warnings("fPWM", "WPWM")
    await tb.start(*({"min": rng.randrange(1, 8), "dt1": 0, "tt1": 1, "tt2": 1} for _ in CHANNELS))
    changes = list(product([0x00, 0x20, 0x28, 0x30], repeat=2))
    end = tb.now + 7 * MS
    tb.play({"CLKPWM": random_pulses(rng, tb.now, end, count=8000, longest=500 * NS)})
    with tb.recording() as pins:
        for old, new in rng.sample(changes, len(changes)):
            await tb.write(Register.LEDON, 0x00)
            await tb.write(Register.LEDON, 0x17 | rng.randrange(2) << 6)
            for mode in (old, new):
                ignored = {0x00: 0x18, 0x28: 0x10}.get(mode, 0) & rng.randrange(256)
                await tb.write(Register.SEL, mode | ignored)
                await tb.wait(rng.randrange(60 * US))
        await tb.wait_until(end)
    assert all(len(pins[name]) for name in (*CHANNELS, "CLKPWM_OUT"))


def unruly_traffic(rng, start, count):
    """Transfers whose every time is a few cycles of 12 MHz, around where the chip stops following."""
    bus, cycle = I2cWaveform(time=start), 83 * NS
    for _ in range(count):
        low, high, *others = (rng.randrange(2 * cycle, 9 * cycle) for _ in range(6))
        low += 4 * cycle
        hold = rng.randrange(-min(high, *others) + 1, low + 1)
        bus.timing = I2cTiming(low, high, hold, *others)
        bus.time += 9 * cycle
        sub_address = rng.choice([rng.randrange(0x15), 0x81, rng.randrange(256)])
        address = ADDRESS + (rng.random() < 0.1)
        write = Message(address, False, bytes([sub_address, *rng.randbytes(rng.randrange(4))]))
        read = Message(address, True, bytes(rng.randint(1, 3)))
        bus.transfer(Transfer(rng.choice([(write,), (read,), (write, read), (read, write)])))
    return bus.take(), bus.time


async def survive_noise(tb, transfers):
    rng, cycle = tb.random, tb.clock.period
    tb.allow_warnings(*(rule.name for rule in tb.chip.rules))
    tb.allow_warnings(*ODD_SETTINGS, "no-such-register", "fPWM", "WPWM")
    lines, end = unruly_traffic(rng, tb.now + US, transfers)

    def noise(count, cycles):
        return random_pulses(rng, tb.now, end, count, cycles * cycle)

    pins = {name: Trace.combine(np.bitwise_xor, line, noise(transfers, 4)) for name, line in lines.items()}
    pins |= {"POR_N": noise(transfers // 4, 3).map(np.logical_not), "CLKPWM": noise(20 * transfers, 8)}
    pins |= {name: noise(3 * transfers, 20) for name in ("ADSEL1", "ADSEL2")}
    tb.play(pins)
    assert len((await tb.watch(end + US - tb.now))["SDA_OE"]) > transfers // 2, "the chip took part"

    while not tb.level("SDA"):
        await tb.i2c.bits([1])
    await tb.write(Register.SRESET, 1)
    assert bytes(await tb.read(Register.SRESET, 21)) == DEFAULTS


@test(parameters=SHORT_TIME)
async def the_chip_recovers_from_a_bus_out_of_specification(tb):
    await survive_noise(tb, transfers=200)


@test(parameters=SHORT_TIME, simulators=["verilator"], long=True)
async def thousands_of_transfers_out_of_specification(tb):
    await survive_noise(tb, transfers=3000)
