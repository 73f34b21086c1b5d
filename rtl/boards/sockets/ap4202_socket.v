// The AP4202 on a board. tb/ap4202/fpga.py names the pins, in this order.
`default_nettype none

module ap4202_socket #(
    parameter integer BOARD_HZ = 12_000_000  // the rate of clk_i
) (
    input  wire        clk_i,    // the board's clock
    input  wire        rst_ni,   // the chip's power-on reset, active low
    input  wire        heat_i,   // 1 stands for an overheated chip
    input  wire [10:0] pins_i,   // the levels on the pads that a host drives
    output wire [20:0] level_o,  // for each pad, the level that the chip puts out
    output wire [20:0] drive_o,  // for each pad, 1 while the chip drives it
    output wire [ 7:0] lamps_o   // the board's LEDs: channels 8 down to 1
);

  wire oscillator, rxd, rxd_oe, unused_vdc1_en;
  wire [8:0] led;

  oscillator #(
      .BOARD_HZ(BOARD_HZ),
      .HZ      (1_400_000)
  ) u_oscillator (
      .clk_i(clk_i),
      .clk_o(oscillator)
  );

  // An FPGA's pad is too quick to give the next chip its 40 ns of hold time from the rise of CLK.
  ap4202 #(
      .SO_ON_FALL(1)
  ) u_core (
      .clk_i     (oscillator),
      .rst_ni    (rst_ni),
      .sck_i     (pins_i[0]),
      .csb_i     (pins_i[1]),
      .txd_i     (pins_i[2]),
      .a_i       (pins_i[7:3]),
      .scien_i   (pins_i[8]),
      .drset_i   (pins_i[9]),
      .pwmset_i  (pins_i[10]),
      .uvlo_i    (1'b0),
      .tsd_i     (heat_i),
      .overload_i(9'd0),
      .rxd_o     (rxd),
      .rxd_oe_o  (rxd_oe),
      .led_o     (led),
      .vdc1_en_o (unused_vdc1_en)
  );

  assign level_o = {9'd0, rxd, 11'd0};
  assign drive_o = {led, rxd_oe, 11'd0};

  // Resistors set this chip's currents, so there is no code to show. The lamps start from the far end, and
  // so show the channels that a small board has no header pins for.
  genvar n;
  generate
    for (n = 0; n < 8; n = n + 1) begin : g_lamp
      assign lamps_o[n] = led[8-n];
    end
  endgenerate

endmodule

`default_nettype wire
