// The thermal shutdown's memory: heat sets it, and TSENA or RESET clears it once the heat has gone.
`default_nettype none

module tb62718af_thermal (
    input wire rst_ni,  // RESET: asynchronous, active low
    input wire tsena_i,  // its rise ends a shutdown
    input wire overheated_i,  // the junction is at the shutdown temperature
    output wire shutdown_o  // 1 keeps every output dark
);
  // An FPGA's flip-flop has one clock and one asynchronous input, so each way out has its own.
  reg awaits_tsena_q, awaits_reset_q;

  always @(posedge tsena_i or posedge overheated_i) begin
    if (overheated_i) awaits_tsena_q <= 1'b1;
    else awaits_tsena_q <= 1'b0;
  end

  always @(posedge rst_ni or posedge overheated_i) begin
    if (overheated_i) awaits_reset_q <= 1'b1;
    else awaits_reset_q <= 1'b0;
  end

  assign shutdown_o = overheated_i || (rst_ni && awaits_tsena_q && awaits_reset_q);
endmodule

`default_nettype wire
