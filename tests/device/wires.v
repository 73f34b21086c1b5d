// Nothing but wires, for the test to drive and for live devices to sit on.
module wires;
  reg clk = 0, select = 1, data = 0, latch = 0, blank = 1, pwmclk = 0, link = 0, out = 0, enable = 0;
  reg [7:0] bus = 0, bus_link = 0;
  reg [1:0] mode = 0;
  reg [3:0] level = 0;
  reg scl_out = 1, sda_out = 1;
  tri1 scl = scl_out ? 1'bz : 1'b0;
  tri1 sda = sda_out ? 1'bz : 1'b0;
  wire at_unity = mode == 1;
  wire used = ^{clk, select, data, latch, blank, pwmclk, link, out, enable, bus, bus_link, at_unity, level};
endmodule
