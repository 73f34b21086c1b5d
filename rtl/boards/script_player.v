// Plays the script once. Each step holds its levels for one cycle more than its count.
// It ignores start_i meanwhile, which is all the debouncing that a button needs.
`default_nettype none

module script_player #(
    parameter integer WIDTH = 1,  // how many pins the script drives
    parameter integer STEPS = 2   // in the script
) (
    input  wire             clk_i,      // the board's clock
    input  wire             rst_ni,     // synchronous, active low
    input  wire             start_i,    // 1 starts the script
    output reg              playing_o,  // 1 until its last step has ended
    output wire [WIDTH-1:0] levels_o    // the pins' levels, valid while it plays
);

  localparam integer CountBits = 20;
  localparam integer AddressBits = $clog2(STEPS);
  localparam integer LAST = STEPS - 1;

  reg [AddressBits-1:0] address_q;
  reg [CountBits-1:0] held_q;
  wire [CountBits-1:0] count;

  wire step_ends = held_q == count;
  wire goes_on = playing_o && !(step_ends && address_q == LAST[AddressBits-1:0]);
  wire [AddressBits-1:0] address_d = !goes_on ? 0 : step_ends ? address_q + 1'b1 : address_q;

  script_rom #(
      .WIDTH(CountBits + WIDTH),
      .STEPS(STEPS)
  ) u_rom (
      .clk_i    (clk_i),
      .address_i(address_d),
      .step_o   ({count, levels_o})
  );

  always @(posedge clk_i) begin
    playing_o <= rst_ni && (playing_o ? goes_on : start_i);
    address_q <= address_d;
    held_q    <= playing_o && !step_ends ? held_q + 1'b1 : 0;
  end

endmodule

`default_nettype wire
