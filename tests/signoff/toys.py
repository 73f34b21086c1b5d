"""Cores of a few lines, whose behaviour is plain to see."""

from ledverif.flows.signoff.signoff import Settings, Signoff
from ledverif.models.chips import find_chip

COUNTER = """
module counter #(parameter TOP = 5) (input clk_i, rst_ni, go_i, output done_o, output reg late_o);
  reg [3:0] count_q;
  always @(posedge clk_i RESET)
    if (!rst_ni) count_q <= 0;
    else if (go_i) count_q <= count_q == TOP ? 0 : count_q + 1;
  assign done_o = count_q == TOP - 1;
  always @(EDGE clk_i) late_o <= done_o;
endmodule
"""
ONE_CLOCK = COUNTER.replace("RESET", "").replace("EDGE", "posedge")
TWO_EDGES = COUNTER.replace("RESET", "or negedge rst_ni").replace("EDGE", "negedge")


def toy(folder, rtl):
    (folder / "counter.v").write_text(rtl)
    return Signoff(find_chip("sm8135b"), Settings(), folder, (folder / "counter.v",), [])
