module spikes_never_reach_the_target (
    input wire clk_i,
    input wire rst_ni,
    input wire scl_i,
    input wire sda_i
);
  (* anyconst *) wire [1:0] resting;
  wire scl_rise, scl_fall, sda, start, stop;
  i2c_conditions u_conditions (
      .clk_i,
      .rst_ni,
      .scl_i,
      .sda_i,
      .scl_rise_o(scl_rise),
      .scl_fall_o(scl_fall),
      .sda_o     (sda),
      .start_o   (start),
      .stop_o    (stop)
  );

  wire [1:0] spike = {scl_i, sda_i} ^ resting;
  reg  [1:0] spike_was;
  reg  [3:0] age = 0;
  always @(posedge clk_i) begin
    if (age < 8) age <= age + 1;
    spike_was <= spike;
  end

  (* hierconn *) wire \u_conditions.scl ;
  always @* begin
    if (age < 8) assume (!rst_ni && spike == 0);
    // At 12 MHz, no two edges in a row can sample one spike of 50 ns.
    assume ((spike & spike_was) == 0);
    if (age == 8) begin
      no_event : assert (!(scl_rise || scl_fall || start || stop));
      levels_stay : assert ({\u_conditions.scl , sda} == resting);
      both_spike : cover (rst_ni && spike_was == 2'b11);
    end
  end
endmodule
