// Sixteen one-shot pulses. Each fall of BLANK takes the greys, and the next rise of PWMCLK lights each output
// until that many counts have passed. A clock is (8 - divider) / 8 of a count. BLANK acts with PWMCLK stopped.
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

  // Each output has two more such pairs. The first differs while BLANK is low, if the grey is not 0. The second
  // differs from the fall of BLANK to the end of the count. A reset would race the output's gate, so they have
  // none: they work from any state, and the initial one only spares a simulator an X.
  reg [15:0] wanted_q, withdrawn_q, asked_q, ended_q;
  initial {wanted_q, withdrawn_q, asked_q, ended_q} = 64'd0;

  reg [127:0] greys_q;
  integer m, n;

  always @(negedge blank_i) begin
    greys_q <= greys_i;
    asked_q <= ~ended_q;
    for (m = 0; m < 16; m = m + 1) begin
      if (greys_i[8*m+:8] != 8'd0) wanted_q[m] <= !withdrawn_q[m];
      else wanted_q[m] <= withdrawn_q[m];
    end
  end

  always @(posedge blank_i) withdrawn_q <= wanted_q;

  // The code crosses from PI LATCH here. One that is caught changing can only missize a single step.
  reg [2:0] divider_q;

  always @(posedge pwmclk_i) divider_q <= divider_i;

  // Time since the start, in eighths of a count. It passes through every whole count, and may wrap.
  reg  [10:0] eighths_q;
  wire [10:0] eighths_d = eighths_q + 11'd8 - {8'd0, divider_q};
  reg         started_q;

  // Only started_q can change at the first edge, so it does not matter how close to that edge BLANK falls.
  always @(posedge pwmclk_i or negedge armed) begin
    if (!armed) begin
      started_q <= 1'b0;
      eighths_q <= 11'd0;
    end else begin
      started_q <= 1'b1;
      if (started_q) eighths_q <= eighths_d;
    end
  end

  always @(posedge pwmclk_i) begin
    for (n = 0; n < 16; n = n + 1) begin
      if (started_q && greys_q[8*n+:8] == eighths_d[10:3]) ended_q[n] <= asked_q[n];
    end
  end

  // This gate cannot glitch, whatever the routing. The fall of BLANK and the first clock only raise its three
  // terms. The end of the count, the rise of BLANK and RESET only lower them.
  assign pulse_o = started_q ? (wanted_q ^ withdrawn_q) & (asked_q ^ ended_q) : 16'd0;
endmodule

`default_nettype wire
