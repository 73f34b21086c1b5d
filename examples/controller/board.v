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
    input  wire       chip_pulls_sda
);

  // A chip with `inout=True` pulls this net itself, which Verilator allows only on one marked so.
  wire sda  /*verilator forceable*/;
  wire controller_sda;
  pullup (sda);
  assign sda = controller_sda ? 1'bz : 1'b0;

  // The other way, for any simulator: the chip drives its SDA_OE onto this input.
  assign sda = chip_pulls_sda ? 1'b0 : 1'bz;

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
