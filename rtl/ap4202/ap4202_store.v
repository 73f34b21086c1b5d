// The 72-bit shift register, and the stored levels that the rise of CSB/LAT takes from it.
//
// In the cascade its nine bytes form one chain. With SCI, each byte shifts TxD in while it is the
// frame's target, so every line address puts data in its final place with no multiplexer.
//
// A load of the cascade, from channel 8's top bit to channel 0's lowest:
//
//   sck_i     ____/-\___/-\__ .. _/-\__________
//   txd_i     ==X=71==X=70==X .. ==0==X========
//   csb_i     _______________ .. ________/-\___
//   stored_o  ======old====== .. ========X=new=
`default_nettype none

module ap4202_store #(
    parameter integer SO_ON_FALL = 0  // 1 delays so_o until sck_i falls
) (
    input  wire        clear_ni,   // asynchronous, active low: zeroes both registers
    input  wire        cascade_i,  // 1 for the cascade, 0 for SCI
    input  wire        sck_i,      // shifts on its rise
    input  wire        csb_i,      // stores on its rise
    input  wire        txd_i,      // the bit to shift in
    input  wire [ 8:0] target_i,   // with SCI, the bytes that shift
    input  wire [ 8:0] store_i,    // with SCI, the bytes that are stored
    output wire [71:0] stored_o,   // the stored levels, a byte a channel
    output wire        so_o        // the far end of the chain, for the next chip
);

  wire [9:0] chain;

  assign chain[0] = txd_i;

  genvar channel;
  generate
    if (SO_ON_FALL != 0) begin : g_so_on_fall
      reg so_q;

      always @(negedge sck_i or negedge clear_ni) begin
        if (!clear_ni) so_q <= 1'b0;
        else so_q <= chain[9];
      end

      assign so_o = so_q;
    end else begin : g_so_on_rise
      assign so_o = chain[9];
    end

    for (channel = 0; channel < 9; channel = channel + 1) begin : g_channel
      reg [7:0] shift_q, stored_q;

      always @(posedge sck_i or negedge clear_ni) begin
        if (!clear_ni) shift_q <= 8'd0;
        else if (cascade_i) shift_q <= {shift_q[6:0], chain[channel]};
        else if (target_i[channel]) shift_q <= {shift_q[6:0], txd_i};
      end

      always @(posedge csb_i or negedge clear_ni) begin
        if (!clear_ni) stored_q <= 8'd0;
        else if (cascade_i || store_i[channel]) stored_q <= shift_q;
      end

      assign chain[channel+1]       = shift_q[7];
      assign stored_o[8*channel+:8] = stored_q;
    end
  endgenerate

endmodule

`default_nettype wire
