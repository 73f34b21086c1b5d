// A small controller for an AN30259: on go_i it sets LED1's current, turns LED1 on, and reads the current back.
`default_nettype none

module status_led #(
    parameter integer QUARTER_BIT = 8  // clocks: 375 kHz from 12 MHz
) (
    input  wire       clk_i,
    input  wire       rst_ni,
    input  wire       go_i,
    input  wire [7:0] brightness_i,
    output wire       busy_o,
    output reg        nack_o,
    output reg  [7:0] readback_o,
    output reg        scl_o,
    output reg        sda_o,         // 1 lets go
    input  wire       sda_i
);

  localparam [2:0] Start = 3'd0, Write = 3'd1, Read = 3'd2, Stop = 3'd3, Done = 3'd4;
  localparam [7:0] WriteAddress = 8'h60, ReadAddress = 8'h61, LedOn = 8'h01, Led1Current = 8'h03;
  localparam [4:0] LastStep = 5'd17;

  reg [4:0] step_q;
  reg [3:0] bit_q;
  reg [1:0] quarter_q;
  reg [7:0] divider_q;
  reg [2:0] action;
  reg [7:0] data;

  always @* begin
    case (step_q)
      5'd0, 5'd5, 5'd10, 5'd13: {action, data} = {Start, 8'hff};
      5'd1, 5'd6, 5'd11:        {action, data} = {Write, WriteAddress};
      5'd2, 5'd12:              {action, data} = {Write, Led1Current};
      5'd3:                     {action, data} = {Write, brightness_i};
      5'd7:                     {action, data} = {Write, LedOn};
      5'd8:                     {action, data} = {Write, 8'h01};
      5'd14:                    {action, data} = {Write, ReadAddress};
      5'd15:                    {action, data} = {Read, 8'hff};
      5'd4, 5'd9, 5'd16:        {action, data} = {Stop, 8'h00};
      default:                  {action, data} = {Done, 8'hff};
    endcase
  end

  wire condition = action == Start || action == Stop;
  wire ninth = bit_q == 4'd8;
  assign busy_o = action != Done;

  // A bit is four quarters: SCL falls, SDA changes, SCL rises, SDA is read. A START or a STOP moves SDA
  // in that last quarter instead.
  always @(posedge clk_i) begin
    if (!rst_ni || !busy_o) begin
      step_q <= rst_ni && go_i ? 5'd0 : LastStep;
      {bit_q, quarter_q, divider_q} <= 14'd0;
      {scl_o, sda_o} <= 2'b11;
      if (!rst_ni || go_i) {nack_o, readback_o} <= 9'd0;
    end else if (divider_q != 8'd0) divider_q <= divider_q - 8'd1;
    else begin
      divider_q <= QUARTER_BIT[7:0] - 8'd1;
      quarter_q <= quarter_q + 2'd1;
      case (quarter_q)
        2'd0: scl_o <= 1'b0;
        2'd1: sda_o <= ninth || data[3'd7-bit_q[2:0]];
        2'd2: scl_o <= 1'b1;
        default: begin
          if (condition) sda_o <= !sda_o;
          if (action == Write && ninth && sda_i) nack_o <= 1'b1;
          if (action == Read && !ninth) readback_o <= {readback_o[6:0], sda_i};
          bit_q <= condition || ninth ? 4'd0 : bit_q + 4'd1;
          if (condition || ninth) step_q <= step_q + 5'd1;
        end
      endcase
    end
  end

endmodule

`default_nettype wire
