// Two AP4202 board tops, each on its own crystal, with the first one's SO wired to the second one's SI.
// A host loads both at the limits of Table 2. Each line printed has the time, and then both headers.
`timescale 1ps / 1ps
`default_nettype none

module two_boards #(
    parameter integer PADS = 16,
    parameter integer LEDS = 5
);

  localparam integer Ns = 1000;
  localparam [143:0] Levels = 144'h7e_bd_db_e7_0e_f1_35_ca_58_81_42_24_18_f0_0f_cc_33_a7;
  // PWMSET and DRSET high, SCIEN and ENB low, CLRB and A2 to A0 high.
  localparam [7:0] Straps = 8'b11_00_1111;

  reg clk = 0, lat = 0, si = 0;
  reg [1:0] crystals = 0;
  wire [PADS-1:0] first, second;

  always #41667 crystals[0] = !crystals[0];
  always #41661 crystals[1] = !crystals[1];

  board_harness #(PADS, LEDS) u_first (
      .clk_i   (crystals[0]),
      .button_i(1'b1),
      .heat_i  (1'b0),
      .host_i  ({{PADS - 11{1'b1}}, Straps, si, lat, clk}),
      .header_o(first),
      .led_o   ()
  );

  board_harness #(PADS, LEDS) u_second (
      .clk_i   (crystals[1]),
      .button_i(1'b1),
      .heat_i  (1'b0),
      .host_i  ({{PADS - 11{1'b1}}, Straps, first[11], lat, clk}),
      .header_o(second),
      .led_o   ()
  );

  integer place;

  initial begin
    #(64'd3_100_000 * Ns) $monitor("%0d %0d %0d", $time, first, second);
    for (place = 143; place >= 0; place = place - 1) begin
      #(35 * Ns) si = Levels[place];
      #(25 * Ns) clk = 1;
      #(40 * Ns) clk = 0;
    end
    #(30 * Ns) lat = 1;
    #(2000 * Ns) lat = 0;
    #(800_000 * Ns) $finish(0);
  end

endmodule

`default_nettype wire
