import cocotb
import pytest
from cocotb.clock import Clock
from cocotb.triggers import ClockCycles, FallingEdge

from ledverif import attach


async def show(dut, brightness, clock_ns=84, **straps):
    """Reset the controller, attach a chip, and have the controller set LED1."""
    Clock(dut.clk, clock_ns, "ns").start()
    dut.rst_n.value, dut.go.value, dut.chip_pulls_sda.value = 0, 0, 0
    await ClockCycles(dut.clk, 2)

    chip = attach("an30259a", SCL=dut.scl, SDA=dut.sda, SDA_OE=dut.chip_pulls_sda, **straps)

    dut.rst_n.value, dut.go.value, dut.brightness.value = 1, 1, brightness
    await ClockCycles(dut.clk, 1)
    dut.go.value = 0
    await FallingEdge(dut.busy)
    await ClockCycles(dut.clk, 20)
    return chip


@cocotb.test
async def brightness_72_is_7_2_ma(dut):
    chip = await show(dut, 72)
    assert chip.currents()["LED1"].final == pytest.approx(7.2)
    assert (dut.nack.value, dut.readback.value) == (0, 72)
    assert not chip.warnings


@cocotb.test
async def a_chip_at_another_address_is_noticed(dut):
    chip = await show(dut, 72, ADSEL1=1)
    assert dut.nack.value == 1
    assert chip.currents()["LED1"].final == 0


@cocotb.test
async def a_16_mhz_clock_would_break_the_bus_timing(dut):
    chip = await show(dut, 72, clock_ns=62)
    assert {"fSCL", "tLOW"} <= {warning.rule for warning in chip.warnings}
