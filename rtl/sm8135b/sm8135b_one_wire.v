// The EN pin: high wakes the chip, each fall counts one level, and a long low ends in standby.
//
// standby_o and next_level_o tell what the coming edge does, so that the pump and the sinks
// can follow on that same edge.
//
//                                         |<- EN_HOLD_CYCLES ->|
//   en_i       ____/------\__/--\__/------\_________________________
//   standby_o  ----\___________________________________________/----
//   level_o    =0==========X=1===X=2=======X=3==================X=0=
`default_nettype none

module sm8135b_one_wire #(
    parameter integer EN_HOLD_CYCLES = 1000  // the longest low that does not end in standby
) (
    input  wire       clk_i,         // the oscillator
    input  wire       reset_i,       // synchronous: forces standby
    input  wire       en_i,          // EN, synchronous to clk_i
    output wire       standby_o,     // the chip is in standby after the coming edge
    output wire [3:0] next_level_o,  // level_o after the coming edge
    output wire [3:0] level_o        // falls since standby, modulo 16: 0 is the brightest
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
