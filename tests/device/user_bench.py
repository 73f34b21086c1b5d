"""A user's bench: plain cocotb, with every pin wiggled by hand."""

import cocotb
import pytest
from cocotb.clock import Clock
from cocotb.simtime import get_sim_time
from cocotb.triggers import RisingEdge, Timer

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
    assert not near.warnings + far.warnings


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
async def wrong_wiring_is_named(dut):
    for wiring, message in [
        ({"SCK": dut.clk}, "no pin SCK; it has POR_N, SCL"),
        ({"SCL": dut.bus}, "SCL has 1 bits"),
        ({"ADSEL1": 2}, "cannot be tied to 2"),
        ({"parts": {"rset": 1}}, "no part rset"),
    ]:
        with pytest.raises(ValueError, match=message):
            attach("an30259a", **wiring)
