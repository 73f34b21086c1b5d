// Nine PWM gates on one counter, each with its overcurrent timer and latch.
module rgb9_dimmer (
    input  wire        clk,
    input  wire        rst_n,
    input  wire        fast,
    input  wire        dark,
    input  wire        open_drain,
    input  wire [71:0] levels,
    input  wire [ 8:0] overload,
    output reg  [ 8:0] gates
);
  // A step lasts three or two cycles of the chip's 1.4 MHz oscillator, and a period 255 steps.
  localparam [7:0] SlowStepClocks = 8'd214;
  localparam [7:0] FastStepClocks = 8'd143;
  localparam [7:0] LastStep = 8'd254;
  localparam [18:0] RestCycles = 19'd420_000;  // 0.3 s of that oscillator
  localparam [1:0] RECHECKS = 2'd3;

  reg [7:0] prescaler, step;
  reg [9*19-1:0] rest_left;
  reg [ 9*2-1:0] strikes;  // trips in a row
  reg [8:0] resting, latched;
  reg [8:0] clean;  // lit at the start of this period, with no trip since

  wire step_ends = prescaler == 8'd0;
  wire [18:0] step_cycles = fast ? 19'd2 : 19'd3;
  wire [8:0] shut_off = open_drain ? resting | latched : 9'd0;
  wire [8:0] trips = open_drain ? overload & gates & ~shut_off : 9'd0;
  wire [8:0] pulses;
  wire [8:0] next_gates = (dark || !rst_n) ? 9'd0 : pulses & ~shut_off;

  genvar each;
  generate
    for (each = 0; each < 9; each = each + 1) begin : g_pulse
      assign pulses[each] = step < levels[8*each+:8];
    end
  endgenerate

  integer lane;

  always @(posedge clk) begin
    gates <= next_gates;
    if (!rst_n) begin
      {prescaler, step} <= 16'd0;
      {resting, latched, clean} <= 27'd0;
      rest_left <= 171'd0;
      strikes <= 18'd0;
    end else begin
      if (step_ends) begin
        prescaler <= (fast ? FastStepClocks : SlowStepClocks) - 8'd1;
        step <= (step == LastStep) ? 8'd0 : step + 8'd1;
        if (step == 8'd0) clean <= gates & ~shut_off;
        for (lane = 0; lane < 9; lane = lane + 1) begin
          if (step == 8'd0 && clean[lane]) strikes[2*lane+:2] <= 2'd0;
          if (resting[lane]) begin
            rest_left[19*lane+:19] <= rest_left[19*lane+:19] - step_cycles;
            resting[lane] <= rest_left[19*lane+:19] > step_cycles;
          end
        end
      end else prescaler <= prescaler - 8'd1;

      if (trips != 9'd0) begin
        for (lane = 0; lane < 9; lane = lane + 1) begin
          if (trips[lane]) begin
            clean[lane] <= 1'b0;
            resting[lane] <= 1'b1;
            rest_left[19*lane+:19] <= RestCycles;
            strikes[2*lane+:2] <= strikes[2*lane+:2] + 2'd1;
            latched[lane] <= strikes[2*lane+:2] == RECHECKS;
          end
        end
      end
    end
  end
endmodule
