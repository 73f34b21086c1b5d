"""A toy chip, added to a copy of the package as docs/architecture.md says, with no edit under `flows/`."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

TOY = Path(__file__).with_name("toy")

ATTACHED = """
import cocotb
from cocotb.triggers import Timer

from ledverif.tb.device import attach


@cocotb.test
async def the_toy_lights(dut):
    dut.en.value = 0
    await Timer(1, "us")
    chip = attach("toy", EN=dut.en, LED=dut.led)
    for level in (1, 0, 1):
        dut.en.value = level
        await Timer(1, "us")
        assert dut.led.value == level
    assert chip.currents()["LED"].final == 7.5
"""


@pytest.fixture
def package(project, tmp_path):
    package, no_caches = tmp_path / "site/ledverif", shutil.ignore_patterns("__pycache__")
    shutil.copytree(project / "api", package, ignore=no_caches)
    for folder in ("flows", "models", "rtl", "scoreboards", "tb"):
        shutil.copytree(project / folder, package / folder, ignore=no_caches)
    for folder in ("models", "rtl", "tb"):
        shutil.copytree(TOY / folder, package / folder, dirs_exist_ok=True)
    table = package / "models/chips.py"
    table.write_text(table.read_text().replace("CORES = {", 'CORES = {"toy": "toy",', 1))
    return package


@pytest.fixture
def on_the_toy(package, tmp_path):
    def run(*arguments):
        main = "import sys; from ledverif.flows.cli import main; sys.exit(main())"
        done = subprocess.run(
            [sys.executable, "-c", main, *arguments, "--chip", "toy"],
            cwd=tmp_path,
            env=os.environ | {"PYTHONPATH": str(package.parent)},
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
        )
        return done.returncode, done.stdout

    return run


def test_sim_passes_it_and_fails_it_once_broken(on_the_toy, package):
    status, text = on_the_toy("sim", "--sim", "icarus", "--jobs", "1")
    assert status == 0 and "1 passed" in text, text
    core = package / "rtl/toy/toy.v"
    core.write_text(core.read_text().replace("&& en_i", "&& !en_i"))
    status, text = on_the_toy("sim", "--sim", "icarus", "--jobs", "1")
    assert status == 1 and "LED: expected" in text, text


def test_replay_gives_its_light(on_the_toy, tmp_path):
    (tmp_path / "blink.csv").write_text("time_s,EN\n0,0\n0.001,1\n0.002,0\n0.003,0\n")
    status, text = on_the_toy("replay", "blink.csv", "--sim", "icarus", "--edges", "edges.csv")
    assert status == 0 and "RTL and model agree" in text, text
    rows = [row.split(",") for row in (tmp_path / "edges.csv").read_text().splitlines()[1:]]
    assert [(float(row[0]), float(row[-1])) for row in rows][-2:] == [(0.001, 7.5), (0.002, 0)]


def test_attach_puts_it_on_a_users_wires(package, plain_cocotb):
    assert plain_cocotb("reg en = 0, led = 0;", ATTACHED, package.parent) == (1, 0)


def test_signoff_finds_its_plan_and_coverage(on_the_toy):
    status, text = on_the_toy("signoff", "--only", "plan,functional", "--jobs", "1")
    assert status == 0 and "2/2" in text, text
