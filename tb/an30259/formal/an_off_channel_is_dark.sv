module an_off_channel_is_dark (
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

  reg ready = 0, was_allowed, was_lit, ticked;
  always @(posedge clk_i) begin
    ready <= 1;
    was_allowed <= rst_ni && on_i && enable_i;
    was_lit <= led_o;
    ticked <= rst_ni && on_i && (ticked || tick_i);
  end

  (* hierconn *) wire [2:0] \u_channel.state_q ;
  (* hierconn *) wire [6:0] \u_channel.duty_q ;
  always @* begin
    if (!ready) assume (!rst_ni);
    else begin
      dark : assert (was_allowed || !led_o);
      dark_until_a_tick : assert (ticked || {led_o, \u_channel.state_q , \u_channel.duty_q } == 0);
      put_out : cover (was_lit && !was_allowed && ticked);
    end
  end
endmodule
