// Carries commands from the rise of CSB/LAT to the oscillator's domain, and holds the reflected
// levels there.
//
// The bus has no clock between frames, so there can be no handshake. Only the news of a command is
// synchronised; its data is read directly, within two cycles (1.6 us at the slowest). The timing
// tables keep that data still for 2 us or more. A Latch may follow any command after only 820 ns,
// so it has its own counter and touches nothing else.
`default_nettype none

module ap4202_reflect (
    input  wire        clk_i,        // the oscillator
    input  wire        rst_ni,       // asynchronous, active low: forgets the commands
    input  wire        clear_ni,     // asynchronous, active low: zeroes the levels
    input  wire        csb_i,        // its rise samples reflect_i, latch_i and all_off_i
    input  wire [71:0] stored_i,     // the stored levels, in the bus's domain
    input  wire [ 8:0] reflect_i,    // the channels whose stored levels this frame reflects
    input  wire        latch_i,      // this frame reflects all of them
    input  wire        all_off_i,    // this frame zeroes the reflected levels
    output wire [71:0] reflected_o,  // the levels for the PWM, in the oscillator's domain
    output wire        all_off_o     // one cycle, as an all-off arrives there
);

  reg        commands_q;  // toggles for each Normal write or all-off
  reg  [1:0] latches_q;  // a Gray count
  reg  [8:0] channels_q;  // what the last such command reflects: nothing means all-off

  wire       command = all_off_i || reflect_i != 9'd0;

  always @(posedge csb_i or negedge rst_ni) begin
    if (!rst_ni) begin
      commands_q <= 1'b0;
      latches_q  <= 2'b00;
    end else begin
      if (command) commands_q <= !commands_q;
      if (latch_i) latches_q <= {latches_q[0], !latches_q[1]};
    end
  end

  always @(posedge csb_i) if (command) channels_q <= reflect_i;

  // Half a cycle is over 300 ns for the first flip-flop to settle. A whole one would be too slow.
  reg [2:0] sampled_q, settled_q, seen_q;

  always @(posedge clk_i) sampled_q <= {commands_q, latches_q};
  always @(negedge clk_i) settled_q <= sampled_q;
  always @(posedge clk_i) seen_q <= settled_q;

  wire new_command = settled_q[2] != seen_q[2];
  wire new_latch = settled_q[1:0] != seen_q[1:0];

  assign all_off_o = new_command && channels_q == 9'd0;

  genvar channel;
  generate
    for (channel = 0; channel < 9; channel = channel + 1) begin : g_channel
      reg [7:0] level_q;

      always @(posedge clk_i or negedge clear_ni) begin
        if (!clear_ni) level_q <= 8'd0;
        else if (new_latch || new_command && channels_q[channel]) level_q <= stored_i[8*channel+:8];
        else if (all_off_o) level_q <= 8'd0;
      end

      assign reflected_o[8*channel+:8] = level_q;
    end
  endgenerate

endmodule

`default_nettype wire
