// One of the four data registers: BYTES bytes that shift by WIDTH bits, and the latch behind them,
// which keeps the low KEPT bits of each byte.
//
//   selected_i   __/----------- .. ---------------\__
//   shift_clk_i  _____/-\___/-\ .. _/-\______________
//   data_i       ===X=top=X==== .. =low=X============
//   latch_clk_i  ______________ .. ________/-\_______
//   latched_o    ======old===== .. ========X=new=====
`default_nettype none

module tb62718af_register #(
    parameter integer BYTES = 1,  // the length of the shift register
    parameter integer WIDTH = 1,  // 1 for the serial port, 8 for the parallel one
    parameter integer KEPT = 8,  // bits of each byte that the latch keeps
    parameter [7:0] RESET_BYTE = 8'h00  // each byte after a reset
) (
    input wire rst_ni,  // asynchronous, active low
    input wire shift_clk_i,  // shifts on its rise
    input wire latch_clk_i,  // latches on its rise
    input wire selected_i,  // 0 ignores both
    input wire [WIDTH-1:0] data_i,  // enters at the low end
    output wire [WIDTH-1:0] data_o,  // the high end, for the next chip
    output wire [KEPT*BYTES-1:0] latched_o  // the kept bits; the last byte sent is lowest
);
  reg [8*BYTES-1:0] shift_q;
  wire [8*BYTES-1:0] shift_d;
  reg [KEPT*BYTES-1:0] latched_q;
  integer n;

  assign {data_o, shift_d} = {shift_q, data_i};
  assign latched_o = latched_q;

  always @(posedge shift_clk_i or negedge rst_ni) begin
    if (!rst_ni) shift_q <= {BYTES{RESET_BYTE}};
    else if (selected_i) shift_q <= shift_d;
  end

  always @(posedge latch_clk_i or negedge rst_ni) begin
    if (!rst_ni) latched_q <= {BYTES{RESET_BYTE[KEPT-1:0]}};
    else if (selected_i) for (n = 0; n < BYTES; n = n + 1) latched_q[KEPT*n+:KEPT] <= shift_q[8*n+:KEPT];
  end
endmodule

`default_nettype wire
