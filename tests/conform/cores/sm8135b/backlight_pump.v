// The charge pump's control: the choice of ratio, the mode reset each second, and the switching clock.
module backlight_pump (
    input wire clk_8m,
    input wire por,
    input wire awake,
    input wire started,  // the soft start is over
    input wire overheated,
    input wire starved,  // a lit LED lacks current
    output reg [1:0] mode,
    output reg switching
);
  localparam [1:0] Off = 2'd0;
  localparam [1:0] Bypass = 2'd1;
  localparam [1:0] OneAndHalf = 2'd2;
  localparam [1:0] Double = 2'd3;
  localparam [22:0] ModeResetCycles = 23'd8_000_000;  // 1 s
  localparam [10:0] ModeHoldCycles = 11'd1120;  // 140 us

  reg [22:0] second;
  reg [10:0] hold_left;
  reg regulating;
  reg [1:0] next_mode;

  wire mode_reset = second == ModeResetCycles - 23'd1;

  always @(posedge clk_8m or posedge por) begin
    if (por) second <= 23'd0;
    else if (!awake || mode_reset) second <= 23'd0;
    else second <= second + 23'd1;
  end

  always @* begin
    if (!awake || overheated) next_mode = Off;
    else if (!started) next_mode = OneAndHalf;
    else if (!regulating) next_mode = Bypass;
    else if (mode_reset && mode != Bypass) next_mode = mode - 2'd1;
    else if (starved && hold_left == 11'd0 && mode != Double) next_mode = mode + 2'd1;
    else next_mode = mode;
  end

  always @(posedge clk_8m or posedge por) begin
    if (por) begin
      mode <= Off;
      regulating <= 1'b0;
      hold_left <= 11'd0;
      switching <= 1'b0;
    end else begin
      mode <= next_mode;
      regulating <= started && next_mode != Off;
      // VOUT needs time to settle after any change, so each one starts a hold.
      if (next_mode != mode) hold_left <= ModeHoldCycles - 11'd1;
      else if (hold_left != 11'd0) hold_left <= hold_left - 11'd1;
      // Bit 2 of the timer is the clock divided by eight: 1 MHz.
      switching <= next_mode >= OneAndHalf && second[2];
    end
  end
endmodule
