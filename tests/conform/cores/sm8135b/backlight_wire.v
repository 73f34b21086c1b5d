// The one-wire receiver: EN wakes the chip, dims it by pulses, and puts it to sleep by staying low.
module backlight_wire (
    input wire clk_8m,
    input wire por,
    input wire enable,  // already in the clock's domain
    output reg awake,
    output reg [3:0] pulses  // 0 is DATA1
);
  localparam [8:0] PowerOnCycles = 9'd400;  // 50 us
  localparam [12:0] EnableHoldCycles = 13'd8000;  // 1 ms

  reg [8:0] power_on_left;
  reg [12:0] low_cycles;

  wire powered = power_on_left == 9'd0;

  always @(posedge clk_8m or posedge por) begin
    if (por) power_on_left <= PowerOnCycles;
    else if (!powered) power_on_left <= power_on_left - 9'd1;
  end

  always @(posedge clk_8m or posedge por) begin
    if (por) begin
      awake <= 1'b0;
      pulses <= 4'd0;
      low_cycles <= 13'd0;
    end else if (enable) begin
      awake <= powered;
      low_cycles <= 13'd0;
    end else if (low_cycles == EnableHoldCycles) begin
      awake  <= 1'b0;
      pulses <= 4'd0;
    end else if (awake) begin
      low_cycles <= low_cycles + 13'd1;
      // The first low cycle is the falling edge. The sixteenth wraps round to DATA1.
      if (low_cycles == 13'd0) pulses <= pulses + 4'd1;
    end
  end
endmodule
