"""The SM8135B's examples, run as its page says."""

import csv
import re
import runpy
import subprocess
import sys
import textwrap

import pytest
from pytest import approx

from ledverif.models.sm8135b import Mode
from ledverif.models.trace import Trace
from ledverif.models.units import MS, US, S, seconds


@pytest.fixture
def examples(project):
    return project / "examples" / "sm8135b"


@pytest.fixture
def page(project):
    return (project / "docs" / "sm8135b.md").read_text(encoding="utf-8")


@pytest.fixture
def replay(ledverif, examples, tmp_path):
    """Gives the currents of `dimming.csv`."""

    def run(*options):
        done = ledverif(
            "replay", examples / "dimming.csv", "--chip", "sm8135b", "--edges", "edges.csv", *options
        )
        assert done.returncode == 0, done.stdout
        points = {}
        for row in csv.DictReader((tmp_path / "edges.csv").read_text().splitlines()):
            points.setdefault(row["channel"], []).append(
                (seconds(float(row["time_s"])), float(row["current_ma"]))
            )
        return {channel: Trace.from_points(0.0, each) for channel, each in points.items()}

    return run


@pytest.mark.parametrize("simulator", ["model", "verilator"])
def test_the_capture_replays_to_its_currents(replay, page, tmp_path, simulator):
    currents = replay("--sim", simulator, "--set", "vin=3.6", "--set", "rset=120k", "--bus-log", "pulses.txt")
    assert list(currents) == ["DIN1", "DIN2", "DIN3", "DIN4"]
    for current in currents.values():
        assert [current.at(ms * MS) for ms in (2, 3, 1000, 2000, 2400, 2550)] == [0, 20, 10, 2.5, 20, 0]
    assert textwrap.indent((tmp_path / "pulses.txt").read_text(), "    ") in page


@pytest.mark.parametrize("simulator", ["model", "verilator", "icarus"])
def test_a_low_supply_is_boosted_and_probed_each_second(replay, simulator):
    currents = replay("--sim", simulator, "--set", "vin=3.2", "--set", "leds=3")
    (sagged, _), (restored, milliamps) = currents["DIN1"].between(600 * MS, 1100 * MS)
    assert sagged == approx(1 * S + 2430 * US, abs=3 * US)
    assert (restored - sagged, milliamps) == (140 * US, 10)
    assert currents["DIN4"] == Trace.constant(0.0)


def test_a_tied_flag_opens_the_loop(replay):
    currents = replay("--sim", "model", "--set", "vin=3.2", "--tie", "LOW_CURRENT=0")
    assert currents["DIN1"].at(100 * MS) < 4


def test_the_python_on_the_page_prints_what_it_says(page, capsys):
    [code] = re.findall(r"```python\n(.*?)```", page, re.DOTALL)
    exec(code, {})
    assert capsys.readouterr().out.split() == re.findall(r"print\(.*# (.*)", code)


def test_the_discharge_is_the_same_on_the_rtl_and_the_model(examples, monkeypatch):
    monkeypatch.syspath_prepend(examples)
    example = runpy.run_path(str(examples / "discharge.py"))
    rtl = example["run_bench"]("sm8135b", example["drain"], clock_phase=0.5)
    model = example["run_model_alone"]()
    assert rtl.pins == model.pins
    probes = [Mode.X1, Mode.X1_5] * 7 + [Mode.X2] + [Mode.X1_5, Mode.X2] * 2
    assert rtl["MODE"].values.tolist() == [Mode.X1_5, Mode.X1, Mode.X1_5, *probes]


def test_the_discharge_prints_its_thresholds_and_draws(examples, tmp_path):
    pytest.importorskip("matplotlib")
    command = [sys.executable, examples / "discharge.py", "--sim", "model", "--plot", tmp_path / "out.png"]
    lines = subprocess.run(command, check=True, capture_output=True, encoding="utf-8").stdout.splitlines()
    assert lines[:2] == ["×1.5 from 3.1 s, at 3.89 V", "×2 from 10.7 s, at 3.13 V"]
    assert (tmp_path / "out.png").read_bytes().startswith(b"\x89PNG")
