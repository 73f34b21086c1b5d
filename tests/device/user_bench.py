"""A user's bench: plain cocotb, with every pin wiggled by hand."""

import cocotb
import pytest
from cocotb.clock import Clock
from cocotb.simtime import get_sim_time
from cocotb.triggers import ReadOnly, RisingEdge, Timer
from cocotbext.i2c import I2cMaster

from ledverif.models.units import MS, US
from ledverif.tb.device import attach


async def shift(dut, words, pin=None, half=200):
    """Gives `out` at each rise of the clock."""
    seen = []
    for word in words:
        (dut.data if pin is None else pin).value = word
        await Timer(half, "ns")
        seen.append(int(dut.out.value))
        dut.clk.value = 1
        await Timer(half, "ns")
        dut.clk.value = 0
    await Timer(half, "ns")
    return seen


def bits(*values):
    return [value >> place & 1 for value in values for place in range(7, -1, -1)]


async def pulse(pin, level=1, ns=3000):
    pin.value = level
    await Timer(ns, "ns")
    pin.value = 1 - level
    await Timer(ns, "ns")


async def duty(chip, channel, period):
    await Timer(3 * period, "ps")
    now, current = int(get_sim_time("ps")), chip.currents()[channel]
    return current.mean(now - period, now) / current.levels.max()


@cocotb.test
async def ap4202_answers_a_read(dut):
    chip = attach("ap4202", SCK=dut.clk, CSB=dut.select, TxD=dut.data, RxD=dut.out, parts={"riset": 50e3})
    for frame in (bits(0xAF, 0xC0, 51, 2, 3), bits(0xAF, 0x80, 0, 0, 0)):
        dut.select.value = 0
        seen = await shift(dut, frame)
        dut.select.value = 1
        await Timer(1, "us")
    assert seen[16:] == bits(51, 2, 3)
    assert await duty(chip, "LEDR0", 546_428_571) == pytest.approx(51 / 255)
    assert chip.currents()["LEDR0"].levels.max() == pytest.approx(20)
    assert len(chip.transactions) == 2
    assert not chip.warnings


@cocotb.test
async def ap4202_passes_data_down_a_cascade(dut):
    shared = {"CLK": dut.clk, "LAT": dut.latch, "SCIEN": 0, "ENB": 0}
    near, far = attach("ap4202", SI=dut.data, SO=dut.link, **shared), attach("ap4202", SI=dut.link, **shared)
    await shift(dut, bits(*[85] * 9, *[170] * 9), half=50)
    await Timer(100, "ns")
    await pulse(dut.latch)
    assert await duty(far, "LEDG1", 546_428_571) == pytest.approx(1 / 3)
    assert await duty(near, "LEDG1", 546_428_571) == pytest.approx(2 / 3)
    assert not near.warnings + far.warnings


@cocotb.test
async def tb62718af_passes_words_down_a_cascade(dut):
    shared = {"PI_CLK": dut.clk, "PI_LATCH": dut.latch, "BLANK": dut.blank, "PWMCLK": dut.pwmclk}
    near = attach("tb62718af", PI_DATA=dut.bus, PO_DATA=dut.bus_link, **shared)
    far = attach("tb62718af", PI_DATA=dut.bus_link, **shared)
    Clock(dut.pwmclk, 1, "us").start()
    await shift(dut, range(1, 33), dut.bus)
    await pulse(dut.latch)
    await pulse(dut.blank, 0, 40_000)
    assert far.currents()["OUT15"].pulses()[1].tolist() == [1 * US]
    assert near.currents()["OUT00"].pulses()[1].tolist() == [32 * US]
    # The current codes are as after reset.
    assert [warning.rule for warning in near.warnings + far.warnings] == ["low-current"] * 2


@cocotb.test
async def sm8135b_dims_and_warns_in_the_simulators_time(dut):
    dut.enable.value = 0
    await Timer(5, "ms")
    chip = attach("sm8135b", EN=dut.enable, parts={"rset": 120e3})
    dut.enable.value = 1
    await Timer(2, "ms")
    await pulse(dut.enable, 0)
    assert not chip.warnings
    began = get_sim_time("ps")
    await pulse(dut.enable, 0, 2000)
    await Timer(10, "us")
    assert chip.currents()["DIN1"].final == pytest.approx(10)
    assert chip.currents()["DIN1"].at(int(began) - MS) == 0
    assert [(warning.rule, warning.time) for warning in chip.warnings] == [("tENL", began + 2 * US)]


@cocotb.test
async def an_output_changes_with_no_input_to_prompt_it(dut):
    dut.enable.value = 0
    await Timer(1, "us")
    attach("sm8135b", EN=dut.enable, MODE=dut.mode)
    dut.enable.value = 1
    began = get_sim_time("us")
    await RisingEdge(dut.at_unity)
    assert get_sim_time("us") - began == pytest.approx(1432.5, abs=0.5)


