"""What must pass and what must fail, on boards made from the model: these can drift, lag and be many."""

from random import Random

import pytest
from boards import on_model, probes, with_wider_pulses
from hosts import Host, typical_host
from random_boards import FAULTS, STEPS, random_board, with_fault

from ledverif.models.chips import one_name_per_core
from ledverif.models.trace import Trace
from ledverif.models.units import MS, NS, US


def captured(host, **board):
    return probes(host, on_model(host, **board)), host.time


@pytest.mark.parametrize("chip", one_name_per_core())
@pytest.mark.parametrize(("seed", "fault"), list(enumerate(FAULTS)))
def test_a_random_board_passes_until_it_is_given_a_fault(check, chip, seed, fault):
    channels, end, rate = random_board(chip, seed)
    options = "--sample-rate", f"{rate}Hz"
    assert check(chip, channels, end, *options).passed
    spoilt, time = with_fault(chip, channels, end, fault, Random(seed))
    found, _ = check(chip, spoilt, end, *options).fault
    assert found == pytest.approx(time, abs=2 * STEPS.get(chip, 5 * US))


def test_an_oscillator_may_drift_a_little_but_not_far(check):
    host = typical_host("an30259a").i2c(0x01, 0x37).wait(400 * MS)
    assert check(host.chip, *captured(host, scale=1.05, drift=0.002)).passed
    assert check(host.chip, *captured(host, scale=1.05, drift=0.05)).status == 1


def test_the_delay_of_outputs_that_the_host_clocks_is_fitted_up_to_a_limit(check):
    host = typical_host("tb62718af")
    report = check(host.chip, *captured(host, delay=125 * NS))
    assert report.passed
    assert int(report.out.split("delay: OUT ")[1].split()[0]) == pytest.approx(125, abs=21)
    assert check(host.chip, *captured(host, delay=500 * NS)).status == 1


def test_a_tolerance_admits_a_part_that_turns_off_slowly(check):
    channels, end = captured(typical_host("an30259a"))
    channels["LED1"] = with_wider_pulses(channels["LED1"], 250 * NS)
    assert check("an30259a", channels, end).fault[1].startswith("LED1")
    assert check("an30259a", channels, end, "--tolerance", "250ns").passed


@pytest.mark.parametrize("text", ["100", "-5ns", "1ms", "101us"])
def test_a_bad_tolerance_is_refused(check, text):
    report = check("an30259a", *captured(typical_host("an30259a")), f"--tolerance={text}")
    assert report.status == 2
    assert "expected a time such as 100ns" in report.err


def test_a_board_that_does_not_acknowledge_fails(check):
    host = typical_host("an30259a")
    channels, end = captured(host)
    time, words = check(
        host.chip,
        channels | {"SDA": probes(host, on_model(host) | {"SDA_OE": Trace.constant(0)})["SDA"]},
        end,
    ).fault
    assert time < 200 * US
    assert "ACK" in words


def test_a_capture_in_which_nothing_should_light_does_not_pass(check):
    host = Host("an30259a").i2c(0x03, 10).wait(MS)
    report = check(host.chip, *captured(host))
    assert (report.status, report.out) == (2, "")
    assert "there is nothing to check" in report.err


def test_a_capture_that_starts_too_late_fails_and_says_so(check):
    channels, end = captured(typical_host("an30259a"))
    late = {name: trace.between(2 * MS, end).shifted(-2 * MS) for name, trace in channels.items()}
    _, words = check("an30259a", late, end - 2 * MS).fault
    assert "a capture must start before the chip is first written to" in words


def test_a_strap_that_the_capture_lacks_can_be_tied(check):
    host = typical_host("ap4202")
    host.points["PWMSET"] = [(US, 1)]
    channels, end = captured(host)
    del channels["PWMSET"]
    assert check(host.chip, channels, end).status == 1
    assert check(host.chip, channels, end, "--tie", "PWMSET=1").passed
