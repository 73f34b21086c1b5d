// Passes level_i of every FULL cycles in which lit_i is high, evenly spread.
//
// It stands still while lit_i is low. So it cannot beat against a PWM, and a chain of dimmers multiplies.
`default_nettype none

module dimmer #(
    parameter integer FULL = 255  // the level that passes every cycle
) (
    input  wire                      clk_i,    // the board's clock
    input  wire                      rst_ni,   // synchronous, active low
    input  wire                      lit_i,    // the light to dim
    input  wire [$clog2(FULL+1)-1:0] level_i,  // from 0 to FULL
    output reg                       lit_o     // the dimmed light, a cycle later
);

  localparam integer BITS = $clog2(FULL + 1);

  reg  [BITS-1:0] owed_q;
  wire [  BITS:0] sum = {1'b0, owed_q} + {1'b0, level_i};
  wire            due = sum >= FULL[BITS:0];

  always @(posedge clk_i) begin
    lit_o <= lit_i && due;
    if (!rst_ni) owed_q <= 0;
    else if (lit_i) owed_q <= due ? sum[BITS-1:0] - FULL[BITS-1:0] : sum[BITS-1:0];
  end

endmodule

`default_nettype wire
