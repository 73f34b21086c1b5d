// Glow: a three-channel LED driver, written from the AN30259A's datasheet alone. It stands in for your own
// core: its names, clock, ports and units are not ledverif's, and wiring.toml says what they mean. It has run
// only in simulation.
//
//   sda, scl <--> glow_i2c <--> registers ---> glow_channel (x3) ---> led_n
//                                                   ^
//   clkpwm <----> 2.4 MHz reference ---> PWM counter (128 cycles, 53.3 us)
//
// Where the datasheet is open:
//   - The oscillator and the PWM counter, which the channels share, rest while all LEDs are off.
//   - The pulse is at the end of its period, and the delay counts from the end of a period.
//   - Times and duties are read afresh in every period. A duty left outside new limits is not moved to them.
//   - A half whose time is 0 is skipped. A duty that is out of order takes the next one up.
//   - Every read starts at the last sub-address written. Past 14h, writes are ignored and reads give 0.
module glow (
    input  logic        clk,           // 50 MHz
    input  logic        rst,           // synchronous, active high
    input  logic [ 1:0] addr_sel,      // {ADSEL2, ADSEL1}
    input  logic        scl,
    inout  wire         sda,           // open drain
    inout  wire         clkpwm,        // driven only in clock output mode
    output wire  [ 2:0] led_n,         // open drain: 0 is lit, Z is dark; bit 0 is LED1
    output logic [11:0] led1_current,  // while lit, in units of 25 uA
    output logic [11:0] led2_current,
    output logic [11:0] led3_current
);
  // ---- Registers ----

  // From CC on, these are LED1's registers. LED2's and LED3's follow them.
  localparam int SRESET = 'h00, LEDON = 'h01, SEL = 'h02, CC = 'h03, SLP = 'h06;
  localparam int CNT1 = 'h09, CNT2 = 'h0A, CNT3 = 'h0B, CNT4 = 'h0C, LAST = 'h14;

  logic [7:0] regs[LEDON:LAST];
  logic [6:0] address;
  logic [7:0] write_data;
  logic write;

  wire mapped = address >= 7'(LEDON) && address <= 7'(LAST);
  wire soft_reset = write && address == 7'(SRESET) && write_data[0];
  wire [7:0] read_data = mapped ? regs[address[4:0]] : 8'h00;

  glow_i2c bus (
      .clk,
      .rst,
      .scl,
      .sda,
      .device({5'b01100, addr_sel}),
      .address,
      .read_data,
      .write_data,
      .write
  );

  always_ff @(posedge clk)
    if (rst || soft_reset) begin
      regs[LEDON] <= 8'h00;
      regs[SEL]   <= 8'h40;
      for (int n = 0; n < 3; n++) begin
        regs[CC+n]     <= 8'h00;
        regs[SLP+n]    <= 8'h88;
        regs[CNT1+4*n] <= 8'hF8;
        regs[CNT2+4*n] <= 8'h00;
        regs[CNT3+4*n] <= 8'h88;
        regs[CNT4+4*n] <= 8'h88;
      end
    end else if (write && mapped) begin
      // LEDON has no bits 7 and 3.
      regs[address[4:0]] <= address == 7'(LEDON) ? write_data & 8'h77 : write_data;
    end

  wire [2:0] led_on = regs[LEDON][2:0];
  wire [2:0] slope_mode = regs[LEDON][6:4];
  wire [1:0] imax;
  wire [2:0] dlysel;
  wire ioen, clkdir, extpwm;
  assign {imax, ioen, clkdir, extpwm, dlysel} = regs[SEL];

  // ---- The reference clock, and the CLKPWM pin ----

  // 50 MHz * 6 / 125 = 2.4 MHz
  localparam logic [6:0] OscStep = 6, OscTurn = 125;

  wire awake = |led_on;
  wire pin_is_pwm_in = ioen && extpwm;
  wire pin_is_clock_in = ioen && !extpwm && !clkdir;
  wire pin_is_clock_out = ioen && !extpwm && clkdir;

  logic [6:0] osc_phase;
  logic osc;
  logic [2:0] pin_samples;  // the newest is bit 0, which may be metastable
  logic [6:0] pwm_count;

  wire osc_tick = osc_phase >= OscTurn - OscStep;
  wire tick = pin_is_clock_in ? pin_samples[2:1] == 2'b01 : osc_tick;
  wire period_end = tick && &pwm_count;

  always_ff @(posedge clk)
    if (rst || !awake) begin
      {osc_phase, osc, pin_samples, pwm_count} <= '0;
    end else begin
      osc_phase <= osc_tick ? osc_phase - (OscTurn - OscStep) : osc_phase + OscStep;
      osc <= osc_phase > OscTurn / 2;
      if (ioen) pin_samples <= {pin_samples[1:0], clkpwm};
      if (tick) pwm_count <= pwm_count + 1'b1;
    end

  assign clkpwm = pin_is_clock_out ? osc : 1'bz;

  // ---- The channels ----

  wire pin_allows_light = !pin_is_pwm_in || pin_samples[1];

  for (genvar n = 0; n < 3; n++) begin : g_led
    logic lit;

    glow_channel channel (
        .clk,
        .pwm_count,
        .period_end,
        .enable     (led_on[n] && !rst),
        .slope_mode (slope_mode[n]),
        .short_delay(dlysel[n]),
        .delay_code (regs[CNT2+4*n][7:4]),
        .min_code   (regs[CNT2+4*n][3:0]),
        .mid_code   (regs[CNT1+4*n][3:0]),
        .max_code   (regs[CNT1+4*n][7:4]),
        .total_codes(regs[SLP+n]),
        .dwell_codes({regs[CNT4+4*n], regs[CNT3+4*n]}),
        .lit
    );

    assign led_n[n] = lit && pin_allows_light ? 1'b0 : 1'bz;
  end

  // One step of LEDnCC is 50, 100, 125 or 250 uA.
  wire [11:0] current_step = imax == 0 ? 2 : imax == 1 ? 4 : imax == 2 ? 5 : 10;

  assign led1_current = current_step * regs[CC];
  assign led2_current = current_step * regs[CC+1];
  assign led3_current = current_step * regs[CC+2];
endmodule
