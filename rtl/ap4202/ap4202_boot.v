// Power-on reset (t1). awake_o falls with rst_ni, and rises on the CYCLES-th edge to sample it high.
`default_nettype none

module ap4202_boot #(
    parameter integer CYCLES = 3528  // the length of the reset; 4 or more
) (
    input  wire clk_i,   // the oscillator
    input  wire rst_ni,  // asynchronous; low while the supply is down
    output wire awake_o  // the rest of the core's reset, active low
);

  localparam integer Last = CYCLES - 3;  // two edges go to powered_q, and one to awake_q
  localparam integer Width = $clog2(Last + 1);

  reg [      1:0] powered_q;  // keeps the counter still while rst_ni lets go
  reg [Width-1:0] count_q;
  reg             awake_q;

  always @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) begin
      powered_q <= 2'b00;
      count_q   <= {Width{1'b0}};
      awake_q   <= 1'b0;
    end else if (!powered_q[1]) begin
      powered_q <= {powered_q[0], 1'b1};
    end else if (count_q != Last[Width-1:0]) begin
      count_q <= count_q + 1'b1;
    end else begin
      awake_q <= 1'b1;
    end
  end

  assign awake_o = awake_q;

endmodule

`default_nettype wire
