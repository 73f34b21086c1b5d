// The EN pin: high wakes the chip, each fall counts one level, and a long low ends in standby.
//
// standby_o and next_level_o tell what the coming edge does, so that the pump and the sinks
// can follow on that same edge.
`default_nettype none

module sm8135b_one_wire #(
    parameter integer EN_HOLD_CYCLES = 1000
) (
    input  wire       clk_i,
    input  wire       reset_i,
    input  wire       en_i,          // synchronous to clk_i
    output wire       standby_o,
    output wire [3:0] next_level_o,
    output wire [3:0] level_o
);

  reg en_q, standby_q;
  reg  [3:0] level_q;
  wire       held_low;

  // The timer starts at the last high sample, one edge before the fall.
  sm8135b_timer #(
      .CYCLES(EN_HOLD_CYCLES + 1)
  ) u_en_hold (
      .clk_i    (clk_i),
      .restart_i(en_i),
      .done_o   (held_low)
  );

  wire fall = en_q && !en_i;

  assign standby_o = reset_i || (!en_i && (standby_q || held_low));
  assign next_level_o = standby_o ? 4'd0 : level_q + {3'd0, fall};
  assign level_o = level_q;

  always @(posedge clk_i) begin
    en_q <= en_i;
    standby_q <= standby_o;
    level_q <= next_level_o;
  end

endmodule

`default_nettype wire
