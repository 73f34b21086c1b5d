// Two flip-flops for each bit, against metastability. The bits are independent: never pass a number through it.
`default_nettype none

module synchronizer #(
    parameter integer WIDTH = 1  // how many bits
) (
    input  wire             clk_i,  // the clock of the receiving side
    input  wire [WIDTH-1:0] d_i,    // may change at any time
    output reg  [WIDTH-1:0] q_o     // d_i, two edges later
);

  reg [WIDTH-1:0] first_q;

  always @(posedge clk_i) begin
    first_q <= d_i;
    q_o     <= first_q;
  end

endmodule

`default_nettype wire
