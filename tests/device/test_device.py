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

from ledverif.flows.toolchain.build import compile_icarus
from ledverif.flows.toolchain.design import Design
from ledverif.flows.toolchain.simulate import cocotb_environment
from ledverif.flows.toolchain.tools import icarus, run_tool

HERE = Path(__file__).parent


def test_each_chip_works_on_a_users_wires(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(HERE)
    program = compile_icarus(Design("wires", (HERE / "wires.v",)))
    command = [*icarus().vvp, "-m", lib_entry("vpi", "icarus"), program]
    log = run_tool(command, tmp_path, cocotb_environment("wires", "user_bench"))
    assert get_results(tmp_path / "results.xml") == (6, 0), log


@pytest.mark.parametrize("simulator", ["verilator", "icarus"])
def test_the_example_controller_passes_under_an_ordinary_makefile(project, tmp_path, simulator):
    folder = shutil.copytree(project / "examples/controller", tmp_path / "controller")
    for name, command in (("iverilog", icarus().iverilog), ("vvp", icarus().vvp)):
        (tmp_path / name).write_text(f'#!/bin/sh\nexec {shlex.join(map(str, command))} "$@"\n')
        (tmp_path / name).chmod(0o755)
    path = os.pathsep.join([str(Path(sys.executable).parent), str(tmp_path), os.environ["PATH"]])
    environment = {"PATH": path, "HOME": str(tmp_path)}
    done = subprocess.run(
        ["make", f"SIM={simulator}"], cwd=folder, env=environment, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stdout + done.stderr
    assert get_results(folder / "results.xml") == (3, 0)
