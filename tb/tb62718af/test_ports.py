"""The serial and the parallel port, their latches, and RESET."""

import cocotb
import numpy as np

from ledverif.models.shift import regroup
from ledverif.models.units import NS
from ledverif.tb.shift import ShiftTiming
from ledverif.tb.tb62718af.bench import Tb62718afBench

test = Tb62718afBench.test

LENGTHS = {"standard": 8, "dots": 128, "brightness": 1, "greys": 16}


async def shift_through(tb, register, words, chip=0):
    """Clock words in. Gives what a next chip would have taken at each of those clocks."""
    port = await tb.select(register)
    clock, out = ("SI_CLK", "SO_DATA") if port is tb.serial else ("PI_CLK", "PO_DATA")
    with tb.recording(chip) as pins:
        await port.shift(words)
    return pins[out].before(pins[clock].rises()).tolist()


def random_words(tb, register, count):
    return [tb.random.getrandbits(1 if register in ("standard", "dots") else 8) for _ in range(count)]


async def assert_reset_values(tb):
    assert tb.dacs() == (0, 0, 31)
    assert tb.dac4() == [0] * 16
    assert await tb.pulse() == [0] * 16
    for register, length in LENGTHS.items():
        held = await shift_through(tb, register, [0] * length)
        assert held == [0x1F if register == "brightness" else 0] * length


@test()
async def power_up_gives_the_reset_values(tb):
    tb.start_pwmclk()
    assert tb.level("ALARM1_OE") == tb.level("ALARM2_OE") == 0
    await assert_reset_values(tb)


@test()
async def reset_restores_every_bit_with_no_clock(tb):
    await tb.load_standard(3, 63)
    await tb.load_dots(0xFF)
    await tb.load_brightness(dac3=0, divider=7)
    await tb.load_greys(0xFF)
    tb.set("RESET", 0)
    await tb.wait(50 * NS)
    assert (tb.dacs(), tb.dac4()) == ((0, 0, 31), [0] * 16)
    await tb.drive("RESET", 1)
    tb.start_pwmclk()
    await assert_reset_values(tb)
    await tb.load_greys(10)
    assert await tb.pulse() == [10] * 16


@test()
async def clocks_and_latches_are_ignored_in_reset(tb):
    tb.start_pwmclk()
    await tb.drive("RESET", 0)
    await tb.load_standard(3, 63)
    await tb.load_dots(63)
    await tb.load_brightness(dac3=0, divider=7)
    await tb.load_greys(255)
    await tb.drive("RESET", 1)
    await assert_reset_values(tb)


@test()
async def reset_at_any_bit_of_a_transfer_drops_the_bits_before_it(tb):
    for before in range(9):
        port = await tb.select("standard")
        await port.shift([1] * before)
        await tb.strobe_low("RESET")
        await port.latch()
        assert tb.dacs() == (0, 0, 31)
        await tb.load_standard(2, before)
        assert tb.dacs() == (2, before, 31)


@test()
async def eight_serial_bits_are_dac1_then_dac2_from_the_top(tb):
    port = await tb.select("standard")
    await port.shift([1, 0, 1, 1, 0, 1, 0, 0])
    assert tb.dacs() == (0, 0, 31)
    await port.latch()
    assert tb.dacs() == (0b10, 0b110100, 31)
    tb.check()
    assert [str(transfer) for transfer in tb.monitors[0].transactions] == ["standard b4 (8 clocks)"]


@test()
async def the_first_of_128_serial_bits_are_out15s_and_six_of_each_eight_count(tb):
    port = await tb.select("dots")
    await port.shift(regroup([0b11_000001, *range(14, 0, -1), 0b01_100000], 8, 1))
    assert tb.dac4() == [0] * 16
    await port.latch()
    assert tb.dac4() == [32, *range(1, 15), 1]


@test()
async def one_parallel_word_is_the_divider_then_dac3(tb):
    tb.start_pwmclk()
    await tb.load_greys(10)
    port = await tb.select("brightness")
    await port.shift([0b100_00110])
    assert tb.level("DAC3") == 31
    assert await tb.pulse() == [10] * 16
    await port.latch()
    assert tb.level("DAC3") == 6
    assert await tb.pulse() == [20] * 16


@test()
async def the_first_of_16_parallel_words_is_out15s_grey(tb):
    tb.start_pwmclk()
    port = await tb.select("greys")
    await port.shift(range(160, 0, -10))
    assert await tb.pulse() == [0] * 16
    await port.latch()
    assert await tb.pulse() == list(range(10, 170, 10))


@test()
async def data_comes_out_again_one_register_length_later(tb):
    for register, length in LENGTHS.items():
        words = random_words(tb, register, 3 * length + 8)
        assert (await shift_through(tb, register, words))[length:] == words[:-length]


@test()
async def a_transfer_leaves_the_ports_other_register_untouched(tb):
    tb.start_pwmclk()
    # Left in the shift registers and not latched, so that a stray latch would show as well as a stray clock.
    for resting, busy in [
        ("dots", "standard"),
        ("standard", "dots"),
        ("greys", "brightness"),
        ("brightness", "greys"),
    ]:
        await tb.strobe_low("RESET")
        words = [word | 1 for word in random_words(tb, resting, LENGTHS[resting])]
        await (await tb.select(resting)).shift(words)
        await (await tb.select(busy)).load([0x1F if busy == "brightness" else 0] * LENGTHS[busy])
        assert (tb.dacs(), tb.dac4(), await tb.pulse()) == ((0, 0, 31), [0] * 16, [0] * 16)
        assert await shift_through(tb, resting, [0] * len(words)) == words


