"""No pad glitches: each core, each socket around it, and each board top around that."""

import pytest

from ledverif.flows.boards.gating import read_gates
from ledverif.flows.boards.glitches import declared_gates, find_glitches
from ledverif.flows.boards.target import select_targets
from ledverif.flows.toolchain.design import core_sources
from ledverif.models.chips import find_chip, one_name_per_core

TARGETS = select_targets()
ONE_A_CORE = list({target.chip.core: target for target in TARGETS}.values())


def board_gates(target):
    boxes = [f"{target.chip.core}_socket", "script_rom"]
    return read_gates(target.board.top, target.sources, target.parameters(2), target.defines, boxes)


@pytest.mark.parametrize("name", one_name_per_core())
def test_no_output_of_a_core_can_glitch(name):
    core = find_chip(name).core
    assert find_glitches(read_gates(core, core_sources(core), {}), declared_gates(core)) == []


def test_nor_can_the_ap4202s_with_so_on_the_fall_as_on_a_board():
    gates = read_gates("ap4202", core_sources("ap4202"), {"SO_ON_FALL": 1})
    assert find_glitches(gates, declared_gates("ap4202")) == []


@pytest.mark.parametrize("target", ONE_A_CORE, ids=lambda target: target.chip.core)
def test_a_socket_gates_nothing(target):
    core = target.chip.core
    assert find_glitches(read_gates(f"{core}_socket", target.sources, {}, target.defines, [core]), []) == []


@pytest.mark.parametrize("target", TARGETS, ids=str)
def test_a_board_top_gates_only_what_is_declared(target):
    gates = board_gates(target)
    assert find_glitches(gates, declared_gates("boards")) == []
    assert [net for port, net in gates.outputs() if port == "high_o"] == ["1"] * len(target.board.held_high)


def test_each_kind_of_glitch_is_found(tmp_path):
    source = tmp_path / "faulty.v"
    source.write_text("""
      module faulty(input clk, armed, input [2:0] d, output clean, decoded, cleared, gated, sum);
        reg [2:0] code_q;
        reg started_q, ended_q;
        always @(posedge clk) code_q <= d;
        always @(posedge clk or negedge armed)
          if (!armed) {started_q, ended_q} <= 0; else {started_q, ended_q} <= d;
        assign clean = !code_q[0];
        assign decoded = code_q == 3'd2;
        assign cleared = started_q && !ended_q;
        assign gated = clk && code_q[1];
        wire [2:0] total = code_q + d;
        assign sum = total[2];
      endmodule
    """)
    excuse = {"cause": "*", "inputs": ["started_q", "ended_q"], "why": "none can excuse a reset"}
    declared = [
        {"outputs": ["cleared"], "inputs": ["started_q", "ended_q"], "why": "a pulse", "race": [excuse]},
        {"outputs": ["gated"], "inputs": ["clk", "code_q"], "why": "a clock"},
        {"outputs": ["clean"], "inputs": ["code_q"], "why": "it once was gated"},
    ]
    assert find_glitches(read_gates("faulty", [source], {}), declared) == [
        "decoded: it is gated by code_q, which no declaration allows",
        "decoded: code_q race at a rise of clk",
        "cleared: a fall of armed drives ended_q, started_q against each other",
        "gated: clk, code_q race at a rise of clk",
        "sum: it comes through a $add cell",
        "clean: more is declared than the netlist has",
    ]
