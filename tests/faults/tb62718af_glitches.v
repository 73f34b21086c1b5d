// Takes a core through each change that moves several terms of its output gates, and counts glitches.
`timescale 1ps / 1ps

module tb62718af_glitches;
  localparam integer STEP = 100_000;
  reg rst_n = 0, clk = 0, latch = 0, pwmclk = 0, blank = 1, led_test = 0, hot = 0, tsena = 1;
  reg  [ 7:0] data = 0;
  wire [15:0] out;

  tb62718af u_core (
      .rst_ni(rst_n),
      .si_clk_i(1'b0),
      .si_latch_i(1'b0),
      .pi_clk_i(clk),
      .pi_latch_i(latch),
      .pi_sel_i(1'b0),
      .pi_data_i(data),
      .pwmclk_i(pwmclk),
      .blank_i(blank),
      .led_test_i(led_test),
      .tsena_i(tsena),
      .tsd2_i(hot),
      .out_o(out)
  );

  integer edges = 0, glitches = 0, round, n;

  for (genvar output_number = 0; output_number < 16; output_number++) begin : g_watch
    time changed = 0;
    always @(out[output_number]) begin
      if ($time > STEP) edges++;
      if ($time > STEP && $time > changed && $time - changed < STEP / 2) glitches++;
      changed = $time;
    end
  end

  // Greys of 0, 1 and 9 take turns. BLANK falls just before a clock, and then 1 has ended and 9 has not.
  task automatic begin_frame;
    for (n = 0; n < 16; n++) begin
      data = 24'h090100 >> 8 * ((n + round + edges) % 3);
      #STEP clk = 1;
      #STEP clk = 0;
    end
    #STEP latch = 1;
    #STEP latch = 0;
    #STEP blank = 0;
    repeat (3) begin
      #1 pwmclk = 1;
      #STEP pwmclk = 0;
      #STEP;
    end
  endtask

  initial begin
    #1 hot = 1;
    #10_000 hot = 0;
    #STEP rst_n = 1;
    for (round = 0; round < 60; round++) begin
      repeat (2) begin
        begin_frame();
        blank = 1;
      end
      begin_frame();
      led_test = round % 2;
      #STEP hot = round % 3 != 0;
      #STEP hot = 0;
      #STEP tsena = round % 5 != 0;
      #STEP tsena = 1;
      #STEP rst_n = 0;
      #STEP rst_n = 1;
      #STEP blank = 1;
      #STEP led_test = 0;
    end
    $display("%0d edges, %0d glitches", edges, glitches);
    $finish;
  end
endmodule
