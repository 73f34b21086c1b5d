module a_timer_never_wraps (
    input wire clk_i,
    input wire clear_i,
    input wire period_i,
    input wire restart_i
);
  wire [3:0] steps_o;
  an30259_timer #(.STEP_PERIODS(2)) u_timer (.*);

  reg ready = 0, running = 0;
  reg [3:0] steps_was;
  always @(posedge clk_i) begin
    ready <= 1;
    running <= ready && !clear_i && !(period_i && restart_i);
    steps_was <= steps_o;
  end

  always @* begin
    if (!ready) assume (clear_i);
    if (running) begin
      never_back : assert (steps_o >= steps_was);
      at_the_top : cover (steps_was == 15);
    end
  end
endmodule
