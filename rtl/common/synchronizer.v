// Two flip-flops for each bit, against metastability. The bits are independent: never pass a number through it.
`default_nettype none

module synchronizer #(
    parameter integer WIDTH = 1
) (
    input  wire             clk_i,
    input  wire [WIDTH-1:0] d_i,
    output reg  [WIDTH-1:0] q_o
);

  reg [WIDTH-1:0] first_q;

  always @(posedge clk_i) begin
    first_q <= d_i;
    q_o     <= first_q;
  end

endmodule

`default_nettype wire
