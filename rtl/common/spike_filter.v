// Takes a new level once SAMPLES edges in a row have seen it. It settles by itself, so it has no reset.
`default_nettype none

module spike_filter #(
    parameter integer SAMPLES = 2  // 2 or more
) (
    input wire clk_i,  // samples on its rise
    input wire d_i,  // synchronous to clk_i
    output reg q_o  // d_i without its spikes
);

  reg  [SAMPLES-2:0] history_q;
  wire [SAMPLES-1:0] samples = {history_q, d_i};

  always @(posedge clk_i) begin
    history_q <= samples[SAMPLES-2:0];
    if (samples == {SAMPLES{d_i}}) q_o <= d_i;
  end

endmodule

`default_nettype wire
