// The 2.4 MHz reference clock, as a tick, and the four modes of the CLKPWM pin.
`default_nettype none

module an30259_clkpwm #(
    parameter integer CLK_HZ = 12_000_000  // the rate of clk_i
) (
    input  wire clk_i,        // the core's clock
    input  wire rst_ni,       // synchronous, active low
    input  wire ioen_i,       // IOEN: 0 leaves the pin unused
    input  wire clkdir_i,     // CLKDIR: 1 puts the reference out, and 0 takes it in
    input  wire extpwm_i,     // EXTPWM: the pin is a PWM input instead
    input  wire clock_out_i,  // those three bits ask for clock-output mode
    input  wire any_on_i,     // some channel is on; the clock output rests otherwise
    input  wire clkpwm_i,     // the pin's level, already synchronised
    output reg  clkpwm_o,     // the reference, as a square wave
    output wire tick_o,       // one cycle for each of the reference, be it ours or the pin's
    output wire enable_o      // low while the PWM input blanks the LEDs
);

  function automatic integer gcd(input integer a, input integer b);
    integer rest;
    begin
      gcd = a;
      for (rest = b; rest != 0; rest = a % gcd) begin
        a   = gcd;
        gcd = rest;
      end
    end
  endfunction

  // The reference is STEP / MODULUS of the clock. In lowest terms, 12 MHz needs only a 3-bit phase.
  localparam integer ReferenceHz = 2_400_000;
  localparam integer STEP = ReferenceHz / gcd(CLK_HZ, ReferenceHz);
  localparam integer MODULUS = CLK_HZ / gcd(CLK_HZ, ReferenceHz);
  localparam integer WRAP = MODULUS - STEP;
  localparam integer HALF = (MODULUS + 1) / 2;
  localparam integer BITS = $clog2(MODULUS);

  reg [BITS-1:0] phase_q;
  reg clkpwm_q;

  wire internal_tick = phase_q >= WRAP[BITS-1:0];
  wire [BITS-1:0] phase_d = internal_tick ? phase_q - WRAP[BITS-1:0] : phase_q + STEP[BITS-1:0];
  wire clock_input = ioen_i && !extpwm_i && !clkdir_i;

  assign tick_o   = clock_input ? clkpwm_i && !clkpwm_q : internal_tick;
  assign enable_o = !(ioen_i && extpwm_i) || clkpwm_i;

  always @(posedge clk_i) begin
    clkpwm_q <= clkpwm_i;
    phase_q  <= rst_ni ? phase_d : {BITS{1'b0}};
    // Rising only on a tick means that a follower counts exactly the ticks that this chip does.
    if (!rst_ni || !clock_out_i || !any_on_i || phase_d >= HALF[BITS-1:0]) clkpwm_o <= 1'b0;
    else if (internal_tick) clkpwm_o <= 1'b1;
  end

endmodule

`default_nettype wire
