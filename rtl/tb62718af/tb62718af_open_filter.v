// Pulse cancellation: the alarm needs a fault that lasts three rises of PWMCLK, and ends with the fault.
`default_nettype none

module tb62718af_open_filter (
    input  wire pwmclk_i,  // its rises are counted
    input  wire fault_i,   // some lit output is open; low clears the count at once
    output wire alarm_o    // the fault has lasted
);
  reg [2:0] seen_q;

  always @(posedge pwmclk_i or negedge fault_i) begin
    if (!fault_i) seen_q <= 3'd0;
    else seen_q <= {seen_q[1:0], 1'b1};
  end

  assign alarm_o = seen_q[2];
endmodule

`default_nettype wire
