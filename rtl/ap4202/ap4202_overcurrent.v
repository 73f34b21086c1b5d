// One channel's over-current protection (Table 15). A trip blocks the channel for RETRY_CYCLES.
// If it then lasts as long again, its trips are forgotten; the fourth in a row blocks it for good.
`default_nettype none

module ap4202_overcurrent #(
    parameter integer RETRY_CYCLES = 420000  // from a trip to the retry
) (
    input wire clk_i,  // the oscillator
    input wire rst_ni,  // asynchronous, active low; the only way out of a block for good
    input wire overcurrent_i,  // the channel is lit and overloaded; synchronous
    output wire blocked_o  // 1 keeps the channel dark after this edge
);

  localparam integer Last = RETRY_CYCLES - 1;
  localparam integer Width = $clog2(RETRY_CYCLES);

  reg blocked_q;
  reg [1:0] trips_q;  // modulo 4
  reg [Width-1:0] timer_q;

  wire trip = overcurrent_i && !blocked_q;
  wire timing = trips_q != 2'd0;  // neither healthy nor latched off
  wire expired = timer_q == Last[Width-1:0];

  always @(posedge clk_i) timer_q <= timing && !trip && !expired ? timer_q + 1'b1 : {Width{1'b0}};

  always @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) begin
      blocked_q <= 1'b0;
      trips_q   <= 2'd0;
    end else begin
      blocked_q <= blocked_o;
      if (trip) trips_q <= trips_q + 2'd1;
      else if (expired && !blocked_q) trips_q <= 2'd0;
    end
  end

  assign blocked_o = trip || blocked_q && !expired;

endmodule

`default_nettype wire
