module sda_is_driven_only_when_addressed (
    input wire       clk_i,
    input wire       rst_ni,
    input wire       scl_i,
    input wire       sda_i,
    input wire [7:0] read_data_i
);
  (* anyconst *) wire [6:0] address;
  wire sda_oe, write, read;
  i2c_target u_target (
      .clk_i,
      .rst_ni,
      .scl_i,
      .sda_i,
      .sda_oe_o (sda_oe),
      .address_i(address),
      .write_o  (write),
      .read_o   (read),
      .read_data_i
  );

  (* hierconn *) wire \u_target.start , \u_target.stop , \u_target.scl_rise , \u_target.scl_fall ;
  (* hierconn *) wire \u_target.sda ;
  (* hierconn *) wire [1:0] \u_target.state_q ;
  (* hierconn *) wire [3:0] \u_target.bits_q ;
  (* hierconn *) wire [7:0] \u_target.shift_q ;

  // An onlooker keeps the first byte after each START.
  reg ready = 0, open, allowed;
  reg [3:0] count;
  reg [7:0] first_byte;
  wire addressed = open && count == 8 && first_byte[7:1] == address;
  always @(posedge clk_i) begin
    ready <= 1;
    if (\u_target.scl_fall ) allowed <= addressed;
    if (\u_target.scl_rise && count < 8) {count, first_byte} <= {count + 4'd1, first_byte[6:0], \u_target.sda };
    if (\u_target.start || \u_target.stop ) {open, count} <= {\u_target.start , 4'd0};
    if (!rst_ni) {open, count, allowed} <= 0;
  end

  (* hierconn *) wire \u_target.u_conditions.scl_q ;
  wire [7:0] so_far = ~(8'hff << count);
  always @* begin
    if (!ready) assume (!rst_ni);
    else begin
      only_when_addressed : assert (!sda_oe || allowed);
      writes_only_in_a_write : assert (!write || addressed && !first_byte[0]);
      reads_only_in_a_read : assert (!read || addressed && first_byte[0]);
      acknowledges : cover (sda_oe);
      stays_quiet : cover (open && count == 8 && !addressed && \u_target.scl_fall );

      case (\u_target.state_q )
        1: begin
          in_step : assert (open && count <= 8 && count == \u_target.bits_q );
          same_bits : assert (((\u_target.shift_q ^ first_byte) & so_far) == 0);
          ends_at_the_fall : assert (count < 8 || \u_target.u_conditions.scl_q );
        end
        2, 3: selected : assert (addressed && first_byte[0] == \u_target.state_q [0]);
        default: ;
      endcase
    end
  end
endmodule
