"""The SM8135B's supply, the limits that must warn, and cores with other latencies."""

import shutil
from pathlib import Path

import pytest

from ledverif import MS, US, Mode, Trace, run_model, sm8135b_board
from ledverif.flows.cli import main
from ledverif.flows.conformance.pads import whole_pins
from ledverif.models.sm8135b import CHIP
from ledverif.tb.sequence import sequences_of

INPUTS = Path(__file__).parent / "inputs"
ON = Trace.of(0, [0], [1])
on_model_and_rtl = pytest.mark.parametrize("simulator", ["model", "verilator", "icarus"])


@pytest.fixture
def replay(tmp_path, monkeypatch, capfd):
    monkeypatch.chdir(tmp_path)
    Path("on.csv").write_text("Time [s],EN\n0,0\n0.001,1\n0.005,1\n")

    def run(file, simulator, *flags):
        command = ["replay", str(file), "--chip", "sm8135b", "--sample-rate", "exact", "--sim", simulator]
        assert main([*command, *flags]) == 0
        return "".join(capfd.readouterr())

    return run


def rules(pins, end=5 * MS, **parts):
    return [warning.rule for warning in run_model("sm8135b", pins, end, parts=parts)[1]]


def test_losing_the_supply_stops_the_pump_and_its_return_is_a_power_on_reset():
    en = Trace.of(0, [0, 2 * MS, 2 * MS + 3 * US], [1, 0, 1])
    pins, _ = run_model(
        "sm8135b", {"EN": en}, 9 * MS, parts={"vin": Trace.of(3.6, [3 * MS, 5 * MS], [0, 3.6])}
    )
    assert [pins[pin].at(4 * MS) for pin in ("MODE", "PUMP", "LEVEL")] == [0, 0, 0]
    (started, boost), (lit, through) = pins["MODE"].between(4 * MS, 9 * MS)
    assert (boost, through, lit - started) == (Mode.X1_5, Mode.X1, 1430 * US)
    assert started - 5 * MS == pytest.approx(50 * US, abs=US)
    assert (pins["LEVEL"].at(3 * MS - 1), pins["LEVEL"].final) == (1, 0)


@pytest.mark.parametrize(("vin", "mode"), [(1.499, Mode.OFF), (1.5, Mode.X2)])
def test_a_supply_that_comes_up_late_ends_the_reset_at_1_5_volts(vin, mode):
    pins, _ = run_model("sm8135b", {"EN": ON}, 5 * MS, parts={"vin": Trace.of(0.0, [MS], [vin])})
    assert (pins["MODE"].at(MS), pins["MODE"].final) == (Mode.OFF, mode)


@on_model_and_rtl
def test_replay_with_too_little_supply_never_starts(replay, simulator):
    assert ": starved: " not in replay("on.csv", simulator, "--set", "vin=1.4")
    assert ": starved: " in replay("on.csv", simulator, "--set", "vin=1.5")


@on_model_and_rtl
def test_replay_warns_of_pulses_within_the_longest_power_on_reset(replay, simulator):
    assert ": tPOR: " in replay(INPUTS / "sm8135b_early_pulses.csv", simulator)


@pytest.mark.parametrize(
    ("after", "low", "expected"),
    [(MS - 1, 3 * US, ["tPOR"]), (MS, 3 * US, []), (100 * US, 1500 * US, []), (-5 * US, 10 * US, [])],
)
def test_only_a_dimming_pulse_that_may_be_lost_warns(after, low, expected):
    en = Trace.of(1, [MS + after, MS + after + low], [0, 1])
    assert rules({"EN": en, "POR_N": Trace.of(0, [MS], [1])}) == expected


@pytest.mark.parametrize(("lasts", "expected"), [(200 * US, []), (200 * US + 1, ["starved"])])
def test_an_led_may_lack_current_in_x2_only_while_vout_settles(lasts, expected):
    assert (
        rules({"EN": ON}, vin=3.3, vf1=Trace.of(4.7, [3 * MS, 3 * MS + lasts], [4.8, 4.7]), rpump=1)
        == expected
    )


@pytest.mark.parametrize(("vf3", "expected"), [(4.7, []), (4.701, ["starved"])])
def test_an_led_that_needs_more_than_vout_can_give_warns(vf3, expected):
    assert rules({"EN": ON}, vf3=vf3) == expected


@pytest.mark.parametrize(
    ("parts", "expected"),
    [
        ({"vin": 3.3}, []),
        ({"vin": 3.299}, ["VIN-loaded"]),
        ({"vin": 2.7, "rset": 120.1e3}, []),
        ({"vin": 0}, ["VIN"]),
        ({"temperature": -30}, []),
        ({"temperature": -30.1}, ["TA"]),
    ],
)
def test_parts_warn_just_outside_their_ranges(parts, expected):
    assert [rule for rule, _ in sm8135b_board.check_parts(parts)] == expected


def test_the_sequences_of_conform_earn_no_warning():
    for sequence in sequences_of("sm8135b"):
        host = sequence.make()
        assert rules(whole_pins(CHIP.inputs, host.pins, CHIP.idle_levels()), host.end) == [], sequence.name


def core_with(project, folder, pin, pump):
    """A copy of our core, in which a shift register of any length stands for each latency."""
    for part in ("common", "sm8135b"):
        shutil.copytree(project / "rtl" / part, folder, dirs_exist_ok=True)
    text = (folder / "sm8135b.v").read_text()
    delayed_pins = f"""
      reg [87:0] pins_q = 0;
      wire [98:0] pins = {{pins_q, en_i, low_current_i, grounded_i, above_170_i, above_150_i}};
      always @(posedge clk_i) pins_q <= pins;
      assign {{en, low_current, grounded, above_170, above_150}} = pins[11*{pin}+:11];
      reg [7:0] boost_q = 0;
      wire [8:0] boost = {{boost_q, mode_o[1]}};
      always @(posedge clk_i) boost_q <= boost;
    """
    for old, new in (
        ("({en, low_current, grounded, above_170, above_150})", "()"),
        ("wire powered, standby;", f"wire powered, standby; {delayed_pins}"),
        ("pumping_q <= mode_o[1]", f"pumping_q <= boost[{pump - 1}]" if pump else "pumping_q <= 0"),
        ("clk_i && pumping_q", "clk_i && pumping_q" if pump else "clk_i && mode_o[1]"),
    ):
        assert text.count(old) == 1
        text = text.replace(old, new)
    (folder / "sm8135b.v").write_text(text)


@pytest.mark.parametrize(
    ("real", "declared", "status"),
    [((0, 0), (0, 0), 0), ((8, 4), (8, 4), 0), ((3, 1), (2, 1), 1), ((2, 2), (2, 1), 1)],
)
def test_a_core_passes_only_with_its_own_latencies(project, tmp_path, monkeypatch, real, declared, status):
    monkeypatch.chdir(tmp_path)
    core_with(project, tmp_path / "rtl", *real)
    command = ["sim", "--chip", "sm8135b", "--rtl", "rtl", "--sim", "icarus", "-k", "overheating_stops_vout"]
    assert main([*command, f"--latency=pin={declared[0]}", f"--latency=pump={declared[1]}"]) == status


@pytest.mark.parametrize("latency", ["pin=9", "pump=5"])
def test_a_latency_out_of_range_is_bad_input(capfd, latency):
    assert main(["sim", "--chip", "sm8135b", "--latency", latency]) == 2
    assert f"--latency {latency}: " in capfd.readouterr().err
