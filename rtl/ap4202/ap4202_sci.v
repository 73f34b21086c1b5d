// Decodes SCI frames (Tables 4 to 6), and answers reads. It runs on the bus's own edges.
//
// After a command, target_o names the channels that the next rise of SCK brings a bit for. store_o,
// reflect_o, latch_o and all_off_o say what the frame does if CSB rises now: sample them on that edge.
//
// A frame is a 16-bit command and then a byte a channel, each most significant bit first:
//
//                     command            data
//   csb_i     --\__________ .. ____________ .. ________/--
//   sck_i     ______/-\____ .. _/-\___/-\__ .. _/-\_______
//   txd_i     ====X=15==X== .. ==0==X==7==X .. ==0==X=====   the data, in a write
//   rxd_o     _____________ .. ___X==7==X== .. =0=\_______   the data, in a read
//   rxd_oe_o  _____________ .. ___/-------- .. ---\_______   in a read
`default_nettype none

module ap4202_sci #(
    parameter integer TABLE8_CODES = 0  // 1 also accepts the command codes as Table 8 prints them
) (
    input  wire        rst_ni,     // asynchronous, active low
    input  wire        enable_i,   // SCIEN: no frame opens without it
    input  wire        sck_i,      // TxD is taken on its rise, and RxD changes on its fall
    input  wire        csb_i,      // low during a frame
    input  wire        txd_i,      // the command, and then a write's data
    input  wire [ 4:0] address_i,  // this chip's address
    input  wire [71:0] stored_i,   // the stored levels, which a read returns
    output wire [ 8:0] target_o,   // the channels whose byte is on the bus
    output wire [ 8:0] store_o,    // the channels whose new bytes are to be stored
    output wire [ 8:0] reflect_o,  // those of them that are also to reach the LEDs
    output wire        latch_o,    // the frame is a Latch command
    output wire        all_off_o,  // the frame turns every channel off
    output wire        rxd_o,      // a read's data; 0 while not driven
    output wire        rxd_oe_o    // 1 drives RxD
);

  localparam integer Blues = 'b001_001_001;

  // The rise of CSB samples the frame's state, so it must not also reset it. Instead, a frame's
  // first bit makes these two differ, and its end makes them equal.
  reg opened_q, closed_q;
  wire in_frame = opened_q != closed_q;

  reg [3:0] count_q;  // bits so far, modulo 16
  reg [14:0] command_q;  // shifts until the command's last bit, then holds all but its first
  reg in_data_q;
  reg latch_q;
  reg addressed_q;  // a whole Normal or Unreflected command, for this chip
  reg [8:0] target_q;
  reg [8:0] filled_q;  // the channels whose bytes are complete

  wire byte_ends = count_q[2:0] == 3'd7;

  // Decoded as the last bit of the command arrives.
  wire known = command_q[13:12] == 2'b01 && (command_q[14] || TABLE8_CODES != 0);
  wire for_us = known && command_q[10:6] == address_i;
  wire [8:0] first_target = first_channels(command_q[5], command_q[4], {command_q[2:0], txd_i});

  // Decoded after it.
  wire normal = !command_q[12];
  wire write = command_q[6];
  wire all = command_q[5];
  wire all_off = normal && write && all && command_q[4];
  wire by_colour = !all && command_q[3:2] == 2'b10;
  wire line_done = !all && (target_q & Blues[8:0]) != 9'd0;
  wire [8:0] next_target = by_colour ? target_q >> 3 : line_done ? 9'd0 : target_q >> 1;

  // Table 5: where the first byte goes. Nowhere, if the line address is not allowed.
  function automatic [8:0] first_channels(input reg is_write, input reg is_all, input reg [3:0] line);
    if (is_all) first_channels = 9'b100_000_000;
    else
      case (line)
        4'b0000: first_channels = 9'b000_000_100;
        4'b0001: first_channels = 9'b000_100_000;
        4'b0010: first_channels = 9'b100_000_000;
        4'b1001: first_channels = 9'b100_000_000;
        4'b1010: first_channels = 9'b010_000_000;
        4'b1011: first_channels = 9'b001_000_000;
        4'b1100: first_channels = is_write ? 9'b100_100_100 : 9'd0;
        4'b1101: first_channels = is_write ? 9'b111_111_111 : 9'd0;
        default: first_channels = 9'd0;
      endcase
  endfunction

  always @(posedge sck_i or negedge rst_ni) begin
    if (!rst_ni) opened_q <= 1'b0;
    else if (enable_i && !csb_i) opened_q <= !closed_q;
  end

  always @(posedge csb_i or negedge rst_ni) begin
    if (!rst_ni) closed_q <= 1'b0;
    else closed_q <= opened_q;
  end

  // Outside a frame this state means nothing, so clocks meant for other devices may restart it.
  always @(posedge sck_i) begin
    if (!in_frame) begin
      count_q     <= 4'd1;
      command_q   <= {14'd0, txd_i};
      in_data_q   <= 1'b0;
      latch_q     <= 1'b0;
      addressed_q <= 1'b0;
      filled_q    <= 9'd0;
    end else begin
      count_q <= count_q + 4'd1;
      if (!in_data_q) begin
        command_q <= {command_q[13:0], txd_i};
        if (count_q == 4'd3) latch_q <= {command_q[2:0], txd_i} == 4'b0000;
        if (count_q == 4'd15) begin
          in_data_q   <= 1'b1;
          addressed_q <= for_us;
        end
      end else if (byte_ends) filled_q <= filled_q | target_q;
    end
  end

  // Until the command is whole this means nothing. No byte is stored before eight bits of its own are in.
  always @(posedge sck_i) begin
    if (byte_ends) target_q <= in_data_q ? next_target : first_target;
  end

  wire accepted = in_frame && addressed_q;
  wire data_done = target_q == 9'd0;

  assign target_o  = target_q;
  assign store_o   = accepted && write && !all_off && data_done ? filled_q : 9'd0;
  assign reflect_o = normal ? store_o : 9'd0;
  assign latch_o   = in_frame && latch_q;
  assign all_off_o = accepted && all_off;

  // Reads.
  wire [8:0] stored_bits;

  genvar channel;
  generate
    for (channel = 0; channel < 9; channel = channel + 1) begin : g_read
      wire [7:0] level = stored_i[8*channel+:8];
      assign stored_bits[channel] = level[~count_q[2:0]];
    end
  endgenerate

  wire sending = accepted && !write && !data_done;
  wire release_n = rst_ni && !csb_i;
  reg rxd_q, rxd_oe_q;

  always @(negedge sck_i or negedge release_n) begin
    if (!release_n) begin
      rxd_q    <= 1'b0;
      rxd_oe_q <= 1'b0;
    end else begin
      rxd_q    <= sending && (stored_bits & target_q) != 9'd0;
      rxd_oe_q <= sending;
    end
  end

  assign rxd_o    = rxd_q;
  assign rxd_oe_o = rxd_oe_q;

endmodule

`default_nettype wire
