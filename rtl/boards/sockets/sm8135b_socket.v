// The SM8135B on a board. tb/sm8135b/fpga.py names the pins, in this order.
`default_nettype none

module sm8135b_socket #(
    parameter integer BOARD_HZ = 12_000_000  // the rate of clk_i
) (
    input  wire        clk_i,    // the board's clock
    input  wire        rst_ni,   // the chip's power-on reset, active low
    input  wire        heat_i,   // 1 stands for an overheated chip
    input  wire [ 0:0] pins_i,   // the levels on the pads that a host drives
    output wire [10:0] level_o,  // for each pad, the level that the chip puts out
    output wire [10:0] drive_o,  // for each pad, 1 while the chip drives it
    output wire [ 7:0] lamps_o   // the board's LEDs, dimmed to show the currents
);

  wire oscillator, unused_pump;
  wire [1:0] mode;
  wire [3:0] level, sink;

  oscillator #(
      .BOARD_HZ(BOARD_HZ),
      .HZ      (1_000_000)
  ) u_oscillator (
      .clk_i(clk_i),
      .clk_o(oscillator)
  );

  sm8135b u_core (
      .clk_i        (oscillator),
      .rst_ni       (rst_ni),
      .en_i         (pins_i[0]),
      .low_current_i(4'd0),
      .grounded_i   (4'd0),
      .above_170_i  (heat_i),
      .above_150_i  (heat_i),
      .mode_o       (mode),
      .level_o      (level),
      .sink_o       (sink),
      .pump_o       (unused_pump)
  );

  assign level_o = {mode, level, 5'd0};
  assign drive_o = {6'b111111, sink, 1'b0};

  wire [3:0] shown_level, shown_sink;

  synchronizer #(
      .WIDTH(8)
  ) u_shown (
      .clk_i(clk_i),
      .d_i  ({level, sink}),
      .q_o  ({shown_level, shown_sink})
  );

  // Each level is the one before over the root of 2, and 23170 is 32768 over that root.
  wire [15:0] brightness = (shown_level[0] ? 16'd23170 : 16'd32768) >> shown_level[3:1];

  genvar n;
  generate
    for (n = 0; n < 4; n = n + 1) begin : g_lamp
      dimmer #(
          .FULL(32768)
      ) u_level (
          .clk_i  (clk_i),
          .rst_ni (rst_ni),
          .lit_i  (shown_sink[n]),
          .level_i(brightness),
          .lit_o  (lamps_o[n])
      );
    end
  endgenerate

  assign lamps_o[7:4] = 4'd0;

endmodule

`default_nettype wire
