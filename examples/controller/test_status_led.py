import cocotb
import pytest
from cocotb.clock import Clock
from cocotb.triggers import ClockCycles, FallingEdge

from ledverif import attach


async def reset(dut, clock_ns=84):
    Clock(dut.clk, clock_ns, "ns").start()
    dut.rst_n.value, dut.go.value, dut.chip_pulls_sda.value = 0, 0, 0
    await ClockCycles(dut.clk, 2)


async def show(dut, brightness):
    """Have the controller set LED1."""
    dut.rst_n.value, dut.go.value, dut.brightness.value = 1, 1, brightness
    await ClockCycles(dut.clk, 1)
    dut.go.value = 0
    await FallingEdge(dut.busy)
    await ClockCycles(dut.clk, 20)


@cocotb.test
async def brightness_72_is_7_2_ma(dut):
    await reset(dut)
    chip = attach("an30259a", SCL=dut.scl, SDA=dut.sda, SDA_OE=dut.chip_pulls_sda, fail_on_warning=True)
    await show(dut, 72)
    assert chip.currents()["LED1"].final == pytest.approx(7.2)
    assert (dut.nack.value, dut.readback.value) == (0, 72)


@cocotb.test
async def the_chip_can_pull_sda_itself(dut):
    await reset(dut)
    attach("an30259a", SCL=dut.scl, SDA=dut.sda, inout=True, fail_on_warning=True)
    await show(dut, 165)
    assert (dut.nack.value, dut.readback.value) == (0, 165)


@cocotb.test
async def a_chip_at_another_address_is_noticed(dut):
    await reset(dut)
    chip = attach("an30259a", SCL=dut.scl, SDA=dut.sda, SDA_OE=dut.chip_pulls_sda, ADSEL1=1)
    await show(dut, 72)
    assert dut.nack.value == 1
    assert chip.currents()["LED1"].final == 0


@cocotb.test
async def a_16_mhz_clock_would_break_the_bus_timing(dut):
    await reset(dut, clock_ns=62)
    chip = attach("an30259a", SCL=dut.scl, SDA=dut.sda, SDA_OE=dut.chip_pulls_sda)
    await show(dut, 72)
    assert {"fSCL", "tLOW"} <= {warning.rule for warning in chip.warnings}
