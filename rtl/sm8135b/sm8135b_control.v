// Soft start, thermal shutdown, and the choice among x1, x1.5 and x2. All inputs are synchronous.
`default_nettype none

module sm8135b_control #(
    parameter integer SOFT_START_CYCLES = 1430,  // the length of the soft start
    parameter integer MODE_HOLD_CYCLES = 140,  // the least time in a mode before a step up
    parameter integer MODE_RESET_CYCLES = 1000000  // the period at which the mode steps down
) (
    input  wire       clk_i,          // the oscillator
    input  wire       standby_i,      // turns everything off; it is also the reset
    input  wire       dark_i,         // the level is one of the two without current
    input  wire [3:0] low_current_i,  // a channel has too little voltage
    input  wire [3:0] grounded_i,     // a channel has no LED; taken until the LEDs light
    input  wire       above_170_i,    // starts a thermal shutdown
    input  wire       above_150_i,    // keeps one going
    output wire [1:0] mode_o,         // the pump's gain: off, x1, x1.5, x2
    output wire [3:0] sink_o          // 1 while the channel sinks current
);

  localparam [1:0] Standby = 2'd0, SoftStart = 2'd1, Lit = 2'd2, Overheated = 2'd3;
  localparam [1:0] Off = 2'd0, Times1 = 2'd1, Times1p5 = 2'd2, Times2 = 2'd3;

  reg [1:0] state_d, state_q;
  reg [1:0] mode_d, mode_q;
  reg [3:0] in_use_q, sink_q;
  wire soft_start_over, hold_over, mode_reset;

  sm8135b_timer #(
      .CYCLES(SOFT_START_CYCLES)
  ) u_soft_start (
      .clk_i    (clk_i),
      .restart_i(state_q != SoftStart),
      .done_o   (soft_start_over)
  );

  sm8135b_timer #(
      .CYCLES(MODE_HOLD_CYCLES)
  ) u_mode_hold (
      .clk_i    (clk_i),
      .restart_i(mode_d != mode_q),
      .done_o   (hold_over)
  );

  sm8135b_timer #(
      .CYCLES(MODE_RESET_CYCLES)
  ) u_mode_reset (
      .clk_i    (clk_i),
      .restart_i(state_q != Lit || mode_reset),
      .done_o   (mode_reset)
  );

  wire starved = |(low_current_i & sink_q);
  wire [3:0] in_use_d = state_q == Lit ? in_use_q : ~grounded_i;

  always @* begin
    state_d = state_q;
    mode_d  = mode_q;
    if (standby_i) begin
      state_d = Standby;
      mode_d  = Off;
    end else if (above_170_i || (state_q == Overheated && above_150_i)) begin
      state_d = Overheated;
      mode_d  = Off;
    end else if (state_q == Standby || state_q == Overheated) begin
      state_d = SoftStart;
      mode_d  = Times1p5;
    end else if (state_q == SoftStart) begin
      if (soft_start_over) begin
        state_d = Lit;
        mode_d  = Times1;
      end
    end else if (mode_reset && mode_q != Times1) begin
      mode_d = mode_q - 2'd1;
    end else if (starved && hold_over && mode_q != Times2) begin
      mode_d = mode_q + 2'd1;
    end
  end

  always @(posedge clk_i) begin
    state_q  <= state_d;
    mode_q   <= mode_d;
    in_use_q <= in_use_d;
    sink_q   <= state_d == Lit && !dark_i ? in_use_d : 4'd0;
  end

  assign mode_o = mode_q;
  assign sink_o = sink_q;

endmodule

`default_nettype wire
