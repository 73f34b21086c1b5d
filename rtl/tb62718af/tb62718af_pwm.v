// Sixteen one-shot pulses. Each fall of BLANK takes the greys and the divider code, and the next rise of
// PWMCLK lights each output for ceil(8 * grey / (8 - divider)) clocks. BLANK acts with PWMCLK stopped.
`default_nettype none

module tb62718af_pwm (
    input wire rst_ni,  // asynchronous, active low
    input wire pwmclk_i,  // times the pulses
    input wire blank_i,  // a fall asks for the pulses; high ends them
    input wire [127:0] greys_i,  // each output's grey, a byte each; output 0's is lowest
    input wire [2:0] divider_i,  // the divider code: a higher one stretches the pulses
    output wire [15:0] pulse_o  // 1 during each output's pulse
);
  // The two differ from a fall of BLANK to its rise. BLANK's level would not do: it may be low through a reset.
  reg fell_q, rose_q;
  wire armed = fell_q != rose_q;

  always @(negedge blank_i or negedge rst_ni) begin
    if (!rst_ni) fell_q <= 1'b0;
    else fell_q <= !rose_q;
  end

  always @(posedge blank_i or negedge rst_ni) begin
    if (!rst_ni) rose_q <= 1'b0;
    else rose_q <= fell_q;
  end

  reg [127:0] greys_q;
  reg [ 15:0] wanted_q;
  reg [  2:0] divider_q;
  integer m, n;

  always @(negedge blank_i) begin
    greys_q   <= greys_i;
    divider_q <= divider_i;
    for (m = 0; m < 16; m = m + 1) wanted_q[m] <= greys_i[8*m+:8] != 8'd0;
  end

  // Time since the start, in eighths of a count. It passes through every whole count, and may wrap.
  reg  [10:0] eighths_q;
  wire [10:0] eighths_d = eighths_q + 11'd8 - {8'd0, divider_q};
  reg         started_q;
  reg  [15:0] ended_q;

  // Only started_q can change at the first edge, so it does not matter how close to that edge BLANK falls.
  always @(posedge pwmclk_i or negedge armed) begin
    if (!armed) begin
      started_q <= 1'b0;
      eighths_q <= 11'd0;
      ended_q   <= 16'd0;
    end else begin
      started_q <= 1'b1;
      if (started_q) begin
        eighths_q <= eighths_d;
        for (n = 0; n < 16; n = n + 1) if (greys_q[8*n+:8] == eighths_d[10:3]) ended_q[n] <= 1'b1;
      end
    end
  end

  // The gate closes before ended_q clears, so that a finished output cannot flash.
  assign pulse_o = armed && started_q ? wanted_q & ~ended_q : 16'd0;
endmodule

`default_nettype wire
