// One of the four data registers: a shift register of DEPTH words, and the latch behind it.
`default_nettype none

module tb62718af_register #(
    parameter integer WIDTH = 1,
    parameter integer DEPTH = 8,
    parameter [WIDTH*DEPTH-1:0] RESET_VALUE = 0
) (
    input wire rst_ni,
    input wire shift_clk_i,
    input wire latch_clk_i,
    input wire selected_i,
    input wire [WIDTH-1:0] data_i,
    output wire [WIDTH-1:0] data_o,
    output wire [WIDTH*DEPTH-1:0] latched_o
);
  localparam integer Bits = WIDTH * DEPTH;

  reg [Bits-1:0] shift_q, latched_q;
  wire [Bits-1:0] shift_d;

  assign {data_o, shift_d} = {shift_q, data_i};
  assign latched_o = latched_q;

  always @(posedge shift_clk_i or negedge rst_ni) begin
    if (!rst_ni) shift_q <= RESET_VALUE;
    else if (selected_i) shift_q <= shift_d;
  end

  always @(posedge latch_clk_i or negedge rst_ni) begin
    if (!rst_ni) latched_q <= RESET_VALUE;
    else if (selected_i) latched_q <= shift_q;
  end
endmodule

`default_nettype wire
