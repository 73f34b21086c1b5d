// Promises of single blocks, whose inputs are left free.

// The bound on which the crossing's safety rests. Only one rise of CSB to a cycle is assumed, and
// the stored levels may change at any of them.
module a_command_has_crossed_after_two_edges (
    input wire        clk_i, csb_i, latch_i, all_off_i,
    input wire [71:0] stored_i,
    input wire [ 8:0] reflect_i
);
  wire [71:0] reflected_o;
  ap4202_reflect u_dut (.rst_ni(1'b1), .clear_ni(1'b1), .all_off_o(), .*);

  (* hierconn *) wire \u_dut.commands_q ;
  (* hierconn *) wire [1:0] \u_dut.latches_q ;
  (* hierconn *) wire [2:0] \u_dut.sampled_q , \u_dut.settled_q , \u_dut.seen_q ;
  wire [2:0] sent = {\u_dut.commands_q , \u_dut.latches_q };
  wire [2:0] sampled = \u_dut.sampled_q , settled = \u_dut.settled_q , seen = \u_dut.seen_q ;

  reg clk_was = 1, csb_was = 1, latch_was, latched_was = 0, begun = 0;
  reg [1:0] edges_was = 2;
  reg [71:0] stored_was, reflected_was;
  wire ended = csb_i && !csb_was;
  wire [1:0] edges = ended ? 0 : edges_was + (clk_i && !clk_was && edges_was != 2);
  wire latched = ended ? latch_was : latched_was;

  always @($global_clock) begin
    {clk_was, csb_was, latch_was, latched_was, begun} <= {clk_i, csb_i, latch_i, latched, 1'b1};
    {edges_was, stored_was, reflected_was} <= {edges, stored_i, reflected_o};
  end

  always @* begin
    if (!begun) assume (sampled == sent && settled == sent && seen == sent);
    if (ended) assume (edges_was != 0);
    else assume (stored_i == stored_was);

    if (begun && edges_was == 2) nothing_is_read_later : assert (reflected_o == reflected_was);
    if (edges == 2 && latched) no_latch_is_lost : assert (reflected_o == stored_i);
    taken_on_the_second_edge : cover (begun && edges == 2 && latched && reflected_o != reflected_was);
    latch_behind_a_write : cover (ended && latched && sampled[2] != seen[2]);

    assert (edges <= 2 && (clk_i || settled == sampled));
    if (edges >= 1) assert (sampled == sent);
    if (edges == 2) assert (settled == sent && seen == sent);
    if (latched) assert (edges == 2 || sent[1:0] != (edges == 0 ? sampled[1:0] : seen[1:0]));
  end
endmodule

module a_pulse_lasts_exactly_its_level (
    input wire        clk_i, rst_ni, fast_i,
    input wire [71:0] levels_i
);
  wire [8:0] pulse_o;
  ap4202_pwm u_dut (.clear_ni(rst_ni), .end_pulses_i(1'b0), .*);

  reg [8:0] pulse;
  always @(posedge clk_i or negedge rst_ni)
    if (!rst_ni) pulse <= 0;
    else pulse <= pulse_o;

  (* hierconn *) wire \u_dut.fast_q ;
  (* hierconn *) wire [1:0] \u_dut.wait_q ;
  (* hierconn *) wire [7:0] \u_dut.step_q ;
  (* hierconn *) wire [8:0] \u_dut.pulse_q ;
  (* hierconn *) wire [71:0] \u_dut.levels_q ;

  // The datasheet's arithmetic, in cycles.
  reg running, fast;
  reg [9:0] cycle;
  reg [71:0] levels;
  function [9:0] cycles(input [7:0] steps);
    cycles = 10'd2 * steps + (fast ? 10'd0 : steps);
  endfunction

  always @(posedge clk_i or negedge rst_ni)
    if (!rst_ni) running <= 0;
    else running <= 1;
  always @(posedge clk_i)
    if (running && cycle + 1 != cycles(255)) cycle <= cycle + 1;
    else {cycle, fast, levels} <= {10'd0, fast_i, levels_i};

  initial assume (!rst_ni);
  integer channel;
  always @* begin
    for (channel = 0; channel < 9; channel = channel + 1)
      assert (pulse[channel] == (running && cycle < cycles(levels[8*channel+:8])));
    one_ends_before_another : cover (running && cycle == 6 && levels[7:0] == 2 && pulse[1:0] == 2'b10);

    assert (\u_dut.pulse_q == pulse);
    if (!running) assert (\u_dut.wait_q == 0 && \u_dut.step_q == 255);
    else begin
      assert (\u_dut.fast_q == fast && \u_dut.levels_q == levels && \u_dut.wait_q < cycles(1));
      assert (\u_dut.step_q != 0 && cycle + \u_dut.wait_q + 1 == cycles(\u_dut.step_q ));
    end
  end
endmodule

module a_block_lasts_one_retry_time_or_until_reset (
    input wire clk_i, rst_ni, overcurrent_i
);
  localparam Retry = 5;
  wire blocked_o;
  ap4202_overcurrent #(.RETRY_CYCLES(Retry)) u_dut (.*);

  reg blocked;
  always @(posedge clk_i or negedge rst_ni)
    if (!rst_ni) blocked <= 0;
    else blocked <= blocked_o;

  (* hierconn *) wire \u_dut.blocked_q ;
  (* hierconn *) wire [1:0] \u_dut.trips_q ;
  (* hierconn *) wire [2:0] \u_dut.timer_q ;

  reg [2:0] age, trips;  // cycles since the last trip, and all trips so far; both stop at 7
  reg tripped;
  always @(posedge clk_i or negedge rst_ni)
    if (!rst_ni) {age, trips, tripped} <= 0;
    else if (overcurrent_i && !blocked) {age, trips, tripped} <= {3'd0, trips + (trips != 7), 1'b1};
    else age <= age + (age != 7);

  reg latched_was = 0;
  wire latched = blocked && age >= Retry;
  always @(posedge clk_i) latched_was <= latched;

  initial assume (!rst_ni);
  always @* begin
    if (tripped && age < Retry) no_early_retry : assert (blocked);
    if (latched) three_retries_first : assert (trips >= 4);
    if (latched_was && rst_ni) stays_latched : assert (latched);
    latches : cover (latched_was && latched);
    recovers : cover (tripped && \u_dut.trips_q == 0 && !blocked);

    assert (\u_dut.blocked_q == blocked);
    assert (tripped == (trips != 0) && \u_dut.trips_q <= trips);
    if (blocked && \u_dut.trips_q == 0) assert (trips >= 4 && \u_dut.timer_q == 0);
    if (blocked && \u_dut.trips_q != 0) assert (\u_dut.timer_q == age && age < Retry);
  end
endmodule
