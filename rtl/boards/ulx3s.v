// The ULX3S: an ECP5. flows/boards/boards.py places the ports.
`default_nettype none

module ulx3s #(
    parameter integer INPUTS     = 5,  // the socket's first pins, which a host drives
    parameter integer PINS       = 8,  // all of its pins
    parameter integer PADS       = 8,  // as many of them as the headers have room for
    parameter integer OPEN_DRAIN = 3,  // a bit for each input that a host may only pull low
    parameter integer STEPS      = 2   // in the first-light script
) (
    input  wire            clk_i,      // the board's oscillator: 25 MHz
    input  wire            button_i,   // starts first light; high while pressed
    input  wire            heat_i,     // a button: 1 stands for an overheated chip
    output wire [     7:0] led_o,      // the board's LEDs: 1 is lit
    inout  wire [PADS-1:0] header_io,  // the socket's pins, on the headers
    output wire [     1:0] high_o      // the ESP32's GPIO0, where v3.0 has it and where v3.1 has
);

  // If GPIO0 stays low for a few seconds, the ESP32's firmware loads a bitstream of its own.
  assign high_o = 2'b11;

  bringup #(
      .BOARD_HZ  (25_000_000),
      .INPUTS    (INPUTS),
      .PINS      (PINS),
      .PADS      (PADS),
      .OPEN_DRAIN(OPEN_DRAIN),
      .STEPS     (STEPS)
  ) u_bringup (
      .clk_i    (clk_i),
      .play_i   (button_i),
      .heat_i   (heat_i),
      .lamps_o  (led_o),
      .header_io(header_io)
  );

endmodule

`default_nettype wire
