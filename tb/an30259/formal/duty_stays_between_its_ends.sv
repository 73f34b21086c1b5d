// Every register may change on every cycle.
module duty_stays_between_its_ends (
    input wire        clk_i,
    input wire        rst_ni,
    input wire        tick_i,
    input wire        enable_i,
    input wire        on_i,
    input wire        slope_mode_i,
    input wire        short_delay_i,
    input wire [ 7:0] total_time_i,
    input wire [31:0] control_i
);
  wire led_o;
  an30259_channel u_channel (.*);

  (* hierconn *) wire \u_channel.period ;
  (* hierconn *) wire [2:0] \u_channel.state_q ;
  (* hierconn *) wire [6:0] \u_channel.duty_q ;
  wire [6:0] duty = \u_channel.duty_q ;
  wire fading = \u_channel.state_q > 1;

  // The datasheet's tables, and its rule for codes out of order.
  wire [3:0] mid_code = control_i[3:0], max_code = control_i[7:4], min_code = control_i[11:8];
  wire [6:0] top = 8 * max_code + 7;
  wire [6:0] middle = mid_code >= max_code ? top : mid_code == 0 ? 0 : 8 * mid_code + 7;
  wire [6:0] bottom = min_code >= mid_code || min_code >= max_code ? middle : 8 * min_code;

  reg ready = 0;
  reg [6:0] low, high, duty_was;
  always @(posedge clk_i) begin
    ready <= 1;
    if (\u_channel.period ) {low, high, duty_was} <= {bottom, top, duty};
  end

  always @* begin
    if (!ready) assume (!rst_ni);
    else if (fading) begin
      between : assert (low <= duty && duty <= high);
      jumps_only_to_an_end : assert (duty == low || duty == high || 7'(duty - duty_was + 1) <= 2);
      at_the_top : cover (low < duty && duty == high);
      at_the_bottom : cover (low == duty && duty < high && led_o);
    end
  end
endmodule
