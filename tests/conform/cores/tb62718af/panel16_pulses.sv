// Sixteen one-shot pulses, armed by the fall of `dark` and timed by `gray_clk`.
module panel16_pulses (
    input logic clear_n,
    input logic gray_clk,
    input logic dark,
    input logic [2:0] slowdown,  // the count runs at (8 - slowdown) / 8 of gray_clk
    input logic [127:0] next_grays,
    output logic [15:0] pulse
);
  logic [127:0] grays;
  logic started;
  logic [10:0] eighths;  // time since the start, in eighths of a gray step
  logic [7:0] steps;

  assign steps = eighths[10:3];

  always_ff @(negedge dark or negedge clear_n) begin
    if (!clear_n) grays <= '0;
    else grays <= next_grays;
  end

  // The count stops at the top, so that there is one pulse for each fall of `dark`.
  always_ff @(posedge gray_clk or posedge dark or negedge clear_n) begin
    if (dark || !clear_n) begin
      started <= 1'b0;
      eighths <= '0;
    end else if (!started) begin
      started <= 1'b1;
    end else if (steps != 8'hFF) begin
      eighths <= eighths + 11'd8 - 11'(slowdown);
    end
  end

  for (genvar led = 0; led < 16; led++) begin : g_compare
    assign pulse[led] = started && steps < grays[8*led+:8];
  end
endmodule
