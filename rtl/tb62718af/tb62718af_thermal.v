// The thermal shutdown's memory: heat sets it, and TSENA or RESET clears it once the heat has gone.
`default_nettype none

module tb62718af_thermal (
    input wire rst_ni,  // RESET: asynchronous, active low
    input wire tsena_i,  // its rise ends a shutdown
    input wire overheated_i,  // the junction is at the shutdown temperature
    output wire hides_pulses_o,  // 1 from the heat to the rise of TSENA or RESET
    output wire hides_test_o  // the same, but RESET ends it by being low
);
  // An FPGA's flip-flop has one clock and one asynchronous input, so each way out has its own.
  reg awaits_tsena_q, awaits_reset_q, awaits_reset_fall_q;

  always @(posedge tsena_i or posedge overheated_i) begin
    if (overheated_i) awaits_tsena_q <= 1'b1;
    else awaits_tsena_q <= 1'b0;
  end

  always @(posedge rst_ni or posedge overheated_i) begin
    if (overheated_i) awaits_reset_q <= 1'b1;
    else awaits_reset_q <= 1'b0;
  end

  always @(negedge rst_ni or posedge overheated_i) begin
    if (overheated_i) awaits_reset_fall_q <= 1'b1;
    else awaits_reset_fall_q <= 1'b0;
  end

  // RESET ends the pulses as it falls. They stay hidden until it rises, so that they cannot flash in between.
  assign hides_pulses_o = overheated_i || (awaits_tsena_q && awaits_reset_q);
  // awaits_reset_fall_q is already low as RESET rises, so rst_ni does not race awaits_reset_q.
  assign hides_test_o   = overheated_i || (rst_ni && awaits_reset_fall_q && hides_pulses_o);
endmodule

`default_nettype wire
