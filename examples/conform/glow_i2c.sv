// A Fast-mode I2C target in front of a bank of registers.
//
//   write   S  device W  a  sub-address  a  data  a  data  a ... P      a: we acknowledge
//   read    S  device R  a  data  A  data  A ... data  N  P             A, N: the host does, or not
//
// Every transfer starts at the last sub-address written, and moves on from it if its top bit is set.
module glow_i2c (
    input  logic       clk,         // 50 MHz
    input  logic       rst,
    input  logic       scl,
    inout  wire        sda,
    input  logic [6:0] device,      // our address on the bus
    output logic [6:0] address,     // the register being read or written
    input  logic [7:0] read_data,
    output logic [7:0] write_data,
    output logic       write        // high for one clock
);
  // ---- From wires to events ----

  // A 50 ns spike spans three samples at most, so a level counts once four agree.
  // Bit 0 may be metastable, and has no vote.
  // A spike just after SDA's edge starts its count again, so SCL waits three samples more.
  logic [7:0] scl_samples;
  logic [4:0] sda_samples;
  logic scl_level, sda_level;

  wire scl_flips = scl_samples[7:4] == {4{!scl_level}};
  wire sda_flips = sda_samples[4:1] == {4{!sda_level}};

  // Data may change while SCL is still falling. It is a START or a STOP only if SCL then stays high.
  localparam logic [3:0] HoldClocks = 15;  // 300 ns
  logic [3:0] hold;

  always_ff @(posedge clk)
    if (rst) begin
      {scl_samples, sda_samples, scl_level, sda_level} <= '1;
      hold <= 0;
    end else begin
      scl_samples <= {scl_samples[6:0], scl};
      sda_samples <= {sda_samples[3:0], sda};
      if (scl_flips) scl_level <= !scl_level;
      if (sda_flips) sda_level <= !sda_level;
      if (sda_flips && scl_level) hold <= HoldClocks;
      else if (hold != 0) hold <= scl_level ? hold - 1'b1 : 0;
    end

  wire scl_rises = scl_flips && !scl_level;
  wire scl_falls = scl_flips && scl_level;
  wire start = hold == 1 && scl_level && !sda_level;
  wire stop = hold == 1 && scl_level && sda_level;

  // ---- From events to bytes ----

  typedef enum logic [2:0] {
    IDLE,
    DEVICE,
    SUBADDRESS,
    WRITING,
    READING
  } state_t;

  state_t state;
  logic [3:0] bit_count;  // rises of SCL in this byte; the ninth is the acknowledge
  logic [7:0] shifter;  // bits come in at the bottom, and go out at the top
  logic [7:0] sub_address;
  logic pull_low;

  wire byte_ends = scl_falls && bit_count == 8;
  wire acknowledge_ends = scl_falls && bit_count == 9;
  wire acknowledged = !shifter[0];
  wire [6:0] next_address = address + 7'(sub_address[7]);

  assign sda = pull_low ? 1'b0 : 1'bz;
  assign write = byte_ends && state == WRITING;
  assign write_data = shifter;

  always_ff @(posedge clk)
    if (rst) begin
      state <= IDLE;
      {bit_count, shifter, sub_address, address, pull_low} <= '0;
    end else if (start) begin
      state     <= DEVICE;
      bit_count <= 0;
      address   <= sub_address[6:0];
    end else if (stop) begin
      state <= IDLE;
    end else if (state != IDLE) begin
      if (scl_rises) begin
        shifter   <= {shifter[6:0], sda_level};
        bit_count <= bit_count + 1'b1;
      end else if (byte_ends) begin
        pull_low <= state != READING;
        case (state)
          DEVICE: begin
            if (shifter[7:1] != device) begin
              state    <= IDLE;
              pull_low <= 0;
            end else if (shifter[0]) state <= READING;
            else state <= SUBADDRESS;
          end
          SUBADDRESS: begin
            state       <= WRITING;
            sub_address <= shifter;
            address     <= shifter[6:0];
          end
          default: address <= next_address;
        endcase
      end else if (acknowledge_ends) begin
        bit_count <= 0;
        shifter   <= read_data;
        pull_low  <= state == READING && acknowledged && !read_data[7];
        if (!acknowledged) state <= IDLE;
      end else if (scl_falls) begin
        pull_low <= state == READING && !shifter[7];
      end
    end
endmodule
