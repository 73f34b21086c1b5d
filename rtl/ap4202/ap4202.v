// AP4202: a nine-channel PWM LED driver with an addressed serial port (SCI) or a shift-register
// cascade on the same pins. docs/ap4202.md gives the cycle timing and the clock-domain crossings.
//
// Channels 8 to 0 are R2, G2, B2, R1, G1, B1, R0, G0, B0, and a set of levels is a byte for each.
// Supplies, current sinks and comparators are analog, and stay outside.
`default_nettype none

module ap4202 #(
    parameter integer TABLE8_CODES = 0,  // 1 also accepts the command codes as Table 8 prints them
    parameter integer BOOT_CYCLES = 3528,  // the length of the power-on reset (t1); 4 or more
    parameter integer RETRY_CYCLES = 420000,  // from an over-current trip to the retry (0.3 s); 4 or more
    parameter integer SO_ON_FALL = 0  // 1 changes SO as CLK falls, which gives the next core its hold time
) (
    input  wire       clk_i,       // the oscillator: 1.4 MHz
    input  wire       rst_ni,      // asynchronous; low while the 1.8 V supply is down
    input  wire       sck_i,       // SCK, or the cascade's CLK: data is taken on its rise
    input  wire       csb_i,       // CSB, or the cascade's LAT: a frame acts on its rise
    input  wire       txd_i,       // TxD, or the cascade's SI
    input  wire [4:0] a_i,         // the address; in the cascade, bit 3 is CLRB and bit 4 is ENB
    input  wire       scien_i,     // 1 for SCI, 0 for the cascade
    input  wire       drset_i,     // 1 for constant current, 0 for open drain
    input  wire       pwmset_i,    // 1 for the shorter PWM period
    input  wire       uvlo_i,      // comparator: VIN or VDC1 is too low
    input  wire       tsd_i,       // comparator: the junction is too hot
    input  wire [8:0] overload_i,  // comparators: the channel draws 190 mA or more
    output wire       rxd_o,       // RxD, or the cascade's SO; 0 while not driven
    output wire       rxd_oe_o,    // 1 drives that pin
    output wire [8:0] led_o,       // 1 while the channel sinks current
    output wire       vdc1_en_o    // enables the 5 V regulator
);

  wire awake;

  ap4202_boot #(
      .CYCLES(BOOT_CYCLES)
  ) u_boot (
      .clk_i  (clk_i),
      .rst_ni (rst_ni),
      .awake_o(awake)
  );

  // In the cascade, A3 is CLRB and A4 is ENB.
  wire cascade = !scien_i;
  wire clear_n = awake && !(cascade && !a_i[3]);
  wire disabled = cascade && a_i[4];

  wire [71:0] stored;
  wire [8:0] target, store, reflect;
  wire latch, all_off, read_bit, reading, shifted_out;

  ap4202_sci #(
      .TABLE8_CODES(TABLE8_CODES)
  ) u_sci (
      .rst_ni   (awake),
      .enable_i (scien_i),
      .sck_i    (sck_i),
      .csb_i    (csb_i),
      .txd_i    (txd_i),
      .address_i(a_i),
      .stored_i (stored),
      .target_o (target),
      .store_o  (store),
      .reflect_o(reflect),
      .latch_o  (latch),
      .all_off_o(all_off),
      .rxd_o    (read_bit),
      .rxd_oe_o (reading)
  );

  ap4202_store #(
      .SO_ON_FALL(SO_ON_FALL)
  ) u_store (
      .clear_ni (clear_n),
      .cascade_i(cascade),
      .sck_i    (sck_i),
      .csb_i    (csb_i),
      .txd_i    (txd_i),
      .target_i (target),
      .store_i  (store),
      .stored_o (stored),
      .so_o     (shifted_out)
  );

  wire [71:0] reflected;
  wire        end_pulses;

  ap4202_reflect u_reflect (
      .clk_i      (clk_i),
      .rst_ni     (awake),
      .clear_ni   (clear_n),
      .csb_i      (csb_i),
      .stored_i   (stored),
      .reflect_i  (reflect),
      .latch_i    (latch || cascade),
      .all_off_i  (all_off),
      .reflected_o(reflected),
      .all_off_o  (end_pulses)
  );

  wire       fast;
  wire [8:0] overcurrent;

  synchronizer #(
      .WIDTH(10)
  ) u_pins (
      .clk_i(clk_i),
      .d_i  ({pwmset_i, drset_i ? 9'd0 : overload_i & led_o}),
      .q_o  ({fast, overcurrent})
  );

  wire [8:0] pulse, blocked;

  ap4202_pwm u_pwm (
      .clk_i       (clk_i),
      .rst_ni      (awake),
      .clear_ni    (clear_n),
      .fast_i      (fast),
      .levels_i    (reflected),
      .end_pulses_i(end_pulses),
      .pulse_o     (pulse)
  );

  genvar channel;
  generate
    for (channel = 0; channel < 9; channel = channel + 1) begin : g_protection
      ap4202_overcurrent #(
          .RETRY_CYCLES(RETRY_CYCLES)
      ) u_overcurrent (
          .clk_i        (clk_i),
          .rst_ni       (awake),
          .overcurrent_i(overcurrent[channel]),
          .blocked_o    (blocked[channel])
      );
    end
  endgenerate

  // A pulse and a block can begin, or end, on the same edge. So they meet before a register, not after two.
  reg [8:0] lit_q;

  always @(posedge clk_i or negedge clear_n) begin
    if (!clear_n) lit_q <= 9'd0;
    else lit_q <= pulse & ~blocked;
  end

  // These need no clock, so they still protect a chip whose oscillator has stopped. Nothing races here:
  // SCIEN is a strap, each output follows one register, and the masks are pins with no edge in common.
  assign led_o     = uvlo_i || tsd_i || disabled ? 9'd0 : lit_q;
  assign vdc1_en_o = !tsd_i;

  // VDC1 feeds RxD.
  assign rxd_o     = !tsd_i && (cascade ? shifted_out : read_bit);
  assign rxd_oe_o  = !tsd_i && (cascade || reading);

endmodule

`default_nettype wire
