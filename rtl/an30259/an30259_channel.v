// One LED: the starting delay, the four slopes and the PWM.
`default_nettype none

module an30259_channel #(
    parameter integer STEP_PERIODS = 75,   // PWM periods in a unit of step time
    parameter integer LONG_STEPS   = 125,  // those units in a unit of total time or delay
    parameter integer SHORT_STEPS  = 31    // those units in a unit of delay with DLYSEL set
) (
    input  wire        clk_i,          // the core's clock
    input  wire        rst_ni,         // synchronous, active low
    input  wire        tick_i,         // one cycle for each of the reference clock; 128 make a period
    input  wire        enable_i,       // 0 darkens the LED, while its timers run on
    input  wire        on_i,           // LEDnON: 0 stops the channel, and 1 starts it from its delay
    input  wire        slope_mode_i,   // LEDnMD: 1 fades, and 0 is constant current
    input  wire        short_delay_i,  // DLYSEL: count the delay in SHORT_STEPS
    input  wire [ 7:0] total_time_i,   // LEDnSLP: the total times of the fall and of the rise
    input  wire [31:0] control_i,      // LEDnCNT4 down to LEDnCNT1: step times, delay and duties
    output reg         led_o           // 1 while the channel sinks current
);

  localparam [2:0] Delay = 3'd0, Constant = 3'd1, Parked = 3'd2, Rising = 3'd3, Falling = 3'd4;
  localparam integer TimeBits = $clog2(15 * (LONG_STEPS > SHORT_STEPS ? LONG_STEPS : SHORT_STEPS) + 1);

  wire [3:0] tt2, tt1, dt4, dt3, dt2, dt1, delay, min_code, max_code, mid_code;
  assign {tt2, tt1} = total_time_i;
  assign {dt4, dt3, dt2, dt1, delay, min_code, max_code, mid_code} = control_i;

  reg [2:0] state_q, state_d;
  reg [6:0] duty_q, duty_d;
  reg [6:0] phase_q;  // ticks so far in this period, less one
  reg new_half, new_duty;

  wire off = !rst_ni || !on_i;
  wire period = tick_i && &phase_q;
  wire [TimeBits-1:0] elapsed;  // in the delay, or in this half
  wire [3:0] held;  // at this duty

  an30259_timer #(
      .STEP_PERIODS(STEP_PERIODS),
      .WIDTH(TimeBits)
  ) u_half_timer (
      .clk_i    (clk_i),
      .clear_i  (off),
      .period_i (period),
      .restart_i(new_half),
      .steps_o  (elapsed)
  );

  // It needs no clearing: every period restarts it until a slope has begun.
  an30259_timer #(
      .STEP_PERIODS(STEP_PERIODS),
      .WIDTH(4)
  ) u_step_timer (
      .clk_i    (clk_i),
      .clear_i  (1'b0),
      .period_i (period),
      .restart_i(new_duty),
      .steps_o  (held)
  );

  // Written as a table, since a multiplier would be several times the size.
  function automatic [TimeBits-1:0] steps(input [3:0] code, input [TimeBits-1:0] unit);
    integer n;
    begin
      steps = 0;
      for (n = 1; n < 16; n = n + 1) if (code == n[3:0]) steps = n[TimeBits-1:0] * unit;
    end
  endfunction

  wire rising = state_q == Rising;
  wire falling = state_q == Falling;
  wire waiting = state_q == Delay;

  // What the next period shows. Simulators skip all of this on the 639 cycles in 640 that start none.
  reg [6:0] max, mid, min;
  reg [3:0] time_code, step_code;
  reg time_up;

  always @* begin
    {max, mid, min, time_code, step_code, time_up} = 30'd0;
    {state_d, duty_d, new_half, new_duty} = 12'd0;
    if (period) begin
      max = {max_code, 3'b111};
      mid = mid_code >= max_code ? max : {mid_code, {3{mid_code != 0}}};
      min = min_code >= mid[6:3] ? mid : {min_code, 3'b000};

      time_code = waiting ? delay : rising ? tt1 : tt2;
      time_up = elapsed >= (waiting && short_delay_i ? steps(time_code, SHORT_STEPS[TimeBits-1:0]) :
                            steps(time_code, LONG_STEPS[TimeBits-1:0]));
      step_code = rising ? (duty_q < mid ? dt1 : dt2) : (duty_q > mid ? dt3 : dt4);

      state_d = state_q;
      duty_d = duty_q;
      new_half = 1'b0;
      new_duty = 1'b1;
      if (waiting && !time_up) state_d = Delay;
      else if (!slope_mode_i) state_d = Constant;
      else if (!(rising || falling) || time_up) begin
        new_half = 1'b1;
        if (tt2 != 0 && (rising || tt1 == 0)) state_d = Falling;
        else state_d = tt1 != 0 ? Rising : Parked;
        duty_d = state_d == Falling ? max : min;
      end else if (duty_q > max) duty_d = max;
      else if (duty_q < min) duty_d = min;
      else if (duty_q != (rising ? max : min) && held >= step_code) duty_d = duty_q + {{6{falling}}, 1'b1};
      else new_duty = 1'b0;
    end
  end

  always @(posedge clk_i) begin
    if (off) begin
      state_q <= Delay;
      duty_q  <= 7'd0;
      phase_q <= 7'd127;
    end else if (tick_i) begin
      phase_q <= phase_q + 7'd1;
      if (period) begin
        state_q <= state_d;
        duty_q  <= duty_d;
      end
    end
    led_o <= !off && enable_i && (state_q == Constant || phase_q < duty_q);
  end

endmodule

`default_nettype wire
