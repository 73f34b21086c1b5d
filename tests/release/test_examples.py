"""Release 11440c0's examples, doc snippets and hooks, on today's code. `first/` holds them: never edit it."""

import os
import runpy
import shlex
import shutil
import subprocess
import sys
import textwrap
from pathlib import Path

import pytest
from cocotb_tools.check_results import get_results

from ledverif.flows import bench as benchmark_package
from ledverif.flows.bench.chip import extra_figures
from ledverif.flows.build import build
from ledverif.flows.cli import main
from ledverif.flows.design import design_for
from ledverif.flows.signoff.plan import read_plan
from ledverif.flows.signoff.waivers import read_waivers
from ledverif.flows.simulate import simulate
from ledverif.flows.toolchain.tools import icarus
from ledverif.models.chips import find_chip
from ledverif.models.run import run_model
from ledverif.models.trace import Trace
from ledverif.models.units import MS
from ledverif.scoreboards.checker import Checked, Checker
from ledverif.scoreboards.coverage import Coverage, Point
from ledverif.tb.case import Job

FIRST = Path(__file__).with_name("first")
SNIPPETS = FIRST / "snippets"


@pytest.mark.parametrize(
    ("command", "printed"),
    [
        ("crossfade.py", "red  0.0 mA, blue 10.0 mA"),
        ("discharge.py --plot out.png", "at 3.13 V"),
        ("panel.py --chips 1 --frames 1", "RTL and model agreed on every pin"),
        ("snippets/an30259.py", "10.0 mA, first lit at 0.532 s\n"),
        ("snippets/ap4202.py", "4.0 mA []\n"),
        ("snippets/sm8135b.py", "10.0\nX1_5\n3.6\n"),
    ],
)
def test_a_script_prints_what_it_did(tmp_path, command, printed):
    script, *arguments = command.split()
    copy = shutil.copy(FIRST / script, tmp_path)
    done = subprocess.run([sys.executable, copy, *arguments], cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert printed in done.stdout


@pytest.mark.parametrize(
    ("command", "status"),
    [
        ("replay replay/rainbow.txt --chip an30259c --sim model", 0),
        ("replay an30259/samsung_missed_notification.txt --chip an30259a --sim model", 0),
        ("replay ap4202/sci.csv --chip ap4202 --set riset=50k --sim model", 0),
        ("replay ap4202/cascade.csv --chip ap4202 --tie SCIEN=0 --tie ENB=0 --sim model", 0),
        ("replay sm8135b/dimming.csv --chip sm8135b --set vin=3.6 --set rset=120k --sim model", 0),
        ("replay tb62718af/four_greys.csv --chip tb62718af --tie DCEN=0 --set rext=2.7k --sim model", 0),
        ("check check/board.csv --chip an30259a --pin SCL=0 --pin SDA=1 --pin LED1=2", 0),
        ("check check/board.csv --chip an30259a --pin SCL=0 --pin SDA=1 --pin LED1=2 --pin LED2=3", 1),
    ],
)
def test_a_command_ends_as_it_did(project, monkeypatch, command, status):
    monkeypatch.chdir(project / "examples")
    assert main(command.split()) == status


def test_the_controller_passes_under_its_makefile(tmp_path):
    folder = shutil.copytree(FIRST / "controller", tmp_path / "controller")
    for name, command in (("iverilog", icarus().iverilog), ("vvp", icarus().vvp)):
        (tmp_path / name).write_text(f'#!/bin/sh\nexec {shlex.join(map(str, command))} "$@"\n')
        (tmp_path / name).chmod(0o755)
    path = os.pathsep.join([str(Path(sys.executable).parent), str(tmp_path), os.environ["PATH"]])
    done = subprocess.run(["make", "SIM=icarus"], cwd=folder, env={"PATH": path}, capture_output=True)
    assert done.returncode == 0, done.stdout + done.stderr
    assert get_results(folder / "results.xml") == (3, 0)


def test_chips_are_attached_as_shown(plain_cocotb):
    def snippet(name):
        return textwrap.indent((SNIPPETS / name).read_text(), "    ")

    tests = f"""
import cocotb, pytest
from cocotb.triggers import Timer
from ledverif.tb.device import attach

async def write(dut, *data):
    levels = [(1, 1), (1, 0)]
    for bit in "".join(format(byte, "08b") + "1" for byte in (0x60, *data)) + "0":
        levels += [(0, levels[-1][1]), (0, int(bit)), (1, int(bit))]
    for dut.scl.value, dut.sda.value in [*levels, (1, 1)]:
        await Timer(2, "us")
    await Timer(100, "us")

@cocotb.test
async def a_controller_sets_the_current(dut):
    await Timer(1, "us")
{snippet("attach.py").replace("...", "await write(dut, 0x03, 72); await write(dut, 0x01, 0x01)")}

@cocotb.test
async def a_bit_passes_through_the_near_chip(dut):
    await Timer(1, "us")
{snippet("chain.py")}
    for clocks in range(1, 73):
        for level in (0, 1):
            dut.clk.value = level
            await Timer(1, "us")
        assert dut.link.value == (clocks == 72)
"""
    signals = "reg scl = 1, sda = 1, chip_pulls_sda = 0, clk = 0, latch = 0, data = 1, link = 0;"
    assert plain_cocotb(signals, tests) == (2, 0)


def test_a_test_is_written_and_run_as_shown(tmp_path, monkeypatch):
    (tmp_path / "first_release_tests.py").write_text(f"""
import pytest
from ledverif.models.units import MS
from ledverif.tb.an30259.bench import An30259Bench

{(SNIPPETS / "a_test.py").read_text()}

@test(chips=1, parameters={{}}, clock_scales=(1.1,), clock_phase=0.5, levels={{"ADSEL1": 0}}, long=False)
async def has_its_surroundings(tb):
    await tb.write(0x03, 0x01)
    tb.check()
    assert tb.random and tb.parts == tb.chip.parts and tb.parameters["LONG_STEPS"] == 125
    return tb.dut._name, len(tb.monitors[0].transactions)
""")
    monkeypatch.syspath_prepend(tmp_path)
    import first_release_tests as tests

    cases = [*tests.each_current_step_is_a_tenth_of_a_milliamp.cases, *tests.has_its_surroundings.cases]
    for case in cases:
        program = build(design_for(find_chip("an30259a"), case), "icarus")
        [outcome] = simulate(program, Job("an30259a", [case]), tmp_path / "sim")
        assert not outcome.error
    assert (len(cases), outcome.value) == (3, ("an30259_harness", 1))


def test_coverage_is_sampled_as_shown():
    given = {"Coverage": Coverage, "Point": Point, "Checked": Checked}
    chip = find_chip("ap4202")
    coverage = runpy.run_path(SNIPPETS / "coverage.py", given)["COVERAGE"](chip, chip.setup())
    pins, _ = run_model(chip, {"TSD": Trace.of(0, [MS], [1])}, 2 * MS)
    coverage.sample(Checker(chip, chip.setup()).feed(pins))
    assert [(point, count) for (point, _), count in coverage.hits.items()] == [("fault", 1)]


def test_a_plan_and_waivers_are_read_as_shown():
    plan = read_plan(SNIPPETS / "testplan.toml")
    assert (list(plan.soak), list(plan.proofs)) == (["random_*"], ["sda_is_driven_only_when_addressed"])
    [line], [toggle] = read_waivers(SNIPPETS / "waivers.toml")
    assert line.covers("an30259_clkpwm.v", "  gcd = rest;") and toggle.covers("i2c_target.v", "address_i[3]")


def test_a_cores_module_in_flows_bench_adds_its_figures(tmp_path, monkeypatch):
    (tmp_path / "sm8135b.py").write_text("def measure():\n    return {'mine': 7}\n")
    monkeypatch.setattr(benchmark_package, "__path__", [*benchmark_package.__path__, str(tmp_path)])
    try:
        assert extra_figures(find_chip("sm8135b")) == {"mine": 7}
    finally:
        sys.modules.pop("ledverif.flows.bench.sm8135b", None)
