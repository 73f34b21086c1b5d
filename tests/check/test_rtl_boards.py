"""The RTL as a board, sampled at 24 MHz."""

from functools import partial

import numpy as np
import pytest
from boards import RATE, active_low

from ledverif.flows.commands.bench.captures import write_sigrok_session, write_vcd
from ledverif.models.chips import CORES, find_chip, one_name_per_core
from ledverif.models.trace import Trace
from ledverif.models.units import MS, NS, US, S

every_chip = pytest.mark.parametrize("chip", CORES)
every_core = pytest.mark.parametrize("chip", one_name_per_core())
either_way = pytest.mark.parametrize("scale", [1.08, 0.92])
a_step_either_way = pytest.mark.parametrize(("scale", "step"), [(1.08, 1), (0.92, -1)])
as_session = partial(write_sigrok_session, rate=RATE)

# The light that `step` spoils, its period at the nominal clock, and the steps in that period.
# The TB62718AF's period is the host's frame.
PWM = {
    "an30259a": ("LED2", 128 * S / 2.4e6, 128),
    "an30259c": ("LED2", 128 * S / 2.4e6, 128),
    "ap4202": ("LEDG1", 765 * S / 1.4e6, 255),
    "tb62718af": ("OUT05", 47_820 * NS, 478.2),
}


@every_chip
@either_way
def test_a_board_whose_clock_is_8_percent_off_passes(board, check, chip, scale):
    report = check(chip, *board(chip, scale), write=as_session)
    assert report.passed, report.out
    assert "sampled at 24 MHz" in report.err
    if find_chip(chip).clock_hz:
        assert report.scale == pytest.approx(scale, abs=1e-4 if chip in PWM else 2e-3)
    if chip in PWM:
        light, period, _ = PWM[chip]
        periods, (duty, expected_duty) = report.row(light)
        assert periods == pytest.approx([period / scale] * 2, rel=1e-3)
        assert duty == pytest.approx(expected_duty, abs=0.05)


@pytest.mark.parametrize("chip", PWM)
@a_step_either_way
def test_one_duty_step_wrong_fails_at_the_first_pulse(board, check, chip, scale, step):
    light, period, steps = PWM[chip]
    sound, faulty = board(chip, scale)[0], board(chip, scale, step)
    report = check(chip, *faulty, write=as_session)
    time, words = report.fault
    assert words.startswith(f"{light} should go dark" if step > 0 else f"{light} goes dark")
    assert words.endswith("late" if step > 0 else "early")
    first_fall = min(sound[light].times[1], faulty[0][light].times[1])
    assert time == pytest.approx(first_fall, abs=period / steps / 2)
    _, (duty, expected_duty) = report.row(light)
    assert duty - expected_duty == pytest.approx(100 * step / steps, rel=0.4)


@a_step_either_way
def test_one_level_wrong_fails_on_the_chip_with_no_pwm(board, check, scale, step):
    sound, faulty = board("sm8135b", scale)[0], board("sm8135b", scale, step)
    time, words = check("sm8135b", *faulty, write=as_session).fault
    assert words.startswith("LEVEL")
    assert time == pytest.approx(
        Trace.combine(np.subtract, sound["LEVEL0"], faulty[0]["LEVEL0"]).times[0], abs=2 * US
    )


@every_chip
def test_active_low_lights_are_told_by_their_first_level(board, check, chip):
    channels, end = board(chip, 1.08)
    report = check(chip, active_low(chip, channels), end)
    assert report.passed, report.out
    assert report.out == check(chip, channels, end).out
    assert all(f"{light}=!{light}" in report.err for light in find_chip(chip).channels)


@every_core
def test_a_wrong_step_fails_on_active_low_lights_too(board, check, chip):
    channels, end = board(chip, 1.08, 1)
    _, words = check(chip, active_low(chip, channels), end).fault
    assert words.startswith(PWM[chip][0] if chip in PWM else "LEVEL")


def test_one_active_low_light_among_others_must_be_named(board, check):
    channels, end = board("an30259a", 1.08)
    mixed = channels | {"LED2": active_low("an30259a", channels)["LED2"]}
    assert check("an30259a", mixed, end).fault[1].startswith("LED2 is lit, and should be dark")
    assert check("an30259a", mixed, end, "--pin", "LED2=!LED2").passed


@every_chip
@pytest.mark.parametrize("level", [0, 1])
def test_a_dead_board_fails(board, check, chip, level):
    channels, end = board(chip, 1.08)
    lights = find_chip(chip).channels
    report = check(chip, channels | dict.fromkeys(lights, Trace.constant(level)), end)
    light, _, words = report.fault[1].partition(" ")
    assert light in lights
    assert words == "is dark, and should be lit"


@every_chip
def test_a_capture_with_no_outputs_is_refused(board, check, chip):
    channels, end = board(chip, 1.08)
    inputs = tuple(pin.name for pin in find_chip(chip).inputs)
    report = check(chip, {name: trace for name, trace in channels.items() if name.startswith(inputs)}, end)
    assert (report.status, report.out) == (2, "")
    assert "capture: no channel is an output of the chip" in report.err


@pytest.mark.parametrize("chip", [chip for chip in one_name_per_core() if find_chip(chip).clock_hz])
@pytest.mark.parametrize("way", [1, -1])
def test_the_oscillator_may_reach_the_datasheets_limit_but_not_pass_it(board, check, chip, way):
    reach = {"ap4202": 0.1, "sm8135b": 0.25}.get(chip, 0.2)
    assert check(chip, *board(chip, 1 + way * reach)).passed
    scale = 1 + way * (reach + 0.01)
    report = check(chip, *board(chip, scale))
    assert report.status == 1
    assert "which is out of range" in report.out
    assert report.scale == pytest.approx(scale, abs=2e-3)


@every_core
def test_a_capture_may_start_with_idle_time(board, check, chip):
    report = check(chip, *board(chip, 0.92, idle=237 * MS + 1234 * NS))
    assert report.passed, report.out
    if find_chip(chip).clock_hz:
        assert report.scale == pytest.approx(0.92, abs=2e-3)


def test_the_format_makes_no_difference(board, check):
    reports = [check("ap4202", *board("ap4202", 0.92), write=write) for write in (as_session, write_vcd)]
    assert all(report.passed for report in reports)
    assert reports[0].scale == pytest.approx(reports[1].scale, abs=1e-4)
