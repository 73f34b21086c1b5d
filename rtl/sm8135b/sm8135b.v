// The digital part of the SM8135B white-LED charge pump. docs/sm8135b.md gives its cycle timing.
//
// The pump, the current sinks and the comparators are analog, and stay outside.
`default_nettype none

module sm8135b #(
    parameter integer POR_CYCLES        = 50,      // the length of the power-on reset
    parameter integer SOFT_START_CYCLES = 1430,    // the length of the soft start
    parameter integer EN_HOLD_CYCLES    = 1000,    // the longest low on EN that does not end in standby
    parameter integer MODE_HOLD_CYCLES  = 140,     // the least time in a mode before a step up
    parameter integer MODE_RESET_CYCLES = 1000000  // the period at which the mode steps down
) (
    input  wire       clk_i,          // the oscillator: 1 MHz
    input  wire       rst_ni,         // synchronous, active low; every other input may change at any time
    input  wire       en_i,           // EN: enable and dimming
    input  wire [3:0] low_current_i,  // comparators: DINn has too little voltage; bit 0 is DIN1
    input  wire [3:0] grounded_i,     // comparators: DINn is tied to ground, with no LED
    input  wire       above_170_i,    // comparator: the die is above 170 C, and shuts down
    input  wire       above_150_i,    // comparator: the die is above 150 C, and may not yet restart
    output wire [1:0] mode_o,         // the pump's gain: off, x1, x1.5, x2
    output wire [3:0] level_o,        // each step divides the current by the root of 2
    output wire [3:0] sink_o,         // 1 while DINn sinks current
    output wire       pump_o          // the flying capacitors' clock: clk_i in x1.5 and x2, else low
);

  localparam [3:0] DimmestLevel = 4'd13;

  wire en, above_170, above_150;
  wire [3:0] low_current, grounded;

  synchronizer #(
      .WIDTH(11)
  ) u_inputs (
      .clk_i(clk_i),
      .d_i  ({en_i, low_current_i, grounded_i, above_170_i, above_150_i}),
      .q_o  ({en, low_current, grounded, above_170, above_150})
  );

  wire powered, standby;
  wire [3:0] next_level;

  sm8135b_timer #(
      .CYCLES(POR_CYCLES + 1)
  ) u_power_on (
      .clk_i    (clk_i),
      .restart_i(!rst_ni),
      .done_o   (powered)
  );

  sm8135b_one_wire #(
      .EN_HOLD_CYCLES(EN_HOLD_CYCLES)
  ) u_one_wire (
      .clk_i       (clk_i),
      .reset_i     (!rst_ni || !powered),
      .en_i        (en),
      .standby_o   (standby),
      .next_level_o(next_level),
      .level_o     (level_o)
  );

  sm8135b_control #(
      .SOFT_START_CYCLES(SOFT_START_CYCLES),
      .MODE_HOLD_CYCLES (MODE_HOLD_CYCLES),
      .MODE_RESET_CYCLES(MODE_RESET_CYCLES)
  ) u_control (
      .clk_i        (clk_i),
      .standby_i    (standby),
      .dark_i       (next_level > DimmestLevel),
      .low_current_i(low_current),
      .grounded_i   (grounded),
      .above_170_i  (above_170),
      .above_150_i  (above_150),
      .mode_o       (mode_o),
      .sink_o       (sink_o)
  );

  // The gate moves only while the clock is low, so no pulse is cut short.
  reg pumping_q;
  always @(negedge clk_i) pumping_q <= mode_o[1];
  assign pump_o = clk_i && pumping_q;

endmodule

`default_nettype wire
