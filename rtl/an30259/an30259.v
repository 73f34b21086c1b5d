// Panasonic AN30259A and AN30259C: a three-channel LED driver with an I2C port and a fade engine.
// docs/an30259.md gives the ports, the timing to the cycle, and what is assumed.
`default_nettype none

module an30259 #(
    parameter integer CLK_HZ       = 12_000_000,  // the rate of clk_i: 9.6 MHz or more for a 400 kHz bus
    parameter integer STEP_PERIODS = 75,          // PWM periods in a unit of step time (4 ms)
    parameter integer LONG_STEPS   = 125,         // those units in a unit of total time or delay (0.5 s)
    parameter integer SHORT_STEPS  = 31           // those units in a unit of delay with DLYSEL set (0.124 s)
) (
    input  wire        clk_i,        // the only clock; it stands in for the oscillator
    input  wire        rst_ni,       // power-on reset: synchronous, active low, for 16 cycles
    input  wire        scl_i,        // SCL as on the wire
    input  wire        sda_i,        // SDA as on the wire
    output wire        sda_oe_o,     // 1 pulls SDA low
    input  wire [ 1:0] adsel_i,      // ADSEL2 and ADSEL1: the address is 30h plus this
    input  wire        clkpwm_i,     // the level on CLKPWM: an outside clock, or PWM
    output wire        clkpwm_o,     // the 2.4 MHz reference, for other chips
    output wire        clkpwm_oe_o,  // 1 drives CLKPWM with clkpwm_o
    output wire [ 2:0] led_o,        // 1 while the channel sinks current; bit 0 is LED1
    output wire [23:0] current_o,    // each channel's current in steps, a byte each; LED1's is lowest
    output wire [ 1:0] imax_o        // the step: 0.05, 0.1, 0.125 or 0.25 mA
);

  wire [1:0] adsel;
  wire clkpwm;

  synchronizer #(
      .WIDTH(3)
  ) u_synchronizer (
      .clk_i(clk_i),
      .d_i  ({adsel_i, clkpwm_i}),
      .q_o  ({adsel, clkpwm})
  );

  wire selected, write, read;
  wire [7:0] write_data, read_data;

  i2c_target #(
      .CLK_HZ(CLK_HZ)
  ) u_target (
      .clk_i       (clk_i),
      .rst_ni      (rst_ni),
      .scl_i       (scl_i),
      .sda_i       (sda_i),
      .sda_oe_o    (sda_oe_o),
      .address_i   ({5'b01100, adsel}),
      .selected_o  (selected),
      .write_o     (write),
      .write_data_o(write_data),
      .read_o      (read),
      .read_data_i (read_data)
  );

  wire [2:0] on, slope_mode, short_delay;
  wire ioen, clkdir, extpwm;
  wire [23:0] total_time;
  wire [95:0] control;

  an30259_registers u_registers (
      .clk_i       (clk_i),
      .rst_ni      (rst_ni),
      .selected_i  (selected),
      .write_i     (write),
      .write_data_i(write_data),
      .read_i      (read),
      .read_data_o (read_data),
      .on_o        (on),
      .slope_mode_o(slope_mode),
      .sel_o       ({imax_o, ioen, clkdir, extpwm, short_delay}),
      .clock_out_o (clkpwm_oe_o),
      .current_o   (current_o),
      .total_time_o(total_time),
      .control_o   (control)
  );

  wire tick, enable;

  an30259_clkpwm #(
      .CLK_HZ(CLK_HZ)
  ) u_clkpwm (
      .clk_i      (clk_i),
      .rst_ni     (rst_ni),
      .ioen_i     (ioen),
      .clkdir_i   (clkdir),
      .extpwm_i   (extpwm),
      .clock_out_i(clkpwm_oe_o),
      .any_on_i   (|on),
      .clkpwm_i   (clkpwm),
      .clkpwm_o   (clkpwm_o),
      .tick_o     (tick),
      .enable_o   (enable)
  );

  genvar led;
  generate
    for (led = 0; led < 3; led = led + 1) begin : g_channel
      an30259_channel #(
          .STEP_PERIODS(STEP_PERIODS),
          .LONG_STEPS  (LONG_STEPS),
          .SHORT_STEPS (SHORT_STEPS)
      ) u_channel (
          .clk_i        (clk_i),
          .rst_ni       (rst_ni),
          .tick_i       (tick),
          .enable_i     (enable),
          .on_i         (on[led]),
          .slope_mode_i (slope_mode[led]),
          .short_delay_i(short_delay[led]),
          .total_time_i (total_time[8*led+:8]),
          .control_i    (control[32*led+:32]),
          .led_o        (led_o[led])
      );
    end
  endgenerate

endmodule

`default_nettype wire
