// Counts PWM periods in steps of STEP_PERIODS, and stops at its top so that it never wraps.
// The count includes the period that restarted it: at the start of a period it is the time already spent.
`default_nettype none

module an30259_timer #(
    parameter integer STEP_PERIODS = 75,  // PWM periods in a step
    parameter integer WIDTH = 4  // of the count
) (
    input  wire             clk_i,      // the core's clock
    input  wire             clear_i,    // no time has passed
    input  wire             period_i,   // a period starts
    input  wire             restart_i,  // and it is the first of a new interval
    output reg  [WIDTH-1:0] steps_o     // whole steps in this interval so far
);

  localparam integer BITS = $clog2(STEP_PERIODS + 1);
  localparam integer LAST = STEP_PERIODS - 1;

  reg [BITS-1:0] periods_q;

  always @(posedge clk_i) begin
    if (clear_i) begin
      periods_q <= 0;
      steps_o   <= 0;
    end else if (period_i) begin
      if (restart_i) begin
        periods_q <= STEP_PERIODS == 1 ? 0 : 1;
        steps_o   <= STEP_PERIODS == 1 ? 1 : 0;
      end else if (periods_q != LAST[BITS-1:0]) periods_q <= periods_q + 1'b1;
      else begin
        periods_q <= 0;
        if (!(&steps_o)) steps_o <= steps_o + 1'b1;
      end
    end
  end

endmodule

`default_nettype wire
