// done_o is high from the CYCLES-th edge after the last one that saw restart_i.
`default_nettype none

module sm8135b_timer #(
    parameter integer CYCLES = 2  // the time to count; 2 or more
) (
    input wire clk_i,  // the oscillator
    input wire restart_i,  // starts the time again; it is also the reset
    output wire done_o  // the time is up, until the next restart
);

  localparam integer Width = $clog2(CYCLES);
  localparam integer Start = CYCLES - 1;

  reg [Width-1:0] left_q;

  assign done_o = left_q == 0;

  always @(posedge clk_i) begin
    if (restart_i) left_q <= Start[Width-1:0];
    else if (!done_o) left_q <= left_q - 1'b1;
  end

endmodule

`default_nettype wire
