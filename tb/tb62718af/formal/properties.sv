// Every input is free, so these hold for any order of the chip's seven strobes.

`define CORE_WITH_FREE_INPUTS \
  (* anyseq *) wire rst_ni, si_clk_i, si_latch_i, si_sel_i, si_data_i, pi_clk_i, pi_latch_i, pi_sel_i; \
  (* anyseq *) wire doe_i, pwmclk_i, blank_i, led_test_i, bcen_i, dcen_i, tsena_i, tsd1_i, tsd2_i; \
  (* anyseq *) wire [7:0] pi_data_i; \
  (* anyseq *) wire [15:0] open_i; \
  wire so_data_o, po_data_oe_o, alarm1_oe_o, alarm2_oe_o; \
  wire [7:0] po_data_o; \
  wire [15:0] out_o; \
  wire [1:0] dac1_o; \
  wire [5:0] dac2_o; \
  wire [4:0] dac3_o; \
  wire [95:0] dac4_o; \
  tb62718af u_core (.*); \
  initial assume (!rst_ni);

module shutdown_holds_every_output_off;
  `CORE_WITH_FREE_INPUTS
  (* hierconn *) wire \u_core.u_thermal.awaits_tsena_q , \u_core.u_thermal.awaits_reset_q ;
  (* hierconn *) wire \u_core.u_thermal.awaits_reset_fall_q ;

  reg was_tripped = 0, was_tsena, was_reset;
  wire released = (tsena_i && !was_tsena) || !rst_ni || was_reset;
  wire tripped = tsd2_i || (was_tripped && !released);
  always @($global_clock) {was_tripped, was_tsena, was_reset} <= {tripped, tsena_i, !rst_ni};

  always @* begin
    if (tripped) begin
      dark : assert (out_o == 0);
      remembered : assert (\u_core.u_thermal.awaits_tsena_q && \u_core.u_thermal.awaits_reset_q );
      remembered_for_led_test : assert (\u_core.u_thermal.awaits_reset_fall_q );
    end
    held_once_cool : cover (tripped && !tsd2_i && led_test_i);
    released_by_tsena : cover (was_tripped && rst_ni && !was_reset && out_o != 0);
  end
endmodule

module the_outputs_obey_their_priorities;
  `CORE_WITH_FREE_INPUTS
  (* hierconn *) wire \u_core.u_pwm.armed ;

  always @* begin
    if (led_test_i) all_or_none : assert (out_o == 16'hffff || out_o == 0);
    if (led_test_i && !rst_ni && !tsd2_i) lit_in_reset : assert (out_o == 16'hffff);
    if (blank_i && !led_test_i) blanked : assert (out_o == 0);
    if (blank_i) disarmed : assert (!\u_core.u_pwm.armed );
    test_beats_blank : cover (blank_i && rst_ni && out_o != 0);
    pulsing : cover (!led_test_i && out_o != 0);
  end
endmodule

module reset_holds_the_initial_state;
  `CORE_WITH_FREE_INPUTS

  reg was_set = 0;
  always @($global_clock) was_set <= dac2_o != 0 && dac3_o != 31;

  always @* begin
    if (!rst_ni) begin
      codes : assert ({dac1_o, dac2_o, dac3_o} == 31 && dac4_o == {96{!dcen_i}});
      data : assert (!so_data_o && po_data_o == (pi_sel_i ? 8'h1f : 8'h00));
      quiet : assert (!alarm2_oe_o && (led_test_i || out_o == 0));
    end
    reset_in_use : cover (was_set && !rst_ni);
  end
endmodule

module an_output_pulses_once_for_each_fall (
    input wire rst_ni, pwmclk_i, blank_i,
    input wire [127:0] greys_i,
    input wire [2:0] divider_i
);
  wire [15:0] pulse_o;
  tb62718af_pwm u_pwm (.*);
  (* hierconn *) wire \u_pwm.armed , \u_pwm.started_q ;
  initial assume (!rst_ni);

  reg was_waiting = 0, was_clock, was_blank;
  reg [15:0] was_lit = 0;
  wire tick = pwmclk_i && !was_clock;
  wire waiting = (was_blank && !blank_i) || (was_waiting && !tick);
  always @($global_clock) {was_waiting, was_clock, was_blank, was_lit} <= {waiting, pwmclk_i, blank_i, pulse_o};

  always @* begin
    if (pulse_o & ~was_lit) together_and_once : assert (tick && was_waiting && was_lit == 0);
    if (\u_pwm.armed ) in_step : assert (!blank_i && waiting == !\u_pwm.started_q );
    one_ends_first : cover (was_lit == 16'hffff && pulse_o == 16'h0001);
  end
endmodule

module alarm2_needs_a_fault_and_three_clocks;
  `CORE_WITH_FREE_INPUTS
  (* hierconn *) wire [2:0] \u_core.u_open_filter.seen_q ;

  reg was_faulty = 0, was_clock;
  reg [1:0] had = 0;
  wire faulty = rst_ni && (out_o & open_i) != 0;
  wire [1:0] clocks = !faulty || !was_faulty ? 0 : had + (pwmclk_i && !was_clock && had != 3);
  always @($global_clock) {was_faulty, was_clock, had} <= {faulty, pwmclk_i, clocks};

  always @* begin
    exactly : assert (alarm2_oe_o == (clocks == 3));
    in_step : assert (\u_core.u_open_filter.seen_q == (1 << clocks) - 1);
    raised : cover (alarm2_oe_o);
    cancelled : cover (had == 2 && !faulty);
  end
endmodule
