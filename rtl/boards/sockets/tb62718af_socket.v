// The TB62718AF on a board. tb/tb62718af/fpga.py names the pins, in this order.
`default_nettype none

module tb62718af_socket #(
    parameter integer BOARD_HZ = 12_000_000  // the rate of clk_i
) (
    input  wire        clk_i,    // the board's clock
    input  wire        rst_ni,   // the chip's power-on reset, active low
    input  wire        heat_i,   // 1 stands for an overheated chip
    input  wire [22:0] pins_i,   // the levels on the pads that a host drives
    output wire [49:0] level_o,  // for each pad, the level that the chip puts out
    output wire [49:0] drive_o,  // for each pad, 1 while the chip drives it
    output wire [ 7:0] lamps_o   // the board's LEDs, dimmed to show the currents
);

  wire [31:0] unused_rate = BOARD_HZ;  // the host supplies all of this chip's clocks
  wire so_data, po_data_oe, alarm1, alarm2;
  wire [ 7:0] po_data;
  wire [15:0] out;
  wire [ 1:0] dac1;
  wire [ 5:0] dac2;
  wire [ 4:0] dac3;
  wire [47:0] dac4, unused_dac4;

  tb62718af u_core (
      .si_clk_i    (pins_i[0]),
      .pi_clk_i    (pins_i[1]),
      .pwmclk_i    (pins_i[2]),
      .blank_i     (pins_i[3]),
      .si_latch_i  (pins_i[4]),
      .pi_latch_i  (pins_i[5]),
      .si_sel_i    (pins_i[6]),
      .pi_sel_i    (pins_i[7]),
      .si_data_i   (pins_i[8]),
      .pi_data_i   (pins_i[16:9]),
      .doe_i       (pins_i[17]),
      .led_test_i  (pins_i[18]),
      .bcen_i      (pins_i[19]),
      .dcen_i      (pins_i[20]),
      .tsena_i     (pins_i[21]),
      .rst_ni      (pins_i[22] && rst_ni),
      .tsd1_i      (heat_i),
      .tsd2_i      (heat_i),
      .open_i      (16'd0),
      .so_data_o   (so_data),
      .po_data_o   (po_data),
      .po_data_oe_o(po_data_oe),
      .alarm1_oe_o (alarm1),
      .alarm2_oe_o (alarm2),
      .out_o       (out),
      .dac1_o      (dac1),
      .dac2_o      (dac2),
      .dac3_o      (dac3),
      .dac4_o      ({unused_dac4, dac4})
  );

  assign level_o = {18'd0, po_data, so_data, 23'd0};
  assign drive_o = {out, alarm2, alarm1, {8{po_data_oe}}, 1'b1, 23'd0};

  wire [ 7:0] shown_out;
  wire [ 1:0] shown_dac1;
  wire [ 5:0] shown_dac2;
  wire [ 4:0] shown_dac3;
  wire [47:0] shown_dac4;

  synchronizer #(
      .WIDTH(69)
  ) u_shown (
      .clk_i(clk_i),
      .d_i  ({out[7:0], dac1, dac2, dac3, dac4}),
      .q_o  ({shown_out, shown_dac1, shown_dac2, shown_dac3, shown_dac4})
  );

  // The four factors of the current are (d + 1) / 4, (d + 42) / 105, (d + 31) / 62 and (4 d + 63) / 315.
  wire after_dac1, after_dac2, after_dac3;

  dimmer #(
      .FULL(4)
  ) u_dac1 (
      .clk_i  (clk_i),
      .rst_ni (rst_ni),
      .lit_i  (1'b1),
      .level_i({1'b0, shown_dac1} + 3'd1),
      .lit_o  (after_dac1)
  );

  dimmer #(
      .FULL(105)
  ) u_dac2 (
      .clk_i  (clk_i),
      .rst_ni (rst_ni),
      .lit_i  (after_dac1),
      .level_i({1'b0, shown_dac2} + 7'd42),
      .lit_o  (after_dac2)
  );

  dimmer #(
      .FULL(62)
  ) u_dac3 (
      .clk_i  (clk_i),
      .rst_ni (rst_ni),
      .lit_i  (after_dac2),
      .level_i({1'b0, shown_dac3} + 6'd31),
      .lit_o  (after_dac3)
  );

  genvar n;
  generate
    for (n = 0; n < 8; n = n + 1) begin : g_lamp
      dimmer #(
          .FULL(315)
      ) u_dac4 (
          .clk_i  (clk_i),
          .rst_ni (rst_ni),
          .lit_i  (after_dac3 && shown_out[n]),
          .level_i({1'b0, shown_dac4[6*n+:6], 2'b00} + 9'd63),
          .lit_o  (lamps_o[n])
      );
    end
  endgenerate

endmodule

`default_nettype wire