@test()
async def sel_switches_the_data_outputs_at_once(tb):
    await tb.load_standard(2, 0)
    await tb.load_brightness(dac3=0x15, divider=5)
    await tb.load_greys(0x3C)
    for select, expected in [(1, (1, 0xB5)), (0, (0, 0x3C))]:
        tb.set("SI_SEL", select)
        tb.set("PI_SEL", select)
        await tb.wait(1)
        assert (tb.level("SO_DATA"), tb.level("PO_DATA")) == expected


@test()
async def too_few_clocks_leave_old_data_further_up(tb):
    tb.start_pwmclk()
    await tb.load_standard(0, 0b010011)
    await tb.load_dots(range(16))
    await tb.load_greys(range(16))
    warnings = tb.expect_warning("partial-transfer")
    await (await tb.select("standard")).load([1, 0, 1])
    await (await tb.select("dots")).load(regroup([40], 8, 1))
    await (await tb.select("greys")).load([50, 60])
    assert tb.dacs() == (0b10, 0b011101, 31)
    assert tb.dac4() == [40, *range(15)]
    assert await tb.pulse() == [60, 50, *range(14)]
    assert len(warnings) == 3


@test()
async def too_many_clocks_keep_the_last_data(tb):
    tb.start_pwmclk()
    warnings = tb.expect_warning("partial-transfer")
    await (await tb.select("standard")).load([1, 0, 1, 0, 0, 0, 0, 1, 1])
    await (await tb.select("dots")).load([1, 1, 1, *regroup(range(15, -1, -1), 8, 1)])
    await (await tb.select("brightness")).load([0xFF, 0x09])
    await (await tb.select("greys")).load(range(17, 0, -1))
    assert tb.dacs() == (1, 3, 9)
    assert tb.dac4() == list(range(16))
    assert await tb.pulse() == list(range(1, 17))
    assert [warning.detail.split()[0] for warning in warnings] == ["standard", "dots", "greys"]


@test()
async def a_latch_acts_on_its_rise_alone(tb):
    await tb.load_standard(1, 1)
    await tb.load_brightness(dac3=1)
    await tb.drive("SI_LATCH", 1)
    await tb.drive("PI_LATCH", 1)
    await tb.serial.shift([1] * 8)
    await tb.parallel.shift([2])
    await tb.drive("SI_LATCH", 0)
    await tb.drive("PI_LATCH", 0)
    assert tb.dacs() == (1, 1, 1)
    await tb.serial.latch()
    await tb.parallel.latch()
    assert tb.dacs() == (3, 63, 2)


@test(chips=3)
async def the_first_data_sent_ends_in_the_furthest_chip(tb):
    tb.start_pwmclk()
    await (await tb.select("standard")).load(regroup([0xC3, 0x82, 0x41], 8, 1))
    await (await tb.select("dots")).load(regroup(range(47, -1, -1), 8, 1))
    await (await tb.select("brightness")).load([30, 20, 10])
    await (await tb.select("greys")).load(range(147, 99, -1))
    for chip in range(3):
        outputs = np.arange(16) + 16 * chip
        assert tb.dacs(chip) == (chip + 1, chip + 1, 10 * (chip + 1))
        assert tb.dac4(chip) == outputs.tolist()
        assert await tb.pulse(chip=chip) == (outputs + 100).tolist()


@test(chips=3)
async def doe_low_lets_go_of_po_data_and_the_chip_still_shifts(tb):
    await tb.drive("DOE", 0, chip=1)
    assert [tb.level("PO_DATA_OE", chip) for chip in range(3)] == [1, 0, 1]
    await tb.load_brightness(dac3=[5, 6, 7])
    assert [tb.level("DAC3", chip) for chip in range(3)] == [5, 6, 0]
    await tb.drive("DOE", 1)
    assert tb.level("PI_DATA", chip=2) == 6


@test(chips=3)
async def all_three_clocks_work_together_at_20_mhz_and_out_of_step(tb):
    tb.allow_warnings("fPWM", "fSI", "fPI", "fSI2", "fPI2")
    tb.allow_warnings(*(f"tw{level}:{pin}" for level in "HL" for pin in ("PWMCLK", "SI_CLK", "PI_CLK")))
    tb.start_pwmclk(20_000_000)
    for port, low in [(tb.serial, 25 * NS), (tb.parallel, 25 * NS + 137)]:
        port.timing = ShiftTiming(
            low=low, high=25 * NS, data_setup=10 * NS, latch_delay=0, latch_width=50 * NS
        )
    dots = [byte & 63 for byte in tb.random_bytes(48)]
    old, new = tb.random_bytes(48), tb.random_bytes(48)
    await tb.load_greys(old)
    loads = [cocotb.start_soon(tb.load_dots(dots)), cocotb.start_soon(tb.load_greys(new))]
    assert await tb.pulse(chip=2) == old[32:]
    for load in loads:
        await load
    assert await tb.pulse(chip=2) == new[32:]
    assert tb.dac4(0) + tb.dac4(1) + tb.dac4(2) == dots
