"""Live devices, under cocotb's own flow and with none of our engine."""

import os
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from cocotb_tools.check_results import get_results
from cocotb_tools.config import lib_entry

from ledverif.flows.bench.attach import measure
from ledverif.flows.toolchain.build import compile_icarus
from ledverif.flows.toolchain.design import Design
from ledverif.flows.toolchain.simulate import cocotb_environment
from ledverif.flows.toolchain.tools import icarus, run_tool
from ledverif.models.chips import find_chip, one_name_per_core

HERE = Path(__file__).parent
UNFORCEABLE = """
import cocotb
from test_status_led import reset, show
from ledverif import attach

@cocotb.test
async def the_net_is_not_forceable(dut):
    await reset(dut)
    attach("an30259a", SCL=dut.scl, SDA=dut.u_controller.sda_i, inout=True)
    await show(dut, 72)
"""


def test_each_chip_works_on_a_users_wires(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(HERE)
    program = compile_icarus(Design("wires", (HERE / "wires.v",)))
    command = [*icarus().vvp, "-m", lib_entry("vpi", "icarus"), program]
    log = run_tool(command, tmp_path, cocotb_environment("wires", "user_bench"))
    assert get_results(tmp_path / "results.xml") == (14, 0), log


def wires_for(chip):
    """A wire for each pin. `<input>_host` drives an input, and the chip's own pull shows on SDA."""
    for pin in chip.outputs:
        yield f"reg [{pin.width - 1}:0] {chip.core}_{pin.name} = 0;"
    for pin in chip.inputs:
        name, pulled = f"{chip.core}_{pin.name}", f" & ~{chip.core}_SDA_OE" * (pin.name == "SDA")
        yield f"reg [{pin.width - 1}:0] {name}_host = 0;"
        yield f"wire [{pin.width - 1}:0] {name} = {name}_host{pulled};"


def test_live_results_are_the_batch_models_on_random_inputs(plain_cocotb):
    signals = "\n".join(line for name in one_name_per_core() for line in wires_for(find_chip(name)))
    ran, failed = plain_cocotb(signals, (HERE / "random_bench.py").read_text(), HERE)
    assert ran >= 16
    assert not failed


def test_the_benchmark_gives_the_rival_the_same_work(tmp_path):
    figures = measure(find_chip("an30259a"), tmp_path, turns=1, longer=1)
    assert {"growth", "time_over_i2c_memory"} <= figures.keys()


@pytest.mark.parametrize("simulator", ["verilator", "icarus"])
def test_the_example_controller_passes_under_an_ordinary_makefile(project, tmp_path, simulator):
    folder = shutil.copytree(project / "examples/controller", tmp_path / "controller")
    for name, command in (("iverilog", icarus().iverilog), ("vvp", icarus().vvp)):
        (tmp_path / name).write_text(f'#!/bin/sh\nexec {shlex.join(map(str, command))} "$@"\n')
        (tmp_path / name).chmod(0o755)
    path = os.pathsep.join([str(Path(sys.executable).parent), str(tmp_path), os.environ["PATH"]])
    environment = {"PATH": path, "HOME": str(tmp_path)}

    def make(*variables):
        command = ["make", f"SIM={simulator}", *variables]
        return subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)

    done = make()
    assert done.returncode == 0, done.stdout + done.stderr
    assert get_results(folder / "results.xml") == (4, 0)

    if simulator == "verilator":  # here, to share the build
        (folder / "unforceable.py").write_text(UNFORCEABLE)
        done = make("COCOTB_TEST_MODULES=unforceable")
        assert done.returncode != 0
        assert "declare that net with /*verilator forceable*/" in done.stdout
