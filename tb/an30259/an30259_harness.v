// CHIPS cores on one I2C bus and one CLKPWM wire, each with its own clock, reset and address.
`default_nettype none

module an30259_harness #(
    parameter integer CHIPS        = 1,
    parameter integer CLK_HZ       = 12_000_000,
    parameter integer STEP_PERIODS = 75,
    parameter integer LONG_STEPS   = 125,
    parameter integer SHORT_STEPS  = 31
) (
    input  wire [  CHIPS-1:0] clk_i,
    input  wire [  CHIPS-1:0] rst_ni,
    input  wire [2*CHIPS-1:0] adsel_i,
    input  wire               scl_i,     // the controller's drive: 1 lets go
    input  wire               sda_i,
    input  wire               clkpwm_i,  // an outside source; it yields to a chip that drives the wire
    output wire               scl_o,     // the wires
    output wire               sda_o
);

  wire [CHIPS-1:0] sda_oe, clkpwm_out, clkpwm_oe;
  wire clkpwm = |clkpwm_oe ? |(clkpwm_out & clkpwm_oe) : clkpwm_i;

  assign scl_o = scl_i;
  assign sda_o = sda_i && !(|sda_oe);

  genvar n;
  generate
    for (n = 0; n < CHIPS; n = n + 1) begin : g_chip
      // The recorder reads the open ports in place.
      /* verilator lint_off PINCONNECTEMPTY */
      an30259 #(
          .CLK_HZ      (CLK_HZ),
          .STEP_PERIODS(STEP_PERIODS),
          .LONG_STEPS  (LONG_STEPS),
          .SHORT_STEPS (SHORT_STEPS)
      ) u_core (
          .clk_i      (clk_i[n]),
          .rst_ni     (rst_ni[n]),
          .scl_i      (scl_o),
          .sda_i      (sda_o),
          .sda_oe_o   (sda_oe[n]),
          .adsel_i    (adsel_i[2*n+:2]),
          .clkpwm_i   (clkpwm),
          .clkpwm_o   (clkpwm_out[n]),
          .clkpwm_oe_o(clkpwm_oe[n]),
          .led_o      (),
          .current_o  (),
          .imax_o     ()
      );
      /* verilator lint_on PINCONNECTEMPTY */
    end
  endgenerate

endmodule

`default_nettype wire
