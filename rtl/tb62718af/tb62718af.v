// The digital part of the TB62718AF, a sixteen-channel panel driver. docs/tb62718af.md gives its timing.
// Like the chip, it has no clock of its own: the ports' clocks and latches, PWMCLK and BLANK are unrelated.
`default_nettype none

module tb62718af (
    input wire rst_ni,  // RESET: asynchronous, active low

    input  wire si_clk_i,    // the serial port shifts on its rise
    input  wire si_latch_i,  // and latches on this one's
    input  wire si_sel_i,    // 1 for the standard current, 0 for the dot corrections
    input  wire si_data_i,   // serial data, most significant bit first
    output wire so_data_o,   // the far end of the selected register, for the next chip

    input  wire       pi_clk_i,     // the parallel port shifts on its rise
    input  wire       pi_latch_i,   // and latches on this one's
    input  wire       pi_sel_i,     // 1 for the brightness and the divider, 0 for the greys
    input  wire [7:0] pi_data_i,    // parallel data
    input  wire       doe_i,        // 1 drives PO DATA
    output wire [7:0] po_data_o,    // the far end of the selected register, for the next chip
    output wire       po_data_oe_o, // its enable, equal to doe_i

    input  wire        pwmclk_i,    // times the pulses and ALARM2's filter; it may stop
    input  wire        blank_i,     // a fall asks for one pulse on each output; high ends it
    input  wire        led_test_i,  // 1 lights every output
    output wire [15:0] out_o,       // 1 while the output sinks current

    input  wire        bcen_i,  // 0 forces dac3_o to full scale
    input  wire        dcen_i,  // 0 forces all of dac4_o to full scale
    output wire [ 1:0] dac1_o,  // the standard current, coarse
    output wire [ 5:0] dac2_o,  // the standard current, fine
    output wire [ 4:0] dac3_o,  // the brightness of the whole chip
    output wire [95:0] dac4_o,  // the dot corrections, six bits each; output 0's are lowest

    input  wire        tsena_i,      // its rise ends a thermal shutdown
    input  wire        tsd1_i,       // comparator: the junction is at the alarm temperature
    input  wire        tsd2_i,       // comparator: the junction is at the shutdown temperature
    input  wire [15:0] open_i,       // comparators: the output, when it sinks, has no LED
    output wire        alarm1_oe_o,  // 1 pulls ALARM1 low: too hot
    output wire        alarm2_oe_o   // 1 pulls ALARM2 low: a lit output is open
);
  // The serial port: the standard current, and each dot's correction.
  wire standard_top, dots_top;
  wire [95:0] dots;

  tb62718af_register #(
      .BYTES(1),
      .WIDTH(1)
  ) u_standard (
      .rst_ni(rst_ni),
      .shift_clk_i(si_clk_i),
      .latch_clk_i(si_latch_i),
      .selected_i(si_sel_i),
      .data_i(si_data_i),
      .data_o(standard_top),
      .latched_o({dac1_o, dac2_o})
  );

  tb62718af_register #(
      .BYTES(16),
      .WIDTH(1),
      .KEPT (6)
  ) u_dots (
      .rst_ni(rst_ni),
      .shift_clk_i(si_clk_i),
      .latch_clk_i(si_latch_i),
      .selected_i(!si_sel_i),
      .data_i(si_data_i),
      .data_o(dots_top),
      .latched_o(dots)
  );

  // The host's set-up and hold times keep SEL from racing the registers, here and at PO DATA.
  assign so_data_o = si_sel_i ? standard_top : dots_top;
  assign dac4_o = dcen_i ? dots : {16{6'd63}};

  // The parallel port: the brightness of the whole chip, and each output's grey.
  wire [7:0] brightness_top, greys_top;
  wire [  2:0] divider;
  wire [  4:0] dac3;
  wire [127:0] greys;

  tb62718af_register #(
      .BYTES(1),
      .WIDTH(8),
      .RESET_BYTE(8'h1f)
  ) u_brightness (
      .rst_ni(rst_ni),
      .shift_clk_i(pi_clk_i),
      .latch_clk_i(pi_latch_i),
      .selected_i(pi_sel_i),
      .data_i(pi_data_i),
      .data_o(brightness_top),
      .latched_o({divider, dac3})
  );

  tb62718af_register #(
      .BYTES(16),
      .WIDTH(8)
  ) u_greys (
      .rst_ni(rst_ni),
      .shift_clk_i(pi_clk_i),
      .latch_clk_i(pi_latch_i),
      .selected_i(!pi_sel_i),
      .data_i(pi_data_i),
      .data_o(greys_top),
      .latched_o(greys)
  );

  assign po_data_o = pi_sel_i ? brightness_top : greys_top;
  assign po_data_oe_o = doe_i;
  assign dac3_o = bcen_i ? dac3 : 5'd31;

  // The outputs, and their protection.
  wire [15:0] pulse;
  wire hides_pulses, hides_test;

  tb62718af_pwm u_pwm (
      .rst_ni(rst_ni),
      .pwmclk_i(pwmclk_i),
      .blank_i(blank_i),
      .greys_i(greys),
      .divider_i(divider),
      .pulse_o(pulse)
  );

  tb62718af_thermal u_thermal (
      .rst_ni(rst_ni),
      .tsena_i(tsena_i),
      .overheated_i(tsd2_i),
      .hides_pulses_o(hides_pulses),
      .hides_test_o(hides_test)
  );

  tb62718af_open_filter u_open_filter (
      .pwmclk_i(pwmclk_i),
      .fault_i (rst_ni && |(out_o & open_i)),
      .alarm_o (alarm2_oe_o)
  );

  // Each cause moves the terms of these gates one way only, so none races another.
  assign out_o = (led_test_i && !hides_test ? 16'hffff : 16'd0) | (hides_pulses ? 16'd0 : pulse);
  assign alarm1_oe_o = tsd1_i || tsd2_i;
endmodule

`default_nettype wire
