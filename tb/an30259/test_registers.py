"""The register map, the pointer and soft reset."""

from ledverif.models.an30259.registers import ADDRESS, CHANNELS, Register
from ledverif.models.units import US
from ledverif.tb.an30259.bench import ODD_SETTINGS, SHORT_TIME, An30259Bench

test = An30259Bench.test

RESET_VALUES = [0x00, 0x00, 0x40, 0x00, 0x00, 0x00, 0x88, 0x88, 0x88, *[0xF8, 0x00, 0x88, 0x88] * 3]


@test()
async def registers_start_at_their_defaults(tb):
    assert await tb.i2c.read(ADDRESS, 2) == bytes(2), "the pointer starts at 00h, and stays there"
    assert await tb.read(Register.SRESET, 21) == RESET_VALUES
    assert {pin.name: tb.level(pin.name) for pin in tb.chip.outputs if tb.level(pin.name)} == {"IMAX": 1}


@test(parameters=SHORT_TIME)
async def every_bit_holds_a_one_and_a_zero_alone(tb):
    tb.allow_warnings(*ODD_SETTINGS)
    for invert in (0x00, 0xFF):
        for bit in range(8):
            values = [1 << (bit + register) % 8 ^ invert for register in range(20)]
            await tb.write(Register.LEDON, *values)
            assert await tb.read(Register.LEDON, 20) == [values[0] & 0x77, *values[1:]]


@test(parameters=SHORT_TIME)
async def no_two_sub_addresses_share_a_register(tb):
    tb.allow_warnings(*ODD_SETTINGS)
    values = [0x00, 0x66, *tb.random.sample(range(0x67, 0x100), 19)]
    for register in tb.random.sample(range(1, 21), 20):
        await tb.write(register, values[register])
    assert [(await tb.read(register))[0] for register in range(21)] == values

    warnings = tb.expect_warning("no-such-register")
    await tb.write(0x15, *[0x11] * 107)
    assert await tb.read(Register.SRESET, 128) == values + [0] * 107
    tb.check()
    assert len(warnings) == 2 * 107


@test(parameters=SHORT_TIME)
async def reserved_bits_read_as_zero_and_do_nothing(tb):
    await tb.write(Register.LED1CC, 0x5A)
    await tb.write(Register.SRESET, 0xFE, 0x88)
    assert await tb.read(Register.SRESET, 4) == [0x00, 0x00, 0x40, 0x5A]
    assert not any(tb.level(name) for name in CHANNELS)


@test(parameters=SHORT_TIME)
async def soft_reset_restores_every_register_and_puts_the_lights_out(tb):
    for pattern in (0xFF, 0x00):
        await tb.write(Register.SEL, *[pattern] * 19)
        await tb.write(Register.SRESET, 0x01)
        assert await tb.read(Register.SRESET, 21) == RESET_VALUES

    await tb.start(*[{"slope": 0}] * 3)
    assert all(tb.level(name) for name in CHANNELS)
    await tb.write(Register.SRESET, 0x01)
    assert not any(tb.level(name) for name in CHANNELS)

    await tb.write(Register.SRESET, 0x01, 0x70, 0x80, 0x12)
    assert list(await tb.i2c.read(ADDRESS, 4)) == [0x00, 0x70, 0x80, 0x12], "the burst and pointer live on"


@test(parameters=SHORT_TIME)
async def the_pointer_advances_only_with_bit_7_set(tb):
    await tb.i2c.write(ADDRESS, [0x03, 1, 2, 3])
    assert list(await tb.i2c.read(ADDRESS, 3, after_writing=[0x03])) == [3, 3, 3]
    assert list(await tb.i2c.read(ADDRESS, 3, after_writing=[0x83])) == [3, 0, 0]

    await tb.i2c.write(ADDRESS, [0x84, 4])
    assert list(await tb.i2c.read(ADDRESS, 2)) == [4, 0]

    tb.expect_warning("no-such-register")
    await tb.i2c.write(ADDRESS, [0xFF, 0xAA, 0x00, 0x70, 0xC0])
    assert list(await tb.i2c.read(ADDRESS, 5)) == [0x00, 0x00, 0x70, 0xC0, 3], "7Fh wraps to 00h"


@test(parameters=SHORT_TIME)
async def a_read_without_a_sub_address_starts_at_the_one_last_written(tb):
    await tb.i2c.write(ADDRESS, [0x83, 11, 22, 33])
    for _ in range(2):
        assert list(await tb.i2c.read(ADDRESS, 3)) == [11, 22, 33]
    await tb.i2c.write(ADDRESS, [0x04])
    await tb.i2c.write(ADDRESS, [])
    assert list(await tb.i2c.read(ADDRESS, 2)) == [22, 22]


@test(parameters=SHORT_TIME)
async def current_is_the_code_times_the_imax_step(tb):
    await tb.start(*[{"slope": 0}] * 3)
    table = {
        0: {1: 0.050, 2: 0.100, 254: 12.700, 255: 12.750},
        1: {1: 0.100, 2: 0.200, 254: 25.400, 255: 25.500},
        2: {1: 0.125, 2: 0.250, 254: 31.750, 255: 31.875},
        3: {1: 0.250, 2: 0.500, 254: 63.500, 255: 63.750},
    }
    for imax, column in table.items():
        for codes in ((1, 2, 254), (2, 254, 255), (254, 255, 1), (255, 1, 2)):
            await tb.configure(IMAX=imax, LED1CC=codes[0], LED2CC=codes[1], LED3CC=codes[2])
            currents = await tb.currents(60 * US)
            assert [list(currents[name].levels) for name in CHANNELS] == [[column[code]] for code in codes]


@test(parameters=SHORT_TIME)
async def a_channel_is_lit_only_by_its_own_on_bit(tb):
    await tb.write(Register.LED1CC, 1, 1, 1)
    for bits in range(8):
        await tb.write(Register.LEDON, bits | (~bits & 7) << 4)
        pins = await tb.watch(120 * US)
        assert [list(pins[name].levels) for name in CHANNELS] == [[bits >> n & 1] for n in range(3)]


@test(parameters=SHORT_TIME)
async def a_channel_that_is_on_at_0_ma_gives_no_light_and_a_warning(tb):
    warnings = tb.expect_warning("zero-current")
    await tb.configure(LED2ON=1)
    assert list((await tb.currents(60 * US))["LED2"].levels) == [0]
    assert ["LED2" in warning.detail for warning in warnings] == [True]
