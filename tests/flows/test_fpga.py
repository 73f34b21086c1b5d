"""Bitstreams, the board tops from power-on, and netlists."""

import json
import os
import shutil
from dataclasses import replace
from pathlib import Path

import pytest

from ledverif.flows.boards.constraints import lpf, pcf
from ledverif.flows.boards.first_light import write_first_light
from ledverif.flows.boards.script import compile_script
from ledverif.flows.boards.simulation import gate_design, rtl_design, simulate_board
from ledverif.flows.boards.target import select_targets
from ledverif.flows.cli import main
from ledverif.flows.toolchain.design import core_sources
from ledverif.flows.toolchain.size import HX1K_CELLS, core_size
from ledverif.flows.toolchain.synthesis import ICE40, synthesize
from ledverif.flows.toolchain.tools import BuildError
from ledverif.models.chips import find_chip, one_name_per_core
from ledverif.scoreboards.checker import MismatchError
from ledverif.scoreboards.fmax import ClockNet, judge
from ledverif.tb.sm8135b import fpga

SMALLEST = ["--chip", "sm8135b", "--board", "icebreaker"]
ARTIFACTS = Path("build/fpga/sm8135b-icebreaker")


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def with_clocks(monkeypatch, **clocks):
    monkeypatch.setattr(fpga, "SOCKET", replace(fpga.SOCKET, clocks=clocks))


def test_a_bitstream_comes_with_its_pinout_and_a_waveform_that_check_accepts(capsys):
    assert main(["fpga", *SMALLEST]) == 0
    assert "timing met" in capsys.readouterr().out
    assert b"\x7e\xaa\x99\x7e" in (ARTIFACTS / "bitstream.bin").read_bytes()[:64]  # the iCE40's sync word
    assert "P1A1   EN         input, needs 100 kΩ to ground" in (ARTIFACTS / "pinout.txt").read_text()
    report = json.loads((ARTIFACTS / "report.json").read_text())
    assert report["needed_mhz"] == {"board": 12, "clk_i": 1.25}
    assert all(report["reached_mhz"][clock] > mhz for clock, mhz in report["needed_mhz"].items())
    assert main(["check", str(ARTIFACTS / "expected.csv"), "--chip", "sm8135b"]) == 0


def test_a_clock_that_misses_its_rate_leaves_no_bitstream(monkeypatch, capsys):
    ARTIFACTS.mkdir(parents=True)
    (ARTIFACTS / "bitstream.bin").write_text("an older one")
    with_clocks(monkeypatch, clk_i=500)
    assert main(["fpga", *SMALLEST]) == 1
    assert "and needs 500" in capsys.readouterr().out
    assert not (ARTIFACTS / "bitstream.bin").exists()


def test_a_clock_with_no_constraint_fails_the_build(monkeypatch, capsys):
    with_clocks(monkeypatch)
    assert main(["fpga", *SMALLEST]) == 2
    assert "is a clock, but its socket gives it no rate" in capsys.readouterr().err


def test_a_latch_fails_the_build(tmp_path):
    source = tmp_path / "latch.v"
    source.write_text("module latch(input g, d, output reg q); always @* if (g) q = d; endmodule\n")
    with pytest.raises(BuildError, match=r"(?i)latch inferred"):
        synthesize(ICE40, "latch", [source], {})


@pytest.mark.parametrize(
    ("net", "constraint", "crossing", "fault"),
    [
        ("clk_i$SB_IO_IN_$glb_clk", 12, 39, None),
        ("clk_i$SB_IO_IN_$glb_clk", 1000, 39, "timed without its constraint"),
        ("other", 12, 39, "the board's clock was not timed"),
        ("clk_i", 12, 41, "takes 41.0 ns, of 40 at most"),
    ],
)
def test_the_timing_report_is_held_to_the_constraints(net, constraint, crossing, fault):
    report = {
        "fmax": {net: {"constraint": constraint, "achieved": 2000}},
        "critical_paths": [{"from": "posedge a", "to": "posedge b", "path": [{"delay": crossing}]}],
    }
    faults = judge([ClockNet("board", 12, ("clk_i",))], report).faults
    assert fault in "\n".join(faults) if fault else not faults


def test_pins_are_pulled_to_their_idle_levels():
    icebreaker, ulx3s = select_targets("ap4202")
    assert "set_io header_io[0] 4\nset_io -pullup yes header_io[1] 2\n" in pcf(icebreaker)
    assert 'PORT "header_io[0]" IO_TYPE=LVCMOS33 DRIVE=4 PULLMODE=DOWN' in lpf(ulx3s)
    assert 'PORT "header_io[1]" IO_TYPE=LVCMOS33 DRIVE=4 PULLMODE=UP' in lpf(ulx3s)


def test_the_ulx3s_holds_wifi_gpio0_high_on_both_revisions():
    [target] = select_targets("sm8135b", "ulx3s")
    assert 'LOCATE COMP "high_o[0]" SITE "L2";' in lpf(target)
    assert 'LOCATE COMP "high_o[1]" SITE "F1";' in lpf(target)


