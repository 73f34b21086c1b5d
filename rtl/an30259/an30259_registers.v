// The 21 registers, their pointer and the soft reset, behind the strobes of i2c_target.
`default_nettype none

module an30259_registers (
    input  wire        clk_i,         // the core's clock
    input  wire        rst_ni,        // synchronous, active low
    input  wire        selected_i,    // a message begins: its first written byte is the sub-address
    input  wire        write_i,       // a byte has been written
    input  wire [ 7:0] write_data_i,  // that byte
    input  wire        read_i,        // read_data_o has been taken
    output wire [ 7:0] read_data_o,   // the register at the pointer, or 0 beyond the last
    output wire [ 2:0] on_o,          // LEDnON; here and below, LED1 is lowest
    output wire [ 2:0] slope_mode_o,  // LEDnMD
    output wire [ 7:0] sel_o,         // SEL: IMAX, IOEN, CLKDIR, EXTPWM and the three DLYSEL
    output reg         clock_out_o,   // SEL asks for clock-output mode
    output wire [23:0] current_o,     // LEDnCC, a byte each
    output wire [23:0] total_time_o,  // LEDnSLP, a byte each
    output wire [95:0] control_o      // LEDnCNT1 to LEDnCNT4, four bytes each
);

  localparam integer LAST = 'h14;
  localparam [8*LAST+7:8] DEFAULTS = {{3{32'h8888_00f8}}, {3{8'h88}}, {3{8'h00}}, 8'h40, 8'h00};

  reg [8*LAST+7:8] file_q;  // register n is byte n
  reg [7:0] sub_address_q;
  reg [6:0] pointer_q;
  reg first_byte_q;

  wire store = write_i && !first_byte_q;
  wire soft_reset = store && pointer_q == 7'h00 && write_data_i[0];

  always @(posedge clk_i) begin
    if (!rst_ni) sub_address_q <= 8'h00;
    else if (selected_i) begin
      first_byte_q <= 1'b1;
      pointer_q    <= sub_address_q[6:0];
    end else if (write_i && first_byte_q) begin
      first_byte_q  <= 1'b0;
      sub_address_q <= write_data_i;
      pointer_q     <= write_data_i[6:0];
    end else if ((write_i || read_i) && sub_address_q[7]) pointer_q <= pointer_q + 7'd1;
  end

  integer n;
  always @(posedge clk_i) begin
    if (!rst_ni || soft_reset) file_q <= DEFAULTS;
    else if (store) begin
      for (n = 1; n <= LAST; n = n + 1) begin
        if (pointer_q == n[6:0]) file_q[8*n+:8] <= n == 1 ? write_data_i & 8'h77 : write_data_i;
      end
    end
  end

  // It enables a pad, so it has a register of its own: decoded from three bits of SEL, it could glitch.
  always @(posedge clk_i) begin
    if (!rst_ni || soft_reset) clock_out_o <= 1'b0;
    else if (store && pointer_q == 7'h02) clock_out_o <= write_data_i[5:3] == 3'b110;
  end

  wire [8*LAST+7:0] readable = {file_q, 8'h00};
  assign read_data_o = pointer_q <= LAST[6:0] ? readable[8*pointer_q[4:0]+:8] : 8'h00;

  assign on_o = file_q[8*'h01+:3];
  assign slope_mode_o = file_q[8*'h01+4+:3];
  assign sel_o = file_q[8*'h02+:8];
  assign current_o = file_q[8*'h03+:24];
  assign total_time_o = file_q[8*'h06+:24];
  assign control_o = file_q[8*'h09+:96];

endmodule

`default_nettype wire
