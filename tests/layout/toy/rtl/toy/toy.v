// The smallest LED driver: one channel, lit while EN is high.
module toy (
    input  wire rst_ni,  // active low
    input  wire en_i,    // lights the LED
    output wire led_o    // 1 while the channel sinks current
);
  assign led_o = rst_ni && en_i;
endmodule
