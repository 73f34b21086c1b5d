// Turns raw SCL and SDA into one-cycle events.
//
// A change that edge e samples first, and that outlasts a 50 ns spike, is an event for edge e + SAMPLES + 2.
// START and STOP come HOLD edges later still, and only if SCL has stayed high: that is the 300 ns of hold
// time which the I2C specification asks a target to provide for itself.
//
// A spike just after an edge of SDA starts its filter again, which holds the edge up by SETTLE cycles at
// most. So that a bit is not taken for a START or a STOP, a rise of SCL waits that long too.
//
//   scl_i       -----------\_____/-----\_____/--------------
//   sda_i       ---\__________X==bit======\_________/-------
//   start_o     ________/\__________________________________
//   scl_fall_o  _____________/\__________/\_________________
//   scl_rise_o  ___________________/\__________/\___________
//   stop_o      ________________________________________/\__
`default_nettype none

module i2c_conditions #(
    parameter integer CLK_HZ = 12_000_000  // the rate of clk_i, which sizes the filters and the hold time
) (
    input wire clk_i,  // samples the bus
    input wire rst_ni,  // synchronous, active low
    input wire scl_i,  // SCL as on the wire, asynchronous
    input wire sda_i,  // SDA as on the wire, asynchronous
    output wire scl_rise_o,  // SCL has risen: take a bit from sda_o
    output wire scl_fall_o,  // SCL has fallen: SDA may change
    output wire sda_o,  // SDA, synchronised and filtered; a level, not an event
    output wire start_o,  // a START, or a repeated START
    output wire stop_o  // a STOP
);

  localparam integer SAMPLES = CLK_HZ / 20_000_000 + 2;
  localparam integer HOLD = (3 * CLK_HZ + 9_999_999) / 10_000_000;
  localparam integer HoldBits = $clog2(HOLD + 1);
  localparam integer SETTLE = 2 * (SAMPLES - 1);
  localparam integer SettleBits = $clog2(SETTLE + 1);

  wire scl_synced, sda_synced, scl_filtered;
  reg scl_q, sda_q;
  reg [SettleBits-1:0] settle_q;
  reg [SAMPLES+1:0] sda_samples_q;
  reg [HoldBits-1:0] hold_q;

  synchronizer #(
      .WIDTH(2)
  ) u_synchronizer (
      .clk_i(clk_i),
      .d_i  ({scl_i, sda_i}),
      .q_o  ({scl_synced, sda_synced})
  );

  spike_filter #(
      .SAMPLES(SAMPLES)
  ) u_scl_filter (
      .clk_i(clk_i),
      .d_i  (scl_synced),
      .q_o  (scl_filtered)
  );

  spike_filter #(
      .SAMPLES(SAMPLES)
  ) u_sda_filter (
      .clk_i(clk_i),
      .d_i  (sda_synced),
      .q_o  (sda_o)
  );

  // Like the filters, these settle by themselves.
  always @(posedge clk_i) begin
    sda_samples_q <= {sda_samples_q[SAMPLES:0], sda_synced};
    if (!scl_filtered) settle_q <= SETTLE[SettleBits-1:0];
    else if (settle_q != 0) settle_q <= settle_q - 1'b1;
    else settle_q <= 0;  // takes a simulator out of X
  end

  // SDA's level had come before, and gone for one sample. On a slow clock, a START at its least hold time
  // cannot spare both of those cycles.
  wire interrupted = sda_samples_q[SAMPLES+1] == sda_o && HOLD > 1;
  wire scl = scl_filtered && settle_q == 0;
  wire scl_high = scl && scl_q;
  wire sda_changed = sda_o != sda_q;
  wire confirmed = hold_q == 1 && scl_high && !sda_changed;

  always @(posedge clk_i) begin
    scl_q <= scl;
    sda_q <= sda_o;
    if (!rst_ni || !scl_high) hold_q <= 0;
    else if (sda_changed) hold_q <= interrupted ? HOLD[HoldBits-1:0] - 1'b1 : HOLD[HoldBits-1:0];
    else if (hold_q != 0) hold_q <= hold_q - 1'b1;
  end

  assign scl_rise_o = scl && !scl_q;
  assign scl_fall_o = !scl && scl_q;
  assign start_o = confirmed && !sda_o;
  assign stop_o = confirmed && sda_o;

endmodule

`default_nettype wire
