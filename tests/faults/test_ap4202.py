"""Inputs on which the AP4202's core and model were once wrong together, or silent."""

import re
from pathlib import Path

import pytest

from ledverif import Frame
from ledverif.flows.cli import main

INPUTS = Path(__file__).with_name("inputs")

pytestmark = pytest.mark.parametrize("simulator", ["model", "verilator", "icarus"])


@pytest.fixture
def replay(simulator, capfd):
    """Gives the rules of the warnings."""

    def run(file, *flags):
        options = ["--chip", "ap4202", "--sim", simulator, "--sample-rate", "exact", *map(str, flags)]
        assert main(["replay", str(file), *options]) == 0
        return re.findall(r"ap4202\S*: (\S+): ", capfd.readouterr().err)

    return run


@pytest.fixture
def write_and_read(tmp_path):
    """A file that sets every level to 5Ah, and reads them back."""
    rows = [(1, 0, 0)]
    for frame in (Frame.write(31, [0x5A] * 9), Frame.read(31)):
        rows += [(0, sck, bit) for bit in frame.bits() for sck in (0, 1)] + [(1, 0, 0)]
    lines = [f"{micros}e-6,{csb},{sck},{txd}\n" for micros, (csb, sck, txd) in enumerate(rows)]
    (tmp_path / "sci.csv").write_text("".join(["Time [s],CSB,SCK,TxD\n", *lines]))
    return tmp_path / "sci.csv"


def test_a_write_just_after_a_supply_dip_warns(replay):
    assert replay(INPUTS / "ap4202_supply_dip.csv") == ["too-early"]


def test_an_overheated_chip_answers_no_read(replay, write_and_read, tmp_path):
    log = tmp_path / "bus.txt"
    for tsd, level in ((0, "0x5a"), (1, "0x00")):
        replay(write_and_read, "--tie", f"TSD={tsd}", "--bus-log", log)
        assert f"read all {' '.join([level] * 9)}" in log.read_text()


def test_the_open_drain_limit_holds_only_in_that_mode(replay, write_and_read):
    assert replay(write_and_read, "--set", "vled=24") == []
    assert replay(write_and_read, "--set", "vled=24", "--tie", "DRSET=0") == ["open-drain-current"]


def test_an_led_supply_over_24_v_warns(replay, write_and_read):
    assert replay(write_and_read, "--set", "vled=24.1") == ["vled"]
