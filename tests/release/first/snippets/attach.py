from ledverif.tb.device import attach

chip = attach("an30259a", SCL=dut.scl, SDA=dut.sda, SDA_OE=dut.chip_pulls_sda)
...  # let the controller run
assert chip.currents()["LED1"].final == pytest.approx(7.2)
assert not chip.warnings
