module sda_changes_only_while_scl_is_low (
    input wire       clk_i,
    input wire       rst_ni,
    input wire       scl_i,
    input wire       sda_i,
    input wire [6:0] address_i,
    input wire [7:0] read_data_i
);
  wire sda_oe;
  i2c_target u_target (
      .clk_i,
      .rst_ni,
      .scl_i,
      .sda_i,
      .sda_oe_o(sda_oe),
      .address_i,
      .read_data_i
  );

  reg [3:0] age = 0;
  reg [5:0] scl_was;  // bit 0 is the latest sample
  reg sda_oe_was, was_running;
  always @(posedge clk_i) begin
    if (age < 8) age <= age + 1;
    scl_was <= {scl_was, scl_i};
    sda_oe_was <= sda_oe;
    was_running <= rst_ni;
  end

  always @* begin
    if (age < 8) assume (!rst_ni);
    // A low that is more than a spike lasts 500 ns. The datasheet asks for 1.3 us.
    for (int n = 0; n < 4; n++) if (scl_was[n+:3] == 3'b100) assume (!scl_i);

    if (age == 8 && was_running && sda_oe != sda_oe_was) begin
      scl_is_low : assert (!scl_i && scl_was[4:0] == 0);
      pulls : cover (sda_oe);
      lets_go : cover (!sda_oe);
    end
  end
endmodule
