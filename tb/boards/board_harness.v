// A board top with nothing attached but its clock, its buttons and a weak host. BOARD has its parameters too.
// The host stands in for pull-ups and pull-downs too: a pad shows host_i unless the FPGA drives it.
`default_nettype none

`ifndef BOARD
`define BOARD icebreaker
`endif

module board_harness #(
    parameter integer PADS = 8,
    parameter integer LEDS = 5
) (
    input  wire            clk_i,
    input  wire            button_i,
    input  wire            heat_i,
    input  wire [PADS-1:0] host_i,
    output wire [PADS-1:0] header_o,
    output wire [LEDS-1:0] led_o
);

  wire [PADS-1:0] header;

  assign (weak0, weak1) header = host_i;
  assign header_o = header;

  // Only some boards have high_o, which never moves.
  /* verilator lint_off PINMISSING */
  `BOARD u_board (
      .clk_i    (clk_i),
      .button_i (button_i),
      .heat_i   (heat_i),
      .led_o    (led_o),
      .header_io(header)
  );
  /* verilator lint_on PINMISSING */

endmodule

`default_nettype wire
