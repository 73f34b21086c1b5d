"""Inputs on which the AN30259's core and model were once wrong together, or silent."""

import re
from pathlib import Path

import pytest

from ledverif.flows.cli import main

INPUTS = Path(__file__).with_name("inputs")

pytestmark = pytest.mark.parametrize("simulator", ["model", "verilator", "icarus"])


@pytest.fixture
def replay(simulator, tmp_path, capfd):
    """Gives the currents that LED1 took, and the rules of the warnings."""

    def run(file):
        edges = tmp_path / "edges.csv"
        options = ["--chip", "an30259a", "--sim", simulator, "--sample-rate", "exact", "--edges", str(edges)]
        assert main(["replay", str(file), *options]) == 0
        rows = [line.split(",") for line in edges.read_text().splitlines()]
        currents = [float(milliamps) for _, channel, milliamps in rows if channel == "LED1"]
        return currents, re.findall(r"an30259a: (\S+): ", capfd.readouterr().err)

    return run


def test_a_spike_in_the_set_up_time_loses_no_write(replay):
    currents, rules = replay(INPUTS / "an30259_spike.csv")
    assert currents[-1] > 0
    assert replay(INPUTS / "an30259_no_spike.csv") == (currents, rules)


def test_duty_codes_out_of_order_warn(replay):
    assert replay(INPUTS / "an30259_inverted_codes.txt")[1] == ["duty-order"]


def test_narrow_pulses_on_the_pwm_input_warn(replay):
    assert replay(INPUTS / "an30259_narrow_pwm.csv")[1] == ["WPWM"]


def test_a_channel_with_no_clock_warns(replay, simulator, tmp_path):
    script = INPUTS / "an30259_no_clock.txt"
    if simulator == "icarus":  # Half a second would take it too long.
        text, script = script.read_text().replace("sleep 0.5", "sleep 0.021"), tmp_path / script.name
        script.write_text(text)
    assert replay(script) == ([0], ["no-clock"])
