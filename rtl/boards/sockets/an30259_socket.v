// The AN30259 on a board. tb/an30259/fpga.py names the pins, in this order.
`default_nettype none

module an30259_socket #(
    parameter integer BOARD_HZ = 12_000_000  // the rate of clk_i
) (
    input  wire       clk_i,    // the board's clock
    input  wire       rst_ni,   // the chip's power-on reset, active low
    input  wire       heat_i,   // unused: this chip has no thermal protection
    input  wire [4:0] pins_i,   // the levels on the pads that a host drives
    output wire [7:0] level_o,  // for each pad, the level that the chip puts out
    output wire [7:0] drive_o,  // for each pad, 1 while the chip drives it
    output wire [7:0] lamps_o   // the board's LEDs, dimmed to show the currents
);

  wire unused = heat_i;
  wire sda_oe, clkpwm, clkpwm_oe;
  wire [ 2:0] led;
  wire [23:0] current;
  wire [ 1:0] imax;

  an30259 #(
      .CLK_HZ(BOARD_HZ)
  ) u_core (
      .clk_i      (clk_i),
      .rst_ni     (rst_ni),
      .scl_i      (pins_i[0]),
      .sda_i      (pins_i[1]),
      .sda_oe_o   (sda_oe),
      .adsel_i    (pins_i[3:2]),
      .clkpwm_i   (pins_i[4]),
      .clkpwm_o   (clkpwm),
      .clkpwm_oe_o(clkpwm_oe),
      .led_o      (led),
      .current_o  (current),
      .imax_o     (imax)
  );

  assign level_o = {3'b000, clkpwm, 4'b0000};
  assign drive_o = {led, clkpwm_oe, 2'b00, sda_oe, 1'b0};

  wire [3:0] step = imax == 2'd0 ? 4'd2 : imax == 2'd1 ? 4'd4 : imax == 2'd2 ? 4'd5 : 4'd10;  // of 25 uA

  genvar n;
  generate
    for (n = 0; n < 3; n = n + 1) begin : g_lamp
      wire stepped;

      dimmer #(
          .FULL(10)
      ) u_imax (
          .clk_i  (clk_i),
          .rst_ni (rst_ni),
          .lit_i  (led[n]),
          .level_i(step),
          .lit_o  (stepped)
      );

      dimmer #(
          .FULL(255)
      ) u_current (
          .clk_i  (clk_i),
          .rst_ni (rst_ni),
          .lit_i  (stepped),
          .level_i(current[8*n+:8]),
          .lit_o  (lamps_o[n])
      );
    end
  endgenerate

  assign lamps_o[7:3] = 5'd0;

endmodule

`default_nettype wire