@cocotb.test
async def wrong_wiring_is_named_with_the_choices(dut):
    i2c = {"SCL": dut.scl, "SDA": dut.sda}
    sci = {"SCK": dut.clk, "CSB": dut.select, "TxD": dut.data}
    for chip, wiring, message in [
        ("an30259a", {"SCK": dut.clk}, "no pin SCK; it has POR_N, SCL, SDA"),
        ("ap4202", {"MOSI": dut.clk}, "no pin MOSI; it has POR_N, SCK or CLK, CSB or LAT"),
        ("an30259a", {"SCL": dut.bus}, "SCL has 1 bit, and .*bus.* has 8; .* of 8 bits: LED1CC, LED2CC"),
        ("an30259a", {"ADSEL1": 2}, "cannot be tied to 2; it takes a signal of 1 bit, or 0 or 1"),
        ("an30259a", {"IMAX": 1}, "cannot be tied to 1; it takes a signal of 2 bits$"),
        ("an30259a", {"SCL": "scl"}, "cannot be connected to 'scl'; it takes a signal"),
        ("an30259a", {"SCL": dut.scl.value}, "cannot be connected to Logic"),
        ("an30259a", {"SCL": dut}, "cannot be connected to"),
        ("an30259a", {"parts": {"rset": 1}}, "no part rset; it has"),
        ("an30259a", {"SCL": dut.scl}, "missing SDA; .* each of SCL, SDA$"),
        ("sm8135b", {}, "missing EN;"),
        ("ap4202", {"CLK": dut.clk, "SI": dut.data}, "missing CSB or LAT;"),
        ("ap4202", {**sci, "CLK": dut.clk}, "SCK or CLK is one pin, and is given twice"),
        ("tb62718af", {"PI_CLK": dut.clk}, "missing PI_DATA;"),
        ("tb62718af", {"BLANK": dut.blank}, "missing its bus; .* SI_CLK, SI_DATA; or of PI_CLK, PI_DATA"),
        ("ap4202", {**sci, "inout": True}, "has none; its outputs are RxD or SO, RxD_OE"),
        ("an30259a", {**i2c, "SDA_OE": dut.out, "inout": True}, "leave SDA_OE out"),
        ("an30259a", {**i2c, "SDA": 1, "inout": True}, "SDA a net"),
    ]:
        with pytest.raises(ValueError, match=message):
            attach(chip, **wiring)


def controller(dut):
    return I2cMaster(dut.sda, dut.sda_out, dut.scl, dut.scl_out)


@cocotb.test
async def a_test_may_end_while_the_chip_pulls_the_net(dut):
    host = controller(dut)
    attach("an30259a", SCL=dut.scl, SDA=dut.sda, inout=True)
    await Timer(5, "us")
    await host.send_start()
    for bit in bits(0x61):
        await host.send_bit(bit)
    await ReadOnly()
    assert (dut.sda_out.value, dut.sda.value) == (1, 0)


@cocotb.test
async def the_chip_answers_on_a_net_with_a_pull_up(dut):
    host = controller(dut)
    await Timer(5, "us")
    assert dut.sda.value == 1
    attach("an30259a", SCL=dut.scl, SDA=dut.sda, inout=True)
    await host.write(0x30, [0x83, 0x5A, 0xC3])
    await host.write(0x30, [0x83])
    assert await host.read(0x30, 2) == bytes([0x5A, 0xC3])
    await host.send_stop()
    assert dut.sda.value == 1


@cocotb.test
async def with_no_way_to_pull_the_chip_only_listens(dut):
    host = controller(dut)
    chip = attach("an30259a", SCL=dut.scl, SDA=dut.sda)
    await Timer(5, "us")
    assert await host.read(0x30, 1) == bytes([0xFF])
    await host.send_stop()
    assert [str(transfer) for transfer in chip.transactions] == ["r1@0x30  # reads: 0x00"]


async def dim_too_fast(dut, **options):
    dut.enable.value = 1
    await Timer(1, "us")
    chip = attach("sm8135b", EN=dut.enable, fail_on_warning=True, **options)
    await Timer(2, "ms")
    await pulse(dut.enable, 0, 2000)
    return chip


WARNED = [pytest.RaisesExc(AssertionError, match="sm8135b: tENL: EN low time is 2 µs")]


@cocotb.test(expect_error=WARNED)
async def a_warning_fails_a_test_that_never_asks(dut):
    await dim_too_fast(dut, allow_warnings=["tENH"])


@cocotb.test(expect_error=WARNED)
async def a_warning_fails_a_test_with_a_second_chip_that_ends_read_only(dut):
    attach("sm8135b", EN=dut.enable, LEVEL=dut.level)
    await dim_too_fast(dut)
    await ReadOnly()


@cocotb.test(expect_error=WARNED)
async def a_warning_stops_a_long_test_early(dut):
    await dim_too_fast(dut)
    await Timer(10, "ms")
    raise RuntimeError("the test ran on")


@cocotb.test
async def an_allowed_warning_fails_nothing(dut):
    chip = await dim_too_fast(dut, allow_warnings="tENL")
    assert [warning.rule for warning in chip.warnings] == ["tENL"]


@cocotb.test
async def a_part_out_of_range_fails_at_once(dut):
    with pytest.raises(AssertionError, match="riset is 10 kΩ"):
        attach("ap4202", SCK=0, CSB=1, TxD=0, parts={"riset": 10e3}, fail_on_warning=True)
