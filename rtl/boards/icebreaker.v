// The iCEBreaker: an iCE40 UP5K. flows/boards/boards.py places the ports, and bringup.v explains the parameters.
`default_nettype none

module icebreaker #(
    parameter integer INPUTS     = 5,
    parameter integer PINS       = 8,
    parameter integer PADS       = 8,
    parameter integer OPEN_DRAIN = 3,
    parameter integer STEPS      = 2
) (
    input  wire            clk_i,
    input  wire            button_i,  // low while pressed
    input  wire            heat_i,
    output wire [     4:0] led_o,
    inout  wire [PADS-1:0] header_io
);

  wire [2:0] unused_lamps;

  bringup #(
      .BOARD_HZ  (12_000_000),
      .INPUTS    (INPUTS),
      .PINS      (PINS),
      .PADS      (PADS),
      .OPEN_DRAIN(OPEN_DRAIN),
      .STEPS     (STEPS)
  ) u_bringup (
      .clk_i    (clk_i),
      .play_i   (!button_i),
      .heat_i   (heat_i),
      .lamps_o  ({unused_lamps, led_o}),
      .header_io(header_io)
  );

endmodule

`default_nettype wire
