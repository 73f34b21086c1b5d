// Stands in for a chip's oscillator: the board's clock, divided to the nearest that it comes to HZ.
`default_nettype none

module oscillator #(
    parameter integer BOARD_HZ = 12_000_000,  // the rate of clk_i
    parameter integer HZ       = 1_000_000    // the rate wanted: half of that, or less
) (
    input  wire clk_i,  // the board's clock
    output wire clk_o   // the chip's clock
);

  localparam integer DIVISOR = (BOARD_HZ + HZ / 2) / HZ;
  localparam integer LAST = DIVISOR - 1;
  localparam integer HALF = DIVISOR / 2;
  localparam integer BITS = $clog2(DIVISOR);

  // It runs from configuration, since a chip's reset may need its clock.
  reg [BITS-1:0] phase_q;
  reg clk_q;
  initial {phase_q, clk_q} = 0;

  always @(posedge clk_i) begin
    phase_q <= phase_q == LAST[BITS-1:0] ? 0 : phase_q + 1'b1;
    clk_q   <= phase_q < HALF[BITS-1:0];
  end

  assign clk_o = clk_q;

endmodule

`default_nettype wire
