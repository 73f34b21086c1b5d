// Nine pulses in a period of 255 steps. Levels and the step length are taken as a period starts,
// which the first does on the first edge out of reset.
`default_nettype none

module ap4202_pwm (
    input  wire        clk_i,         // the oscillator
    input  wire        rst_ni,        // asynchronous, active low: restarts the period
    input  wire        clear_ni,      // asynchronous, active low: ends the pulses
    input  wire        fast_i,        // 1 for steps of two cycles, 0 for three
    input  wire [71:0] levels_i,      // each channel's pulse in steps, a byte each
    input  wire        end_pulses_i,  // ends the pulses on this edge
    output wire [ 8:0] pulse_o        // 1 if the channel's pulse is on after this edge
);

  reg [1:0] wait_q;  // cycles left in this step
  reg [7:0] step_q;  // 1 to 255
  reg fast_q;
  reg [71:0] levels_q;
  reg [8:0] pulse_q;

  wire step_ends = wait_q == 2'd0;
  wire period_ends = step_ends && step_q == 8'd255;
  wire fast_d = period_ends ? fast_i : fast_q;

  always @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) begin
      wait_q <= 2'd0;
      step_q <= 8'd255;
    end else if (step_ends) begin
      wait_q <= fast_d ? 2'd1 : 2'd2;
      step_q <= period_ends ? 8'd1 : step_q + 8'd1;
    end else begin
      wait_q <= wait_q - 2'd1;
    end
  end

  always @(posedge clk_i) begin
    if (period_ends) begin
      fast_q   <= fast_i;
      levels_q <= levels_i;
    end
  end

  wire [8:0] lit, spent;

  genvar channel;
  generate
    for (channel = 0; channel < 9; channel = channel + 1) begin : g_channel
      assign lit[channel]   = levels_i[8*channel+:8] != 8'd0;
      assign spent[channel] = levels_q[8*channel+:8] == step_q;
    end
  endgenerate

  wire [8:0] pulse_d = end_pulses_i ? 9'd0 : period_ends ? lit : step_ends ? pulse_q & ~spent : pulse_q;

  always @(posedge clk_i or negedge clear_ni) begin
    if (!clear_ni) pulse_q <= 9'd0;
    else pulse_q <= pulse_d;
  end

  assign pulse_o = pulse_d;

endmodule

`default_nettype wire
