// A 7-bit I2C target for standard and fast mode. It acknowledges every byte written to it.
//
// Each strobe is high for the one cycle after the target acts on a fall of SCL:
//   selected_o  after the eighth bit of its own address, for a read or a write
//   write_o     after the eighth bit of a written byte, which is on write_data_o
//   read_o      after an acknowledge, when read_data_i has just been taken to be sent
//
// Not supported: clock stretching, general call, 10-bit addresses, Hs-mode.
//
// A write of one byte:
//
//               START  A6       W     ACK    D7       D0    ACK     STOP
//   scl_i       ----\__/-\_ .. _/-\___/-\___/-\_ .. _/-\___/-\___/-------
//   sda_i       --\___X==== .. ___________X===== .. =====\__________/----
//   sda_oe_o    ___________ .. ____/-----\______ .. ____/-----\__________
//   selected_o  ___________ .. ____/\___________ .. _____________________
//   write_o     ___________ .. _________________ .. ____/\_______________
`default_nettype none

module i2c_target #(
    parameter integer CLK_HZ = 12_000_000  // the rate of clk_i: 9.6 MHz or more for a 400 kHz bus
) (
    input  wire       clk_i,         // samples the bus
    input  wire       rst_ni,        // synchronous, active low
    input  wire       scl_i,         // SCL as on the wire, asynchronous
    input  wire       sda_i,         // SDA as on the wire, asynchronous
    output reg        sda_oe_o,      // 1 pulls SDA low
    input  wire [6:0] address_i,     // the address to answer
    output reg        selected_o,    // strobe: a message to this address begins
    output reg        write_o,       // strobe: a byte has been written
    output wire [7:0] write_data_o,  // that byte, valid with write_o
    output reg        read_o,        // strobe: a byte has been taken, so offer the next
    input  wire [7:0] read_data_i    // the next byte to send
);

  localparam [1:0] Idle = 2'd0, Address = 2'd1, Write = 2'd2, Read = 2'd3;

  wire scl_rise, scl_fall, sda, start, stop;

  i2c_conditions #(
      .CLK_HZ(CLK_HZ)
  ) u_conditions (
      .clk_i     (clk_i),
      .rst_ni    (rst_ni),
      .scl_i     (scl_i),
      .sda_i     (sda_i),
      .scl_rise_o(scl_rise),
      .scl_fall_o(scl_fall),
      .sda_o     (sda),
      .start_o   (start),
      .stop_o    (stop)
  );

  reg [1:0] state_q;
  reg [3:0] bits_q;  // rises of SCL in this byte, up to 9
  reg [7:0] shift_q;  // bits from the wire enter at the bottom, in a read too

  assign write_data_o = shift_q;

  always @(posedge clk_i) begin
    selected_o <= 1'b0;
    write_o    <= 1'b0;
    read_o     <= 1'b0;

    if (!rst_ni) begin
      state_q  <= Idle;
      bits_q   <= 4'd0;
      sda_oe_o <= 1'b0;
    end else if (start || stop) begin
      state_q <= start ? Address : Idle;
      bits_q  <= 4'd0;
    end else if (scl_rise && state_q != Idle) begin
      shift_q <= {shift_q[6:0], sda};
      bits_q  <= bits_q + 4'd1;
    end else if (scl_fall) begin
      sda_oe_o <= 1'b0;
      if (bits_q == 4'd9) bits_q <= 4'd0;
      case (state_q)
        Address:
        if (bits_q == 4'd8) begin
          if (shift_q[7:1] == address_i) begin
            sda_oe_o   <= 1'b1;
            selected_o <= 1'b1;
            state_q    <= shift_q[0] ? Read : Write;
          end else state_q <= Idle;
        end
        Write:
        if (bits_q == 4'd8) begin
          sda_oe_o <= 1'b1;
          write_o  <= 1'b1;
        end
        Read:
        if (bits_q == 4'd9) begin
          // The first acknowledge of a read is the target's own.
          if (sda_oe_o || !shift_q[0]) begin
            shift_q  <= read_data_i;
            sda_oe_o <= !read_data_i[7];
            read_o   <= 1'b1;
          end else state_q <= Idle;
        end else if (bits_q != 4'd8) sda_oe_o <= !shift_q[7];
        default: ;
      endcase
    end
  end

endmodule

`default_nettype wire
