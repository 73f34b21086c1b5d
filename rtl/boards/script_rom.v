// The script, in block RAM. flows/boards/script.py writes the file.
`default_nettype none

// It stays a module in the netlist, so that this text can stand in for RAM cells that have no model.
(* keep_hierarchy *)
module script_rom #(
    parameter integer WIDTH = 1,  // of a step: its count, and then its levels
    parameter integer STEPS = 2   // in the script
) (
    input  wire                     clk_i,      // the board's clock
    input  wire [$clog2(STEPS)-1:0] address_i,  // which step to read
    output reg  [        WIDTH-1:0] step_o      // that step, a cycle later
);

  (* rom_style = "block" *) reg [WIDTH-1:0] steps[0:STEPS-1];

  initial $readmemh("script.hex", steps);

  always @(posedge clk_i) step_o <= steps[address_i];

endmodule

`default_nettype wire
