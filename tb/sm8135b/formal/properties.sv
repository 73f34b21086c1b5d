// The core's promises, for any inputs at all. Timers are short, so that every cover is near.

// The core, reset in its first cycle, with the facts about its registers that induction needs.
module core_from_reset (
    input  wire       clk_i, rst_ni, en_i, above_170_i, above_150_i,
    input  wire [3:0] low_current_i, grounded_i,
    output wire [1:0] mode_o,
    output wire [3:0] level_o, sink_o,
    output wire [3:0] age_o  // edges since the start, up to 15
);
  sm8135b #(
      .POR_CYCLES(2), .SOFT_START_CYCLES(3), .EN_HOLD_CYCLES(4), .MODE_HOLD_CYCLES(3), .MODE_RESET_CYCLES(9)
  ) u_core (.pump_o(), .*);

  (* hierconn *) wire [1:0] \u_core.u_control.state_q ;
  wire [1:0] state = \u_core.u_control.state_q ;
  localparam [1:0] SoftStart = 1, Lit = 2;

  reg [3:0] age = 0;
  always @(posedge clk_i) if (age != 15) age <= age + 1;
  assign age_o = age;

  always @* begin
    if (age == 0) assume (!rst_ni);
    else assert (state == Lit ? mode_o != 0 : mode_o == (state == SoftStart ? 2 : 0));
  end
endmodule

module pump_moves_one_mode_at_a_time (
    input wire       clk_i, rst_ni, en_i, above_170_i, above_150_i,
    input wire [3:0] low_current_i, grounded_i
);
  localparam [1:0] Off = 0, X1 = 1, X1p5 = 2, X2 = 3;
  wire [1:0] mode_o;
  wire [3:0] level_o, sink_o, age_o;
  core_from_reset u_dut (.*);

  always @(posedge clk_i) if (age_o > 1) begin
    if ($past(mode_o) == X2) never_x2_to_x1 : assert (mode_o != X1);
    if ($past(mode_o) == X1) never_x1_to_x2 : assert (mode_o != X2);
    if ($past(mode_o) == Off) starts_in_x1p5 : assert (mode_o == Off || mode_o == X1p5);
    steps_down_from_x2 : cover ($past(mode_o) == X2 && mode_o == X1p5);
    steps_up_from_x1 : cover ($past(mode_o) == X1 && mode_o == X1p5);
  end
endmodule

module a_step_up_needs_a_starved_led_and_a_whole_hold (
    input wire       clk_i, rst_ni, en_i, above_170_i, above_150_i,
    input wire [3:0] low_current_i, grounded_i
);
  wire [1:0] mode_o;
  wire [3:0] level_o, sink_o, age_o;
  core_from_reset u_dut (.*);

  always @(posedge clk_i) if (age_o > 4 && $past(mode_o) != 0 && mode_o > $past(mode_o)) begin
    starved : assert (($past(low_current_i, 3) & $past(sink_o)) != 0);
    held : assert ($past(mode_o, 3) == $past(mode_o) && $past(mode_o, 2) == $past(mode_o));
    as_soon_as_allowed : cover ($past(mode_o, 4) != $past(mode_o));
  end
endmodule

module heat_reset_and_a_long_low_stop_everything (
    input wire       clk_i, rst_ni, en_i, above_170_i, above_150_i,
    input wire [3:0] low_current_i, grounded_i
);
  wire [1:0] mode_o;
  wire [3:0] level_o, sink_o, age_o;
  core_from_reset u_dut (.*);

  reg [6:0] en_history;
  always @(posedge clk_i) en_history <= {en_history[5:0], en_i};
  wire stopped = mode_o == 0 && sink_o == 0;

  always @(posedge clk_i) if (age_o > 7) begin
    if ($past(above_170_i, 3)) begin
      heat_stops : assert (stopped);
      heat_keeps_a_level : cover ($past(sink_o) != 0 && level_o != 0);
    end
    if (!$past(rst_ni)) begin
      reset_stops : assert (stopped && level_o == 0);
      reset_while_lit : cover ($past(sink_o) != 0);
    end
    if (en_history[6:2] == 0) begin
      long_low_stops : assert (stopped && level_o == 0);
      long_low_while_lit : cover ($past(sink_o) != 0);
    end
  end
endmodule

module the_level_counts_falls_and_the_last_two_are_dark (
    input wire       clk_i, rst_ni, en_i, above_170_i, above_150_i,
    input wire [3:0] low_current_i, grounded_i
);
  wire [1:0] mode_o;
  wire [3:0] level_o, sink_o, age_o;
  core_from_reset u_dut (.*);

  always @(posedge clk_i) if (age_o > 4) begin
    counts_or_clears : assert (
        level_o == 4'($past(level_o) + ($past(en_i, 4) && !$past(en_i, 3))) || (level_o == 0 && mode_o == 0)
    );
    if (level_o >= 14) dark : assert (sink_o == 0);
    wraps_to_full : cover ($past(level_o) == 15 && sink_o != 0);
  end
endmodule

module pump_pulses_are_whole (
    input wire       clk_i, rst_ni, en_i, above_170_i, above_150_i,
    input wire [3:0] low_current_i, grounded_i
);
  wire pump_o;
  sm8135b #(.POR_CYCLES(2), .SOFT_START_CYCLES(3)) u_core (.mode_o(), .level_o(), .sink_o(), .*);

  reg started = 0;
  always @($global_clock) begin
    started <= 1;
    if (!clk_i) low_with_the_clock : assert (!pump_o);
    if (started && $stable(clk_i)) moves_only_with_the_clock : assert ($stable(pump_o));
    if (started) pulses : cover ($rose(pump_o));
    if (started) skips : cover ($rose(clk_i) && !pump_o);
  end
endmodule
