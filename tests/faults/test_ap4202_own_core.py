"""`sim --rtl` on AP4202 cores that differ from ours as its page allows."""

import shutil
from xml.etree import ElementTree

import pytest

from ledverif import run_bench
from ledverif.flows.cli import main
from ledverif.models.errors import InputError

# It has random commands, and random changes of PWMSET and OVERLOAD.
RANDOM = ("-k", "random_sci_traffic_with_quick_retries")
NO_SO_ON_FALL = [
    ("ap4202.v", "parameter integer SO_ON_FALL = 0", "parameter integer SPARE = 0"),
    ("ap4202.v", "(SO_ON_FALL)", "(0)"),
]


@pytest.fixture
def sim(project, tmp_path, monkeypatch):
    """Runs the suite on Icarus, on a copy of our core with these edits."""
    monkeypatch.chdir(tmp_path)

    def run(edits, *flags):
        for part in ("common", "ap4202"):
            shutil.copytree(project / "rtl" / part, "rtl", dirs_exist_ok=True)
        for name, old, new in edits:
            text = (tmp_path / "rtl" / name).read_text()
            assert text.count(old) == 1
            (tmp_path / "rtl" / name).write_text(text.replace(old, new))
        return main(["sim", "--chip", "ap4202", "--rtl", "rtl", "--sim", "icarus", "--seed", "1", *flags])

    return run


def with_latencies(update, pin):
    """Each crossing becomes a plain shift register, and the PWM takes it from the tap of that latency."""

    def delayed(name, width, source, cycles):
        return f"""
          reg [4*{width}-1:0] {name}_q = 0;
          wire [5*{width}-1:0] {name}_taps = {{{name}_q, {source}}};
          wire [{width}-1:0] {name} = {name}_taps[{cycles}*{width}+:{width}];
          always @(posedge clk_i) {name}_q <= {name}_taps;
        """

    news = delayed("settled_q", 3, "commands_q, latches_q", update)
    pins = delayed("pins", 10, "pwmset_i, drset_i ? 9'd0 : overload_i & led_o", pin)
    return [
        (
            "ap4202_reflect.v",
            "reg [2:0] sampled_q, settled_q, seen_q;",
            f"reg [2:0] sampled_q, seen_q; {news}",
        ),
        ("ap4202_reflect.v", "always @(negedge clk_i) settled_q <= sampled_q;", ""),
        ("ap4202.v", "({fast, overcurrent})", "()"),
        (
            "ap4202.v",
            "wire [8:0] overcurrent;",
            f"wire [8:0] overcurrent; {pins} assign {{fast, overcurrent}} = pins;",
        ),
    ]


@pytest.mark.parametrize(("update", "pin"), [(0, 0), (3, 4)])
def test_cores_at_both_ends_of_each_latencys_range_pass(sim, update, pin):
    assert (
        sim(with_latencies(update, pin), *RANDOM, f"--latency=update={update}", f"--latency=pin={pin}") == 0
    )


@pytest.mark.parametrize(("update", "pin", "test"), [(2, 2, "all_off_acts"), (1, 3, "latches_off_alone")])
def test_a_latency_that_is_not_declared_fails(sim, capfd, update, pin, test):
    assert sim(with_latencies(update, pin), "-k", test) == 1
    assert "RTL and model differ" in capfd.readouterr().out


@pytest.mark.parametrize("latency", ["update=4", "pin=5"])
def test_a_latency_out_of_range_is_bad_input(capfd, latency):
    assert main(["sim", "--chip", "ap4202", "--latency", latency]) == 2
    assert f"--latency {latency}: " in capfd.readouterr().err


def test_a_core_with_no_so_on_fall_skips_only_the_tests_that_need_it(sim, capfd, tmp_path):
    assert sim(NO_SO_ON_FALL, "--long", "-k", "so_can_change_as_clk_falls") == 0
    assert "it needs the parameter SO_ON_FALL, which this core does not have" in capfd.readouterr().out
    [report] = tmp_path.glob("build/results/*.xml")
    assert "SO_ON_FALL" in ElementTree.parse(report).find(".//skipped").get("message")

    assert sim(NO_SO_ON_FALL, "-k", "so_repeats_si") == 0
    assert "1 passed" in capfd.readouterr().out
    with pytest.raises(InputError, match="needs the parameter SO_ON_FALL"):
        run_bench("ap4202", print, rtl="rtl", parameters={"SO_ON_FALL": 1})
