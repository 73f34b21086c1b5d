// A second TB62718AF, written from the datasheet alone to test `ledverif conform`. It has run only in
// simulation. wiring.toml gives each port's pin. It has no clock of its own, and no pull-ups or pull-downs.
//
// Where the datasheet is open:
// - The top bit, and OUT 15's byte, go in first. SO and PO change as the clock rises, and with the select.
// - The four shift registers go on shifting while the latch pin is high, and reset as their latches do.
// - DAC2 and DAC4 take the low six bits of their byte.
// - Pulses start at the first rise of PWMCLK after BLANK falls. Gray g lasts 8g / (8 - d) clocks, rounded up.
//   A new divider code d acts from the first rise after its latch.
// - LED TEST wins over BLANK and RESET, and loses to a thermal shutdown, which ends only below TSD2.
// - ALARM1 is not latched. ALARM2 needs a flag that lasts two rises of PWMCLK, whether its output is lit or not.
module panel16 (
    input logic clear_n,

    input  logic ser_clk,
    input  logic ser_strobe,
    input  logic ser_pick,
    input  logic ser_in,
    output logic ser_out,

    input logic par_clk,
    input logic par_strobe,
    input logic par_pick,
    input logic par_drive,
    input logic [7:0] par_in,
    output wire [7:0] par_out,

    input logic gray_clk,
    input logic dark,
    input logic lamp_test,
    input logic use_brightness,
    input logic use_dots,

    input logic rearm,
    input logic die_warm,
    input logic die_hot,
    input logic [15:0] pin_open,
    output wire heat_alarm_n,
    output wire open_alarm_n,

    output logic [ 7:0] sink_lo_n,
    output logic [ 7:0] sink_hi_n,
    output logic [12:0] chip_gain,  // {DAC3, DAC2, DAC1}
    output logic [95:0] dot_gain    // DAC4, six bits a channel
);
  // Data ports

  logic [  7:0] standard_current;
  logic [127:0] dot_bytes;
  logic [  7:0] brightness;
  logic [127:0] gray_bytes;
  logic [  7:0] par_tail;

  panel16_port #(
      .LaneBits(1),
      .ShortAtReset(8'h00)
  ) serial (
      .clear_n(clear_n),
      .shift_clk(ser_clk),
      .strobe(ser_strobe),
      .pick_short(ser_pick),
      .lane_in(ser_in),
      .lane_out(ser_out),
      .short_held(standard_current),
      .long_held(dot_bytes)
  );

  panel16_port #(
      .LaneBits(8),
      .ShortAtReset(8'h1F)
  ) parallel (
      .clear_n(clear_n),
      .shift_clk(par_clk),
      .strobe(par_strobe),
      .pick_short(par_pick),
      .lane_in(par_in),
      .lane_out(par_tail),
      .short_held(brightness),
      .long_held(gray_bytes)
  );

  assign par_out = par_drive ? par_tail : 8'bzzzz_zzzz;

  // Current codes

  assign chip_gain = {use_brightness ? brightness[4:0] : 5'd31, standard_current[5:0], standard_current[7:6]};

  for (genvar led = 0; led < 16; led++) begin : g_dot
    logic [1:0] unused_top_bits;
    assign unused_top_bits = dot_bytes[8*led+6+:2];
    assign dot_gain[6*led+:6] = use_dots ? dot_bytes[8*led+:6] : 6'd63;
  end

  // Thermal shutdown: heat sets it, and wins over both ways of releasing it.

  logic shut_down;
  logic cool_reset;

  assign cool_reset = !clear_n && !die_hot;

  always_ff @(posedge rearm or posedge die_hot or posedge cool_reset) begin
    if (die_hot) shut_down <= 1'b1;
    else if (cool_reset) shut_down <= 1'b0;
    else shut_down <= 1'b0;  // the rise of rearm
  end

  assign heat_alarm_n = die_warm || die_hot ? 1'b0 : 1'bz;

  // Open detection: a fault must last through two rises of gray_clk, which cancels short pulses.

  logic no_fault;
  logic [1:0] fault_age;

  assign no_fault = pin_open == '0;

  always_ff @(posedge gray_clk or posedge no_fault or negedge clear_n) begin
    if (no_fault || !clear_n) fault_age <= '0;
    else fault_age <= {fault_age[0], 1'b1};
  end

  assign open_alarm_n = fault_age[1] ? 1'b0 : 1'bz;

  // Outputs

  logic [15:0] pulse;
  logic [15:0] lit;

  panel16_pulses pulses (
      .clear_n(clear_n),
      .gray_clk(gray_clk),
      .dark(dark),
      .slowdown(brightness[7:5]),
      .next_grays(gray_bytes),
      .pulse(pulse)
  );

  assign lit = shut_down ? 16'h0000 : pulse | {16{lamp_test}};
  assign sink_lo_n = ~lit[7:0];
  assign sink_hi_n = ~lit[15:8];
endmodule
