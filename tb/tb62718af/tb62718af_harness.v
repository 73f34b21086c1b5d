// CHIPS cores in a cascade on both ports, with chip 0 nearest the host. Each has its own DOE and comparators.
`default_nettype none

module tb62718af_harness #(
    parameter integer CHIPS = 1
) (
    input wire rst_ni,
    input wire si_clk_i,
    input wire si_latch_i,
    input wire si_sel_i,
    input wire si_data_i,
    input wire pi_clk_i,
    input wire pi_latch_i,
    input wire pi_sel_i,
    input wire [7:0] pi_data_i,
    input wire pwmclk_i,
    input wire blank_i,
    input wire led_test_i,
    input wire bcen_i,
    input wire dcen_i,
    input wire tsena_i,
    input wire [CHIPS-1:0] doe_i,
    input wire [CHIPS-1:0] tsd1_i,
    input wire [CHIPS-1:0] tsd2_i,
    input wire [16*CHIPS-1:0] open_i,
    output wire so_data_o,  // from the last chip
    output wire [7:0] po_data_o
);
  genvar n;
  generate
    for (n = 0; n < CHIPS; n = n + 1) begin : g_chip
      wire serial_in, serial_out, driving;
      wire [7:0] parallel_in, driven;
      // PI DATA has pull-downs.
      wire [7:0] parallel_out = driving ? driven : 8'h00;

      if (n == 0) begin : g_first
        assign serial_in   = si_data_i;
        assign parallel_in = pi_data_i;
      end else begin : g_next
        assign serial_in   = g_chip[n-1].serial_out;
        assign parallel_in = g_chip[n-1].parallel_out;
      end

      // The recorder reads the open ports in place.
      /* verilator lint_off PINCONNECTEMPTY */
      tb62718af u_core (
          .rst_ni(rst_ni),
          .si_clk_i(si_clk_i),
          .si_latch_i(si_latch_i),
          .si_sel_i(si_sel_i),
          .si_data_i(serial_in),
          .so_data_o(serial_out),
          .pi_clk_i(pi_clk_i),
          .pi_latch_i(pi_latch_i),
          .pi_sel_i(pi_sel_i),
          .pi_data_i(parallel_in),
          .doe_i(doe_i[n]),
          .po_data_o(driven),
          .po_data_oe_o(driving),
          .pwmclk_i(pwmclk_i),
          .blank_i(blank_i),
          .led_test_i(led_test_i),
          .out_o(),
          .bcen_i(bcen_i),
          .dcen_i(dcen_i),
          .dac1_o(),
          .dac2_o(),
          .dac3_o(),
          .dac4_o(),
          .tsena_i(tsena_i),
          .tsd1_i(tsd1_i[n]),
          .tsd2_i(tsd2_i[n]),
          .open_i(open_i[16*n+:16]),
          .alarm1_oe_o(),
          .alarm2_oe_o()
      );
      /* verilator lint_on PINCONNECTEMPTY */
    end
  endgenerate

  assign so_data_o = g_chip[CHIPS-1].serial_out;
  assign po_data_o = g_chip[CHIPS-1].parallel_out;
endmodule

`default_nettype wire
