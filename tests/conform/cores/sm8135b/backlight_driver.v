// The digital part of an SM8135B, written from its datasheet alone, to test `ledverif conform`.
// It has run only in simulation. wiring.toml gives each port's pin; in a vector, bit 0 is DIN1.
//
// Times are the typical ones, the mode hold is 140 us, and currents are Table 1's for 120 kilohms.
// Where the datasheet is open:
//   - Pulses during the power-on reset are ignored. Every later fall of EN counts.
//   - Pins that are grounded when the soft start ends neither sink nor ask for a boost.
//   - A hold follows every change of mode, and the mode reset is timed from leaving standby.
//   - Standby does not clear a thermal shutdown, and recovery has no soft start of its own.
module backlight_driver (
    input wire clk_8m,
    input wire por,
    input wire enable,
    input wire [3:0] current_low,
    input wire [3:0] pin_grounded,
    input wire above_170c,
    input wire above_150c,
    output reg sink1_n,
    output reg sink2_n,
    output reg sink3_n,
    output reg sink4_n,
    output reg [10:0] sink_10ua,
    output wire [1:0] pump_mode,
    output wire pump_clk
);
  localparam [13:0] SoftStartCycles = 14'd11440;  // 1.43 ms

  // Table 1 of the datasheet, in units of 10 uA.
  function automatic [10:0] current_after(input reg [3:0] count);
    case (count)
      4'd0: current_after = 11'd2000;
      4'd1: current_after = 11'd1400;
      4'd2: current_after = 11'd1000;
      4'd3: current_after = 11'd700;
      4'd4: current_after = 11'd500;
      4'd5: current_after = 11'd350;
      4'd6: current_after = 11'd250;
      4'd7: current_after = 11'd180;
      4'd8: current_after = 11'd127;
      4'd9: current_after = 11'd91;
      4'd10: current_after = 11'd64;
      4'd11: current_after = 11'd45;
      4'd12: current_after = 11'd32;
      4'd13: current_after = 11'd23;
      default: current_after = 11'd0;
    endcase
  endfunction

  // Every input is asynchronous, and crosses through two flip-flops.
  reg [10:0] sampled, settled;
  wire en, too_hot, still_warm;
  wire [3:0] lacking, grounded;

  assign {en, too_hot, still_warm, lacking, grounded} = settled;

  always @(posedge clk_8m or posedge por) begin
    if (por) begin
      sampled <= 11'd0;
      settled <= 11'd0;
    end else begin
      sampled <= {enable, above_170c, above_150c, current_low, pin_grounded};
      settled <= sampled;
    end
  end

  wire awake;
  wire [3:0] pulses;

  backlight_wire receiver (
      .clk_8m(clk_8m),
      .por(por),
      .enable(en),
      .awake(awake),
      .pulses(pulses)
  );

  reg overheated;

  always @(posedge clk_8m or posedge por) begin
    if (por) overheated <= 1'b0;
    else overheated <= too_hot || (overheated && still_warm);
  end

  // The soft start also finds out which pins have an LED.
  reg [13:0] soft_start_left;
  reg [3:0] fitted;

  wire started = soft_start_left == 14'd0;

  always @(posedge clk_8m or posedge por) begin
    if (por) begin
      soft_start_left <= SoftStartCycles;
      fitted <= 4'd0;
    end else if (!awake) begin
      soft_start_left <= SoftStartCycles;
    end else if (!started) begin
      soft_start_left <= soft_start_left - 14'd1;
      fitted <= ~grounded;
    end
  end

  wire [10:0] current = awake && started && !overheated ? current_after(pulses) : 11'd0;
  wire [ 3:0] lit = current != 11'd0 ? fitted : 4'd0;

  always @(posedge clk_8m or posedge por) begin
    if (por) begin
      {sink4_n, sink3_n, sink2_n, sink1_n} <= 4'b1111;
      sink_10ua <= 11'd0;
    end else begin
      {sink4_n, sink3_n, sink2_n, sink1_n} <= ~lit;
      sink_10ua <= current;
    end
  end

  backlight_pump pump (
      .clk_8m(clk_8m),
      .por(por),
      .awake(awake),
      .started(started),
      .overheated(overheated),
      .starved(|(lacking & lit)),
      .mode(pump_mode),
      .switching(pump_clk)
  );
endmodule
