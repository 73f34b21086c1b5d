// One LED: a starting delay, then steady light or a fade that repeats. Times are in PWM periods.
//
//   max               ______              The duty moves by 1/128 a step, and slopes
//                  2 /      \ 3           1 to 4 dwell on each step for DT1 to DT4.
//   mid           _-'        `-_
//   min      1 _-'              `-_4____
//      | delay |    TT1     |    TT2    |
//       WAITING    RISING      FALLING    RISING ...
module glow_channel (
    input  logic        clk,
    input  logic [ 6:0] pwm_count,
    input  logic        period_end,   // high in the last clock of a PWM period
    input  logic        enable,       // LEDnON; low resets the channel
    input  logic        slope_mode,   // LEDnMD
    input  logic        short_delay,  // DLYSELn
    input  logic [ 3:0] delay_code,   // DELAYn
    input  logic [ 3:0] min_code,     // DUTYMINn
    input  logic [ 3:0] mid_code,     // DUTYMIDn
    input  logic [ 3:0] max_code,     // DUTYMAXn
    input  logic [ 7:0] total_codes,  // {TT2, TT1}
    input  logic [15:0] dwell_codes,  // {DT4, DT3, DT2, DT1}
    output logic        lit
);
  localparam logic [10:0] DwellUnit = 75;  // 4 ms
  localparam logic [17:0] ShortUnit = 75 * 31;  // 124 ms
  localparam logic [17:0] LongUnit = 75 * 125;  // 500 ms

  typedef enum logic [1:0] {
    WAITING,
    STEADY,
    RISING,
    FALLING
  } state_t;

  state_t state;
  logic [17:0] elapsed;  // periods spent in this state
  logic [10:0] dwelt;  // periods spent at this duty
  logic [6:0] duty;  // in 128ths

  wire [3:0] tt1, tt2, dt1, dt2, dt3, dt4;
  assign {tt2, tt1} = total_codes;
  assign {dt4, dt3, dt2, dt1} = dwell_codes;

  // The datasheet's three tables. A level that is out of order takes the value of the next one up.
  wire [6:0] duty_max = {max_code, 3'd7};
  wire [6:0] duty_mid = mid_code >= max_code ? duty_max : mid_code == 0 ? 0 : {mid_code, 3'd7};
  wire [6:0] duty_min = min_code >= mid_code || min_code > max_code ? duty_mid : {min_code, 3'd0};

  wire rising = state == RISING;
  wire fading = rising || state == FALLING;
  wire [3:0] total_code = rising ? tt1 : tt2;
  wire [3:0] dwell_code = rising ? (duty < duty_mid ? dt1 : dt2) : (duty > duty_mid ? dt3 : dt4);

  wire delay_over = elapsed >= delay_code * (short_delay ? ShortUnit : LongUnit);
  wire total_over = elapsed + 1'b1 >= total_code * LongUnit;
  wire dwell_over = dwelt + 1'b1 >= dwell_code * DwellUnit;  // so code 0 dwells for one period
  wire fall_is_next = tt2 != 0 && (rising || tt1 == 0);  // a half with no time is skipped

  always_ff @(posedge clk)
    if (!enable) begin
      state   <= WAITING;
      elapsed <= 0;
    end else if (period_end) begin
      if (state == WAITING && !delay_over) begin
        elapsed <= elapsed + 1'b1;
      end else if (!slope_mode) begin
        state <= STEADY;
      end else if (!fading || total_over) begin
        // Each half starts from its own end of the range, however far the last one got.
        if (fall_is_next) state <= FALLING;
        else state <= RISING;
        duty    <= fall_is_next ? duty_max : duty_min;
        elapsed <= 0;
        dwelt   <= 0;
      end else begin
        elapsed <= elapsed + 1'b1;
        dwelt   <= dwell_over ? 0 : dwelt + 1'b1;
        if (dwell_over && rising && duty < duty_max) duty <= duty + 1'b1;
        if (dwell_over && !rising && duty > duty_min) duty <= duty - 1'b1;
      end
    end

  // Steady light with no delay needs no reference clock, so it does not wait for a period to end.
  wire steady = state == STEADY || (state == WAITING && !slope_mode && delay_code == 0);
  wire pulse = fading && duty > 7'd127 - pwm_count;  // the last `duty` cycles of the period

  // From a flip-flop, so that the pin never glitches.
  always_ff @(posedge clk) lit <= enable && (steady || pulse);
endmodule
