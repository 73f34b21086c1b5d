module spikes_beside_edges_change_no_meaning (
    input wire clk_i,
    input wire rst_ni,
    input wire scl_i,  // the lines as the host means them
    input wire sda_i,
    input wire scl_spike_i,
    input wire sda_spike_i
);
  wire scl_rise, sda, start, stop;
  i2c_conditions u_conditions (
      .clk_i,
      .rst_ni,
      .scl_i     (scl_i ^ scl_spike_i),
      .sda_i     (sda_i ^ sda_spike_i),
      .scl_rise_o(scl_rise),
      .sda_o     (sda),
      .start_o   (start),
      .stop_o    (stop)
  );

  // Bit 0 of each is the latest sample.
  reg [15:0] scl_was, sda_was, rise_was, start_was, stop_was;
  reg [4:0] scl_spike_was, sda_spike_was;
  reg [4:0] age = 0;
  always @(posedge clk_i) begin
    if (age < 24) age <= age + 1;
    {scl_was, sda_was} <= {scl_was[14:0], scl_i, sda_was[14:0], sda_i};
    {scl_spike_was, sda_spike_was} <= {scl_spike_was[3:0], scl_spike_i, sda_spike_was[3:0], sda_spike_i};
    {rise_was, start_was, stop_was} <= {rise_was[14:0], scl_rise, start_was[14:0], start, stop_was[14:0], stop};
  end

  wire [14:0] rises = scl_was & ~(scl_was >> 1), scl_moves = scl_was ^ scl_was >> 1;
  wire [14:0] conditions = scl_was & (sda_was ^ sda_was >> 1);
  wire [14:0] starts = conditions & ~sda_was, stops = conditions & sda_was;

  always @* begin
    assume (rst_ni == (age >= 8));
    if (age < 24) assume (scl_i && sda_i && !scl_spike_i && !sda_spike_i);
    else begin
      // At 12 MHz, 600 ns is seven samples or more, and a set-up time of 100 ns is one or more.
      if (scl_moves[0] || conditions[0]) assume (!scl_moves[6:1] && !conditions[6:1]);
      assume (!(rises[0] && conditions[0]));
      // A spike covers one sample, and a line has one in 500 ns at most.
      assume (!(scl_spike_i && scl_spike_was) && !(sda_spike_i && sda_spike_was));

      no_false_start : assert (!start || starts[9:6]);
      no_false_stop : assert (!stop || stops[9:6]);
      no_false_pulse : assert (!scl_rise || rises[7:4]);
      the_right_bit : assert (!scl_rise || sda == |(rises[7:4] & sda_was[7:4]));
      each_start_once : assert (!starts[10] || $onehot(start_was[3:0]));
      each_stop_once : assert (!stops[10] || $onehot(stop_was[3:0]));
      each_pulse_once : assert (!rises[8] || $onehot(rise_was[3:0]));
      spike_in_set_up : cover (rises[0] && sda_was[2:1] == 2'b01 && sda_spike_was[0]);
      spike_after_start : cover (start && sda_spike_was[4]);
    end
  end
endmodule
