"""What `make bench` plays to `attach`: at 400 kHz, three currents are set, lit and read back."""

import logging
from typing import Any

from cocotbext.i2c.i2c_memory import I2cMemory

from ledverif.models.an30259.registers import ADDRESS, CONTINUOUS, Register
from ledverif.models.i2c.transfer import Message, Transfer
from ledverif.models.i2c.waveform import I2cWaveform
from ledverif.models.units import US
from ledverif.tb.device.traffic import Rival, Traffic


def _start_memory(dut: Any) -> None:
    logging.getLogger(f"cocotb.{dut.SDA._path}").setLevel(logging.WARNING)  # or it pays to log each byte
    I2cMemory(dut.SDA, dut.SDA_rival, dut.SCL, dut.SCL_rival, addr=ADDRESS)  # type: ignore[no-untyped-call]


def _write(*data: int) -> Message:
    return Message(ADDRESS, False, bytes(data))


def _traffic() -> Traffic:
    bus, currents = I2cWaveform(time=10 * US), CONTINUOUS | Register.LED1CC
    for codes, lit in (((0xC8, 0x96, 0x64), 0b111), ((0x1B, 0x5A, 0xF3), 0b101)):
        bus.transfer(Transfer((_write(currents, *codes),)))
        bus.transfer(Transfer((_write(Register.LEDON, lit),)))
        bus.transfer(Transfer((_write(currents), Message(ADDRESS, True, bytes(len(codes))))))
    rival = Rival("i2c_memory", _start_memory)
    return Traffic(bus.take(), bus.time, 4, output="SDA_OE", clock="SCL", answer="SDA", rival=rival)


TRAFFIC = _traffic()
