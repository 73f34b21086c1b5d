"""`ledverif conform FILE`. Each judge's own tests try its limits; these try the way from a file to it."""

from dataclasses import replace

import pytest
from captures import as_captured, cut, forced, resampled, simulated, write_csv

from ledverif.flows.conformance.capture import read_capture
from ledverif.models.chips import find_chip
from ledverif.models.trace import Trace
from ledverif.models.units import MS, US

CHIP = "--chip", "sm8135b"
LIGHTS = "DIN1", "DIN2", "DIN3", "DIN4"


@pytest.fixture
def dimming():
    return resampled(as_captured(simulated("sm8135b", "dimming"), ["EN", *LIGHTS]), 4e6)


@pytest.mark.parametrize("active_low", [(), LIGHTS])
def test_a_sound_capture_passes_whichever_level_is_lit(run_conform, tmp_path, dimming, active_low):
    done = run_conform(write_csv(dimming, tmp_path / "c.csv", active_low), *CHIP, "--from-power-on")
    assert (done.status, done.having("fail")) == (0, [])
    assert "dim.off" in done.having("pass")
    assert {"pump.frequency", "pins.levels"} <= set(done.having("unseen"))
    assert ("DIN1=!DIN1" in done.err) == bool(active_low)


def test_a_capture_that_starts_while_lit_is_read_the_right_way_up(run_conform, tmp_path, dimming):
    path = write_csv(cut(dimming, int(dimming.pins["DIN1"].rises()[0]) + 100 * US), tmp_path / "c.csv")
    done = run_conform(path, *CHIP)
    assert (done.status, "!" in done.err) == (0, False)
    assert "dim.off" in done.having("pass")
    assert run_conform(path, *CHIP, "--lit", "low").status == 1


@pytest.mark.parametrize("stuck", [["DIN2"], LIGHTS])
def test_a_light_that_never_comes_on_fails_and_says_when(run_conform, tmp_path, dimming, stuck):
    for name in stuck:
        dimming = forced(dimming, name, 0)
    done = run_conform(write_csv(dimming, tmp_path / "c.csv", LIGHTS), *CHIP, "--from-power-on")
    assert done.status == 1
    assert done.out.startswith("fail ")
    assert all(", at " in done.rows[name]["measured"] for name in done.having("fail"))


def test_a_host_that_breaks_a_rule_earns_a_warning_and_no_verdict(run_conform, tmp_path, dimming):
    hasty = forced(dimming, "EN", 1, dimming.end - 20 * US)
    hasty = forced(hasty, "EN", 0, dimming.end - 10 * US, dimming.end - 9 * US)
    path = write_csv(hasty, tmp_path / "c.csv")
    done = run_conform(path, *CHIP, "--set", "rset=59k", "--sample-rate", "4MHz")
    assert done.status == 0
    warnings = [line for line in done.out.splitlines() if line.startswith("warning: ")]
    assert "RSET" in warnings[0] and "tENL" in warnings[-1]
    assert "tENL" not in run_conform(path, *CHIP, "--sample-rate", "300kHz").out


def test_status_2_if_nothing_could_be_judged(run_conform, tmp_path, dimming):
    done = run_conform(
        write_csv(replace(dimming, pins={"EN": dimming.pins["EN"]}), tmp_path / "c.csv"), *CHIP
    )
    assert (done.status, done.rows, done.out) == (2, {}, "")
    assert "c.csv: nothing could be judged" in done.err


def test_decoded_traffic_is_bad_input(run_conform, project):
    done = run_conform(project / "examples/replay/rainbow.txt", "--chip", "an30259a")
    assert done.status == 2 and "holds no pin levels" in done.err


def test_an_open_drains_wire_stands_for_its_enable(tmp_path):
    (tmp_path / "c.csv").write_text("Time [ms],ALARM1,OUT03,PI_DATA01\n0,1,0,0\n1,0,0,1\n2,1,0,1\n3,1,0,1\n")
    chip = find_chip("tb62718af")
    pins = read_capture(chip, tmp_path / "c.csv", [], ["DOE=0"], chip.parts, None, False).observation().pins
    assert pins == {
        "ALARM1_OE": Trace.of(0, [MS, 2 * MS], [1, 0]),
        "OUT03": Trace.constant(0),
        "PI_DATA01": Trace.of(0, [MS], [1]),
        "DOE": Trace.constant(0),
    }