@pytest.mark.parametrize("chip", one_name_per_core())
def test_each_core_fits_an_hx1k(chip):
    size = core_size(find_chip(chip))
    assert 0 < max(size.luts, size.flip_flops) <= size.logic_cells <= HX1K_CELLS


@pytest.mark.parametrize("target", select_targets(), ids=str)
def test_each_board_top_runs_from_power_on_through_first_light(target):
    script = compile_script(target, write_first_light(target))
    expected = simulate_board(target, script, rtl_design(target, script))
    lamp, end = expected.lamps[target.lamps[0]], expected.pads.end
    glances = {round(lamp.mean(end * n // 50, end * (n + 1) // 50), 3) for n in range(50)}
    assert len(glances) > 10, "it is a fade"


def test_a_boards_netlist_runs_through_first_light():
    [target] = select_targets("sm8135b", "icebreaker")
    script = compile_script(target, write_first_light(target))
    assert len(simulate_board(target, script, gate_design(target, script)).pads["LEVEL0"]) > 100


@pytest.mark.parametrize(
    ("file", "right", "wrong", "report"),
    [
        ("bringup.v", "drive[n] ? level[n] : 1'bz", "drive[n] ? level[n] : 1'b1", "pad DIN"),
        ("dimmer.v", "lit_o <= lit_i && due", "lit_o <= lit_i", r"LED 0 \(DIN1\) was lit for"),
    ],
    ids=["a pad that is not open drain", "an LED that ignores the current"],
)
def test_a_broken_board_is_caught(tmp_path, file, right, wrong, report):
    [target] = select_targets("sm8135b", "icebreaker")
    script = compile_script(target, write_first_light(target))
    design = rtl_design(target, script)
    original = next(source for source in design.sources if source.name == file)
    (tmp_path / file).write_text(original.read_text().replace(right, wrong))
    sources = tuple(tmp_path / file if source is original else source for source in design.sources)
    with pytest.raises(MismatchError, match=report):
        simulate_board(target, script, replace(design, sources=sources))


def test_the_suite_passes_on_a_netlist(ledverif):
    done = ledverif("sim", "--chip", "tb62718af", "--gates", "--sim", "all", "-k", "reset", "--jobs", 1)
    assert done.returncode == 0, done.stdout


def test_the_netlist_catches_what_only_synthesis_sees(ledverif, tmp_path):
    (tmp_path / "rtl").mkdir()
    for source in core_sources("sm8135b"):
        shutil.copy(source, tmp_path / "rtl")
    top, line = tmp_path / "rtl/sm8135b.v", "DimmestLevel = 4'd13;"
    top.write_text(top.read_text().replace(line, "DimmestLevel = `ifdef SYNTHESIS 4'd12 `else 4'd13 `endif;"))
    command = ["sim", "--chip", "sm8135b", "--rtl", "rtl", "-k", "table_1", "--jobs", 1]
    assert ledverif(*command).returncode == 0
    done = ledverif(*command, "--gates")
    assert done.returncode == 1
    assert "SINK: expected" in done.stdout


def test_flash_says_how_to_get_the_loader(monkeypatch, capsys):
    monkeypatch.setenv("PATH", "")
    assert main(["flash", *SMALLEST]) == 2
    assert "install openfpgaloader" in capsys.readouterr().err


@pytest.mark.parametrize(("status", "ours"), [(0, 0), (1, 2)])
def test_flash_hands_the_bitstream_to_the_loader(tmp_path, monkeypatch, status, ours):
    loader = tmp_path / "openFPGALoader"
    loader.write_text(f'#!/bin/sh\necho "$1 $2" > options && cp "$3" loaded && exit {status}\n')
    loader.chmod(0o755)
    monkeypatch.setenv("PATH", f"{tmp_path}{os.pathsep}{os.environ['PATH']}")
    assert main(["flash", *SMALLEST]) == ours
    assert Path("options").read_text() == "--board ice40_generic\n"
    assert Path("loaded").read_bytes() == (ARTIFACTS / "bitstream.bin").read_bytes()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--chip tb62718af --board icebreaker", "tb62718af has 50 pins, and icebreaker room for 16"),
        ("--board arty", "unknown board 'arty'"),
        ("--script long.txt", "--script needs --chip"),
        ("--chip an30259a --script long.txt", "long.txt: the script takes"),
        ("--chip an30259a --script bad.txt", "bad.txt"),
    ],
)
def test_bad_input_builds_nothing(capsys, arguments, message):
    Path("long.txt").write_text("w20@0x30 0x81 0x55=\n" * 50)
    Path("bad.txt").write_text("w2@0x30 1\n")
    assert main(["fpga", *arguments.split()]) == 2
    assert message in capsys.readouterr().err
    assert not Path("build").exists()
