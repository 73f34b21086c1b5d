// What every board has: a power-on reset, the first-light player, the pads, and one chip in its socket.
//
// The macro SOCKET names a module in sockets/. The player reaches the chip only through the pads, as a host
// does, so a logic analyzer on the header sees first light and no bus clock passes through a multiplexer.
`default_nettype none

module bringup #(
    parameter integer BOARD_HZ   = 12_000_000,  // the rate of clk_i
    parameter integer INPUTS     = 5,           // the socket's first pins, which a host drives
    parameter integer PINS       = 8,           // all of its pins
    parameter integer PADS       = 8,           // as many of them as the headers have room for
    parameter integer OPEN_DRAIN = 3,           // a bit for each input that a host may only pull low
    parameter integer STEPS      = 2            // in the script
) (
    input  wire            clk_i,     // the board's oscillator
    input  wire            play_i,    // 1 starts first light; asynchronous
    input  wire            heat_i,    // 1 stands for an overheated chip
    output wire [     7:0] lamps_o,   // the board's LEDs: 1 is lit
    inout  wire [PADS-1:0] header_io  // the socket's pins, on the headers
);

  // Configuration gives flip-flops their initial values. Only these and the oscillator rely on that.
  reg [10:0] age_q;
  reg powered_q, chip_rst_nq;
  initial {age_q, powered_q, chip_rst_nq} = 13'd0;

  wire powered = age_q[10];

  always @(posedge clk_i) if (!powered) age_q <= age_q + 11'd1;

  wire play, playing, script_rst_n;
  wire [INPUTS-1:0] script;

  synchronizer u_button (
      .clk_i(clk_i),
      .d_i  (play_i),
      .q_o  (play)
  );

  script_player #(
      .WIDTH(INPUTS + 1),
      .STEPS(STEPS)
  ) u_player (
      .clk_i    (clk_i),
      .rst_ni   (powered),
      .start_i  (play),
      .playing_o(playing),
      .levels_o ({script_rst_n, script})
  );

  // On the falling edge, these change half a cycle clear of every edge that samples them.
  reg [INPUTS-1:0] script_q, script_drive_q;

  always @(negedge clk_i) begin
    powered_q      <= powered;
    chip_rst_nq    <= powered && (!playing || script_rst_n);
    script_drive_q <= playing ? ~(script & OPEN_DRAIN[INPUTS-1:0]) : {INPUTS{1'b0}};
    // The last levels stay, so that no pad can glitch as it is let go.
    if (playing) script_q <= script & ~OPEN_DRAIN[INPUTS-1:0];
  end

  wire [PINS-1:0] level, drive;
  wire [7:0] lamps;

  `SOCKET #(
      .BOARD_HZ(BOARD_HZ)
  ) u_socket (
      .clk_i  (clk_i),
      .rst_ni (chip_rst_nq),
      .heat_i (heat_i),
      .pins_i (header_io[INPUTS-1:0]),
      .level_o(level),
      .drive_o(drive),
      .lamps_o(lamps)
  );

  assign lamps_o = powered_q ? lamps : 8'd0;

  genvar n;
  generate
    for (n = 0; n < PINS; n = n + 1) begin : g_pin
      if (n < INPUTS) begin : g_input
        wire driven = powered_q && (drive[n] || script_drive_q[n]);
        assign header_io[n] = driven ? (drive[n] ? level[n] : script_q[n]) : 1'bz;
      end else if (n < PADS) begin : g_output
        assign header_io[n] = powered_q && drive[n] ? level[n] : 1'bz;
      end else begin : g_no_room
        wire [1:0] unused = {drive[n], level[n]};
      end
    end
  endgenerate

endmodule

`default_nettype wire
