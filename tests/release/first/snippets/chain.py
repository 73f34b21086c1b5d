shared = {"CLK": dut.clk, "LAT": dut.latch, "SCIEN": 0, "ENB": 0}
near = attach("ap4202", SI=dut.data, SO=dut.link, **shared)
far = attach("ap4202", SI=dut.link, **shared)
