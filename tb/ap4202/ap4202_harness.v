// CHIPS cores, each with its own oscillator, straps and comparators. With SCIEN high they share one
// bus; with it low they form a cascade, which the host enters at chip 0.
`default_nettype none

module ap4202_harness #(
    parameter integer CHIPS        = 1,
    parameter integer TABLE8_CODES = 0,
    parameter integer BOOT_CYCLES  = 3528,
    parameter integer RETRY_CYCLES = 420000,
    parameter integer SO_ON_FALL   = 0
) (
    input  wire [  CHIPS-1:0] clk_i,
    input  wire [  CHIPS-1:0] rst_ni,
    input  wire               sck_i,
    input  wire               csb_i,
    input  wire               txd_i,
    input  wire [5*CHIPS-1:0] a_i,
    input  wire               scien_i,
    input  wire [  CHIPS-1:0] drset_i,
    input  wire [  CHIPS-1:0] pwmset_i,
    input  wire [  CHIPS-1:0] uvlo_i,
    input  wire [  CHIPS-1:0] tsd_i,
    input  wire [9*CHIPS-1:0] overload_i,
    output wire               rxd_o,       // the shared wire, or the last chip's SO
    output wire               rxd_oe_o     // somebody drives it
);

  wire [CHIPS:0] chain;
  wire [CHIPS-1:0] rxd, rxd_oe;

  assign chain    = {rxd, txd_i};
  assign rxd_o    = scien_i ? |(rxd & rxd_oe) : chain[CHIPS];
  assign rxd_oe_o = |rxd_oe;

  genvar n;
  generate
    for (n = 0; n < CHIPS; n = n + 1) begin : g_chip
      // The recorder reads the open ports in place.
      /* verilator lint_off PINCONNECTEMPTY */
      ap4202 #(
`ifndef WITHOUT_SO_ON_FALL
          .SO_ON_FALL  (SO_ON_FALL),
`endif
          .TABLE8_CODES(TABLE8_CODES),
          .BOOT_CYCLES (BOOT_CYCLES),
          .RETRY_CYCLES(RETRY_CYCLES)
      ) u_core (
          .clk_i     (clk_i[n]),
          .rst_ni    (rst_ni[n]),
          .sck_i     (sck_i),
          .csb_i     (csb_i),
          .txd_i     (scien_i ? txd_i : chain[n]),
          .a_i       (a_i[5*n+:5]),
          .scien_i   (scien_i),
          .drset_i   (drset_i[n]),
          .pwmset_i  (pwmset_i[n]),
          .uvlo_i    (uvlo_i[n]),
          .tsd_i     (tsd_i[n]),
          .overload_i(overload_i[9*n+:9]),
          .rxd_o     (rxd[n]),
          .rxd_oe_o  (rxd_oe[n]),
          .led_o     (),
          .vdc1_en_o ()
      );
      /* verilator lint_on PINCONNECTEMPTY */
    end
  endgenerate

endmodule

`default_nettype wire
