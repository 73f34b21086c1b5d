// CHIPS cores on one EN wire, each with its own oscillator, and each in a loop with a board.
//
// The board is a table from models/sm8135b/board.py, so the loop closes without waking Python.
`default_nettype none

module sm8135b_harness #(
    parameter integer CHIPS             = 1,
    parameter integer POR_CYCLES        = 50,
    parameter integer SOFT_START_CYCLES = 1430,
    parameter integer EN_HOLD_CYCLES    = 1000,
    parameter integer MODE_HOLD_CYCLES  = 140,
    parameter integer MODE_RESET_CYCLES = 1000000
) (
    input wire [CHIPS-1:0] clk_i,
    input wire             rst_ni,
    input wire             en_i,
    input wire [      3:0] low_current_i,  // raised whatever the board says
    input wire [      3:0] grounded_i,
    input wire             above_170_i,
    input wire             above_150_i,
    input wire [    255:0] starved_i       // bit {mode, level, channel}: that LED lacks current when on
);

  genvar n;
  generate
    for (n = 0; n < CHIPS; n = n + 1) begin : g_chip
      wire [1:0] mode;
      wire [3:0] level, sink;
      wire [3:0] starved = starved_i[{mode, level, 2'b00}+:4] & sink;

      // The recorder reads the open port in place.
      /* verilator lint_off PINCONNECTEMPTY */
      sm8135b #(
          .POR_CYCLES       (POR_CYCLES),
          .SOFT_START_CYCLES(SOFT_START_CYCLES),
          .EN_HOLD_CYCLES   (EN_HOLD_CYCLES),
          .MODE_HOLD_CYCLES (MODE_HOLD_CYCLES),
          .MODE_RESET_CYCLES(MODE_RESET_CYCLES)
      ) u_core (
          .clk_i        (clk_i[n]),
          .rst_ni       (rst_ni),
          .en_i         (en_i),
          .low_current_i(low_current_i | starved),
          .grounded_i   (grounded_i),
          .above_170_i  (above_170_i),
          .above_150_i  (above_150_i),
          .mode_o       (mode),
          .level_o      (level),
          .sink_o       (sink),
          .pump_o       ()
      );
      /* verilator lint_on PINCONNECTEMPTY */
    end
  endgenerate

endmodule

`default_nettype wire
