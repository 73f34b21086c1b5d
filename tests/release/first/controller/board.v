// The controller and the wires around it. The chip is not here: the test attaches it to these pins.
`default_nettype none

module board (
    input  wire       clk,
    input  wire       rst_n,
    input  wire       go,
    input  wire [7:0] brightness,
    output wire       busy,
    output wire       nack,
    output wire [7:0] readback,
    output wire       scl,
    output wire       sda,
    input  wire       chip_pulls_sda
);

  wire controller_sda;
  assign sda = controller_sda && !chip_pulls_sda;

  status_led u_controller (
      .clk_i       (clk),
      .rst_ni      (rst_n),
      .go_i        (go),
      .brightness_i(brightness),
      .busy_o      (busy),
      .nack_o      (nack),
      .readback_o  (readback),
      .scl_o       (scl),
      .sda_o       (controller_sda),
      .sda_i       (sda)
  );

endmodule

`default_nettype wire
