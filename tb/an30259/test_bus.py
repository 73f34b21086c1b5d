"""The I²C port: addresses, speeds, skew, spikes, and transfers that break off."""

from dataclasses import replace

from cocotbext.i2c import I2cMaster

from ledverif.models.an30259.registers import ADDRESS, CHANNELS, DEFAULTS, Register
from ledverif.models.i2c.transfer import Message
from ledverif.models.i2c.waveform import FAST, STANDARD, I2cTiming
from ledverif.models.units import NS, US
from ledverif.tb.an30259.bench import SHORT_TIME, An30259Bench

test = An30259Bench.test

WRITE, READ = ADDRESS << 1, ADDRESS << 1 | 1
TIGHTEST = {
    "low": I2cTiming(1300 * NS, 1200 * NS, 1200 * NS, 600 * NS, 600 * NS, 600 * NS, 1300 * NS),
    "high": I2cTiming(1900 * NS, 600 * NS, 0, 600 * NS, 600 * NS, 600 * NS, 1300 * NS),
}
"""400 kHz with every figure at its limit. SCL's low and high times cannot both be."""


def bits_of(*octets):
    """What a controller drives for these bytes, letting go of SDA for each acknowledge."""
    return [bit for octet in octets for bit in (*(octet >> shift & 1 for shift in range(7, -1, -1)), 1)]


async def write_and_read_back(tb):
    values = list(tb.random.randbytes(2))
    await tb.write(Register.LED1CC, *values)
    assert await tb.read(Register.LED1CC, 2) == values


async def insist(tb, condition):
    """A START or a STOP cannot be made while the chip holds SDA low, so try it on each clock pulse."""
    for _ in range(10):
        await condition()
        if not tb.level("SDA_OE"):
            return
    raise AssertionError("the chip holds SDA for more than nine clocks")


@test(parameters=SHORT_TIME)
async def only_the_address_that_adsel_selects_gets_an_ack(tb):
    for adsel2, adsel1, address in ((0, 0, 0x30), (0, 1, 0x31), (1, 0, 0x32), (1, 1, 0x33)):
        tb.set("ADSEL2", adsel2)
        tb.set("ADSEL1", adsel1)
        answered = []
        for other in range(128):
            transfer = await tb.i2c.transfer(Message(other, tb.random.random() < 0.5, bytes(1)))
            answered += [other] * transfer.messages[0].acked
        assert answered == [address]


@test(parameters=SHORT_TIME)
async def another_chips_data_is_never_taken_for_an_address(tb):
    for first in (0x00, 0x62, 0x63):  # The general call, and a neighbour's write and read.
        await tb.i2c.start()
        sent = bits_of(first, WRITE, Register.LED1CC, 0x55, READ, 0xFF)
        assert await tb.i2c.bits(sent) == sent
        await tb.i2c.stop()
    assert bytes(await tb.read(Register.SRESET, 21)) == DEFAULTS


@test(parameters=SHORT_TIME, each={"after": ["nack", "other_address", "stop", "reset"]})
async def only_a_start_opens_an_address(tb, after):
    """However the chip came to rest, and wherever in a byte its own address follows."""
    before = {"nack": bits_of(READ, 0xFF), "other_address": bits_of(0x62)}.get(after, bits_of(WRITE))
    for own in (WRITE, READ):
        for gap in range(10):
            await tb.i2c.start()
            await tb.i2c.bits(before)
            if after == "stop":
                await tb.i2c.stop()
            elif after == "reset":
                await tb.wait(US)
                await tb.pulse_reset()
            sent = [1] * gap + bits_of(own, 0xFF)
            assert await tb.i2c.bits(sent) == sent
            await tb.i2c.stop()


