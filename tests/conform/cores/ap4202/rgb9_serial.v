// Both serial interfaces, SCI and the flip-flop cascade, and the gradation data that they set.
module rgb9_serial (
    input  wire        clk,
    input  wire        rst_n,
    input  wire        halted,
    input  wire        sci_mode,
    input  wire [ 4:0] address,
    input  wire        strobe,    // CSB or LAT
    input  wire        sck,
    input  wire        data_in,
    output wire        data_out,
    output wire        driving,
    output reg  [71:0] levels     // what the LEDs show, a byte a lane
);
  localparam [6:0] CommandBits = 7'd16;

  reg sck_before, strobe_before;
  reg [71:0] shifter;
  reg [71:0] stored;  // what SCI has written, shown or not
  reg [15:0] command;
  reg [ 6:0] received;  // bits of this frame, up to its full length
  reg in_frame, replying, reply_bit;
  reg [1:0] so_delay;

  wire sck_rose = sck && !sck_before;
  wire sck_fell = !sck && sck_before;
  wire strobe_rose = strobe && !strobe_before;
  wire strobe_fell = !strobe && strobe_before;
  wire clear_n = address[3];

  wire [3:0] instruction, line;
  wire [4:0] target;
  wire write, all_lines, stop;
  assign {instruction, target, write, all_lines, stop, line} = command;

  // Table 6 gives the normal command as 1010, and Table 8 as 0010.
  wire normal = instruction[2:0] == 3'b010;
  wire unreflected = instruction == 4'b1011;
  wire addressed = received >= CommandBits && target == address && (normal || unreflected);
  wire latch_all = received >= 7'd4 && instruction == 4'b0000;
  wire all_off = addressed && normal && write && all_lines && stop;

  // Table 5: the lanes that a line address names, and how their bytes lie in the frame.
  reg [8:0] lanes;
  reg [6:0] data_bits;
  reg [71:0] written;  // the frame's data, spread over the lanes
  reg [71:0] reply;  // the bytes to read, first at the top
  wire readable = all_lines || line < 4'd12;

  always @* begin
    lanes = 9'o000;
    data_bits = 7'd24;
    written = {3{shifter[23:0]}};
    reply = stored;
    if (all_lines) begin
      lanes = 9'o777;
      data_bits = 7'd72;
      written = shifter;
    end else begin
      case (line)
        4'd0, 4'd1, 4'd2: begin
          lanes = 9'o007 << (3 * line);
          reply[71:48] = stored[24*line+:24];
        end
        4'd9, 4'd10, 4'd11: begin
          lanes = 9'o444 >> (line - 4'd9);
          written = {{3{shifter[23:16]}}, {3{shifter[15:8]}}, {3{shifter[7:0]}}};
          reply = stored << (8 * (line - 4'd9));
          reply[63:48] = {reply[47:40], reply[23:16]};
        end
        4'd12:   lanes = 9'o777;
        4'd13: begin
          lanes = 9'o777;
          data_bits = 7'd8;
          written = {9{shifter[7:0]}};
        end
        default: data_bits = 7'd0;
      endcase
    end
  end

  wire complete = received == CommandBits + data_bits;
  wire [6:0] reply_index = 7'd71 + CommandBits - received;
  integer lane;

  always @(posedge clk) begin
    {sck_before, strobe_before} <= {sck, strobe};
    // SO moves 40 to 50 ns after CLK rises: past the next chip's hold time, within the output delay.
    so_delay <= {so_delay[0], shifter[71]};

    if (!rst_n) begin
      {shifter, stored, levels} <= 216'd0;
      {command, received} <= 23'd0;
      {in_frame, replying, reply_bit, so_delay} <= 5'd0;
    end else if (halted) begin
      {in_frame, replying} <= 2'b00;
    end else if (!sci_mode) begin
      {in_frame, replying} <= 2'b00;
      if (!clear_n) {shifter, levels} <= 144'd0;
      else if (strobe_rose) levels <= shifter;
      else if (sck_rose && !strobe) shifter <= {shifter[70:0], data_in};
    end else if (strobe_fell) begin
      in_frame <= 1'b1;
      received <= 7'd0;
    end else if (in_frame) begin
      if (strobe_rose) begin
        {in_frame, replying} <= 2'b00;
        if (latch_all) levels <= stored;
        else if (all_off) levels <= 72'd0;
        else if (addressed && write && complete) begin
          for (lane = 0; lane < 9; lane = lane + 1) begin
            if (lanes[lane]) stored[8*lane+:8] <= written[8*lane+:8];
            if (lanes[lane] && normal) levels[8*lane+:8] <= written[8*lane+:8];
          end
        end
      end else if (sck_rose && !complete) begin
        received <= received + 7'd1;
        if (received < CommandBits) command[~received[3:0]] <= data_in;
        else shifter <= {shifter[70:0], data_in};
      end else if (sck_fell && addressed && !write && readable) begin
        replying  <= !complete;
        reply_bit <= !complete && reply[reply_index];
      end
    end
  end

  assign driving  = !sci_mode || replying;
  assign data_out = sci_mode ? reply_bit : so_delay[1];
endmodule
