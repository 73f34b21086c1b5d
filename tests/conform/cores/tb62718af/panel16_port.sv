// One data port: an 8-bit and a 128-bit shift register behind a select pin, each with its own latch.
// The serial port moves one bit a clock and the parallel port a byte. The top bits go in first.
module panel16_port #(
    parameter int LaneBits = 1,
    parameter logic [7:0] ShortAtReset = 8'h00
) (
    input logic clear_n,
    input logic shift_clk,
    input logic strobe,
    input logic pick_short,
    input logic [LaneBits-1:0] lane_in,
    output logic [LaneBits-1:0] lane_out,
    output logic [7:0] short_held,
    output logic [127:0] long_held
);
  logic [  7:0] short_chain;
  logic [127:0] long_chain;

  always_ff @(posedge shift_clk or negedge clear_n) begin
    if (!clear_n) begin
      short_chain <= ShortAtReset;
      long_chain  <= '0;
    end else if (pick_short) begin
      short_chain <= (short_chain << LaneBits) | 8'(lane_in);
    end else begin
      long_chain <= (long_chain << LaneBits) | 128'(lane_in);
    end
  end

  always_ff @(posedge strobe or negedge clear_n) begin
    if (!clear_n) begin
      short_held <= ShortAtReset;
      long_held  <= '0;
    end else if (pick_short) begin
      short_held <= short_chain;
    end else begin
      long_held <= long_chain;
    end
  end

  assign lane_out = pick_short ? short_chain[7-:LaneBits] : long_chain[127-:LaneBits];
endmodule
