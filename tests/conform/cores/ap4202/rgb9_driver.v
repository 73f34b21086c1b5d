// A nine-channel LED driver after the AP4202 datasheet, synchronous to one 100 MHz clock.
// It was written to test `ledverif conform`, and has run only in simulation. wiring.toml gives each
// port's pin. The reset is synchronous, needs four clocks, and its release is the end of t1.
//
// Where the datasheet is open:
//   - 1010 and 0010 are both the normal command. Other codes, and surplus bits, are ignored.
//   - A normal write shows only the channels that it names. New levels act in mid-period.
//   - Reads give the stored levels. Line address 1101 takes one byte; it and 1100 get no reply.
//   - SO follows the rise of CLK. CLK is ignored while LAT is high.
//   - Under-voltage and overheating keep the levels, and stop both interfaces while they last.
//   - A PWM period that starts lit and has no trip clears the count of over-current trips.
//
// Inside, the nine lanes run from 8 down to 0 as R2 G2 B2 R1 G1 B1 R0 G0 B0.
module rgb9_driver (
    input  wire       clk_100m,
    input  wire       por_n,
    input  wire       csb_lat,
    input  wire       sck_clk,
    input  wire       txd_si,
    output wire       rxd_so,
    input  wire       a0,
    input  wire       a1,
    input  wire       a2,
    input  wire       a3_clrb,
    input  wire       a4_enb,
    input  wire       scien,
    input  wire       drset,
    input  wire       pwmset,
    input  wire       vin_low,
    input  wire       too_hot,
    input  wire [2:0] overload_red,
    input  wire [2:0] overload_green,
    input  wire [2:0] overload_blue,
    output wire       vdc1_on,
    output wire [2:0] gate_red,
    output wire [2:0] gate_green,
    output wire [2:0] gate_blue
);
  wire [8:0] overload_pins;
  wire [8:0] gates;

  genvar set;
  generate
    for (set = 0; set < 3; set = set + 1) begin : g_set
      assign overload_pins[3*set+:3] = {overload_red[set], overload_green[set], overload_blue[set]};
      assign {gate_red[set], gate_green[set], gate_blue[set]} = gates[3*set+:3];
    end
  endgenerate

  // All inputs cross through the same two stages, so data stays aligned with its clock.
  wire [ 4:0] address_pins = {a4_enb, a3_clrb, a2, a1, a0};
  wire [ 7:0] control_pins = {csb_lat, sck_clk, txd_si, scien, drset, pwmset, vin_low, too_hot};
  wire [21:0] pins = {overload_pins, address_pins, control_pins};
  reg [21:0] sampled, settled;

  always @(posedge clk_100m) begin
    sampled <= pins;
    settled <= sampled;
  end

  wire [8:0] overload;
  wire [4:0] address;
  wire strobe, sck, data_in, sci_mode, fixed_current, fast_pwm, undervoltage, overheated;
  assign {overload, address} = settled[21:8];
  assign {strobe, sck, data_in, sci_mode, fixed_current, fast_pwm, undervoltage, overheated} = settled[7:0];

  wire halted = undervoltage || overheated;
  wire blanked = !sci_mode && address[4];
  wire [71:0] levels;
  wire data_out, driving;

  rgb9_serial serial (
      .clk     (clk_100m),
      .rst_n   (por_n),
      .halted  (halted),
      .sci_mode(sci_mode),
      .address (address),
      .strobe  (strobe),
      .sck     (sck),
      .data_in (data_in),
      .data_out(data_out),
      .driving (driving),
      .levels  (levels)
  );

  rgb9_dimmer dimmer (
      .clk       (clk_100m),
      .rst_n     (por_n),
      .fast      (fast_pwm),
      .dark      (halted || blanked),
      .open_drain(!fixed_current),
      .levels    (levels),
      .overload  (overload),
      .gates     (gates)
  );

  assign vdc1_on = !overheated;
  assign rxd_so  = (driving && vdc1_on) ? data_out : 1'bz;
endmodule
