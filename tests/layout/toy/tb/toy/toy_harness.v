module toy_harness #(
    parameter integer CHIPS = 1
) (
    input wire rst_ni,
    input wire en_i
);
  genvar n;
  generate
    for (n = 0; n < CHIPS; n = n + 1) begin : g_chip
      toy u_core (
          .rst_ni(rst_ni),
          .en_i  (en_i),
          .led_o ()
      );
    end
  endgenerate
endmodule