@test(parameters=SHORT_TIME)
async def the_bus_runs_at_100_and_400_khz_and_at_every_limit(tb):
    for timing in (STANDARD, FAST, *[*TIGHTEST.values()] * 6):
        tb.i2c.timing = timing
        await tb.wait(5 * US + tb.clock.period // 6)
        await write_and_read_back(tb)


@test(parameters=SHORT_TIME)
async def sda_may_change_with_the_fall_of_scl_or_either_side_of_it(tb):
    for hold in (0, 1, 40 * NS, 100 * NS, 900 * NS, 1400 * NS, -1, -40 * NS, -100 * NS, -250 * NS):
        if hold < 0:
            tb.allow_warnings("tHD:STA")  # On the wire, an early fall of SDA is a START held too briefly.
        tb.i2c.timing = replace(FAST, data_hold=hold)
        for _ in range(4):
            await tb.wait(US + tb.clock.period // 4)
            await write_and_read_back(tb)


@test(parameters=SHORT_TIME)
async def spikes_of_50_ns_are_ignored_at_every_phase(tb):
    def spike_every_bit(line, count):
        """One while SCL is low and one while it is high, each 2 ns later than in the bit before."""
        for bit in range(count):
            fall = tb.now + FAST.start_hold + bit * (FAST.low + FAST.high)
            for offset in (800 * NS, 1900 * NS):
                tb.i2c.spike(line, fall + offset + bit * 2 * NS, 50 * NS)

    for line in ("SCL", "SDA"):
        values = tb.random.randbytes(15)
        spike_every_bit(line, 9 * 17)
        await tb.write(Register.LED1SLP, *values)
        spike_every_bit(line, 9 * 16)
        assert await tb.i2c.read(ADDRESS, 15) == values


@test(parameters=SHORT_TIME, each={"condition": ["start", "stop"]})
async def a_write_may_be_cut_off_at_every_bit(tb, condition):
    for count in range(28):
        await tb.write(Register.LED2CC, 0x0F)
        await tb.i2c.start()
        await tb.i2c.bits(bits_of(WRITE, Register.LED2CC, 0xA5)[:count])
        await insist(tb, getattr(tb.i2c, condition))
        _, acked = await tb.i2c.byte(WRITE)
        assert acked == (condition == "start")
        await tb.i2c.stop()
        assert await tb.read(Register.LED2CC) == [0xA5 if count >= 26 else 0x0F], "only a whole byte is taken"


@test(parameters=SHORT_TIME, each={"condition": ["start", "stop"]})
async def a_read_may_be_cut_off_at_every_bit(tb, condition):
    await tb.write(Register.LED1CC, 0xFF, 0xA5)
    for count in range(27):
        await tb.i2c.start()
        await tb.i2c.bits([*bits_of(READ), *[1] * 8, 0, *[1] * 9][:count])
        await insist(tb, getattr(tb.i2c, condition))
        _, acked = await tb.i2c.byte(READ)
        assert acked == (condition == "start")
        assert await tb.i2c.byte(0xFF) == (0xFF, False)
        await tb.i2c.stop()
        assert list(await tb.i2c.read(ADDRESS, 2)) == [0xFF, 0xA5]


@test(parameters=SHORT_TIME)
async def nine_clocks_free_an_abandoned_read(tb):
    for count in range(9, 17):
        await tb.write(Register.LED1CC, 0x00, 0x00)
        await tb.i2c.start()
        await tb.i2c.bits(bits_of(READ, 0xFF)[:count])
        await tb.wait(100 * US)
        assert not tb.level("SDA")
        assert await tb.i2c.bits([1] * 9) == [0] * (17 - count) + [1] * (count - 8)
        assert await tb.i2c.bits([0, 1] * 9) == [0, 1] * 9, "after the NACK it waits for a START"
        await tb.i2c.stop()
        assert await tb.read(Register.SEL) == [0x40]


@test(parameters=SHORT_TIME)
async def reset_in_mid_transfer_frees_the_bus_and_drops_the_rest(tb):
    for sent in (bits_of(WRITE, Register.LED3CC, 0x5A), bits_of(READ, 0xFF)):
        for count in range(len(sent)):
            await tb.write(Register.LEDON, 0x00, 0x00, 1, 1, 1)
            await tb.write(Register.LEDON, 0x07)
            await tb.i2c.start()
            await tb.i2c.bits(sent[:count])
            await tb.pulse_reset(tb.random.choice([1, 1, 2, 16]))
            await tb.wait(US)
            assert not any(tb.level(name) for name in ("SDA_OE", *CHANNELS))
            assert await tb.i2c.bits(sent[count:]) == sent[count:]
            await tb.i2c.stop()
            assert await tb.read(Register.LEDON, 5) == [0x00, 0x40, 0, 0, 0]


@test(parameters=SHORT_TIME)
async def cocotbext_i2c_can_drive_the_chip(tb):
    for speed in (200e3, 800e3):  # It takes two of these periods for a bit: 100 and 400 kHz.
        if speed > 400e3:
            tb.allow_warnings("tLOW", "tBUF")  # It makes them 1.25 and 0.625 µs.
        host = I2cMaster(
            sda=tb.dut.sda_o, sda_o=tb.dut.sda_i, scl=tb.dut.scl_o, scl_o=tb.dut.scl_i, speed=speed
        )
        values = bytes([tb.random.randrange(1, 256) for _ in range(3)])
        await host.write(ADDRESS, [0x83, *values])
        await host.send_stop()
        await host.write(ADDRESS, [0x01, 0x05])
        await host.write(ADDRESS, [0x81])
        assert await host.read(ADDRESS, 5) == bytes([0x05, 0x40, *values])
        await host.send_stop()
        await tb.wait(5 * US)
        assert [tb.level(name) for name in CHANNELS] == [1, 0, 1]
