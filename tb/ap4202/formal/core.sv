// The whole core's promises, for every order of the edges of its three clocks.

module rxd_is_driven_only_in_an_addressed_read (
    input wire       clk_i, rst_ni, sck_i, csb_i, txd_i, drset_i, pwmset_i, uvlo_i, tsd_i,
    input wire [4:0] a_i,
    input wire [8:0] overload_i
);
  wire rxd_o, rxd_oe_o;
  ap4202 #(.BOOT_CYCLES(4), .RETRY_CYCLES(4)) u_core (.scien_i(1'b1), .led_o(), .vdc1_en_o(), .*);

  (* hierconn *) wire \u_core.awake , \u_core.u_sci.in_frame , \u_core.u_sci.in_data_q ;
  (* hierconn *) wire \u_core.u_sci.addressed_q , \u_core.reading , \u_core.read_bit ;
  (* hierconn *) wire [3:0] \u_core.u_sci.count_q ;
  (* hierconn *) wire [14:0] \u_core.u_sci.command_q ;

  // The frame's first 16 bits, as a logic analyser would see them.
  reg [4:0] bits;
  reg [15:0] command;
  wire idle = csb_i || !\u_core.awake ;
  always @(posedge sck_i or posedge idle)
    if (idle) {bits, command} <= 0;
    else if (bits != 16) {bits, command} <= {bits + 5'd1, command[14:0], txd_i};
  wire addressed = bits == 16 && command[15:13] == 3'b101 && command[11:7] == a_i;

  initial assume (!rst_ni);
  reg begun = 0;
  always @($global_clock) begin
    begun <= 1;
    if (begun) begin
      assume ($stable(a_i));
      assume (!$rose(sck_i) || $stable(csb_i));  // tCSS and tCSH are above zero
      if ($past(rxd_oe_o)) let_go_by_csb : cover (!rxd_oe_o && $rose(csb_i) && !tsd_i);
    end
  end

  always @* begin
    if (rxd_oe_o) only_when_read : assert (!csb_i && addressed && !command[6]);
    else low_otherwise : assert (!rxd_o);

    // The same holds behind the mask of TSD.
    assert (\u_core.reading ? !csb_i && addressed && !command[6] : !\u_core.read_bit );
    assert (bits <= 16 && command >> bits == 0 && \u_core.u_sci.in_frame == (bits != 0));
    if (bits != 0) begin
      assert (\u_core.u_sci.command_q == command[14:0] && \u_core.u_sci.addressed_q == addressed);
      assert (\u_core.u_sci.in_data_q == (bits == 16) && (bits == 16 || \u_core.u_sci.count_q == bits));
    end
  end
endmodule

module shutdown_and_enb_force_every_output_off (
    input wire       clk_i, rst_ni, sck_i, csb_i, txd_i, scien_i, drset_i, pwmset_i, uvlo_i, tsd_i,
    input wire [4:0] a_i,
    input wire [8:0] overload_i
);
  wire [8:0] led_o;
  wire vdc1_en_o, rxd_o, rxd_oe_o;
  ap4202 #(.BOOT_CYCLES(4), .RETRY_CYCLES(4)) u_core (.*);

  // No reset is assumed: this holds from any state at all.
  wire enb = !scien_i && a_i[4], clrb = !scien_i && !a_i[3];
  always @* begin
    if (tsd_i || uvlo_i || enb || clrb || !rst_ni) dark : assert (led_o == 0);
    if (tsd_i) regulator_off : assert (!vdc1_en_o && !rxd_oe_o && !rxd_o);
  end

  reg [8:0] was = 0;
  always @($global_clock) was <= led_o;
  always @* if (&was) begin
    by_heat : cover (tsd_i);
    by_under_voltage : cover (uvlo_i);
    by_enb : cover (enb);
    by_clrb : cover (clrb);
  end
endmodule
