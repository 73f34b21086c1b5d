"""Each of the AN30259's latencies, declared for a core that really has it."""

import shutil

import pytest

from ledverif.flows.cli import main
from ledverif.flows.toolchain.design import core_sources

DEEPER = {
    "  wire [1:0] adsel;": """  wire [1:0] adsel;
  wire early_write;
  wire [2:0] early_led;
  reg write_q;
  reg [1:0] bus_q;
  reg [2:0] pins_q, led_q;
  assign led_o = led_q;
  always @(posedge clk_i) begin
    {bus_q, pins_q} <= {scl_i, sda_i, adsel_i, clkpwm_i};
    {write_q, led_q} <= rst_ni ? {early_write, early_led} : 4'd0;
  end""",
    "(scl_i)": "(bus_q[1])",
    "(sda_i)": "(bus_q[0])",
    "({adsel_i, clkpwm_i})": "(pins_q)",
    ".write_o     (write)": ".write_o(early_write)",
    ".write_i     (write)": ".write_i(write_q)",
    "(led_o[led])": "(early_led[led])",
}
"""Edits that put one more register in each of the four paths."""
DECLARED = ("bus=5", "write=2", "pin=3", "led=2")


def sim(folder, *latencies, test="the_pwm_input_gates_the_light"):
    options = ["--rtl", str(folder), "--sim", "icarus", "--jobs", "1", "-k", test]
    return main(["sim", "--chip", "an30259a", *options, *(f"--latency={text}" for text in latencies)])


@pytest.fixture
def deeper_core(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    folder = tmp_path / "rtl"
    folder.mkdir()
    for source in core_sources("an30259"):
        shutil.copy(source, folder)
    text = (folder / "an30259.v").read_text()
    for old, new in DEEPER.items():
        assert text.count(old) == 1, old
        text = text.replace(old, new)
    (folder / "an30259.v").write_text(text)
    return folder


def test_a_deeper_core_passes_once_all_its_latencies_are_declared(deeper_core):
    assert sim(deeper_core, *DECLARED) == 0
    assert sim(deeper_core, *DECLARED, test="valid_within_900_ns") == 0
    # The same total from CLKPWM to the light, shared out wrongly.
    assert sim(deeper_core, *DECLARED[:2], "pin=4", "led=1") == 1


@pytest.mark.parametrize("latency", ["bus=0", "bus=10", "write=17", "pin=17", "led=17"])
def test_a_latency_out_of_range_is_bad_input(deeper_core, latency, capfd):
    assert sim(deeper_core, latency) == 2
    assert f"--latency {latency}: " in capfd.readouterr().err
