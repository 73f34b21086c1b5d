"""The SM8135B's judge on captures, all made from simulations of our core."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from captures import (
    as_captured,
    cut,
    delayed,
    drifting,
    failures,
    findings,
    forced,
    jittered,
    resampled,
    retimed,
    scaled,
    simulated,
    verdicts,
)

from ledverif.flows.conformance.core import load_core
from ledverif.flows.conformance.verdicts import choose_sequences
from ledverif.models.sm8135b import CHIP
from ledverif.models.trace import Trace
from ledverif.models.units import MS, NS, US, S

LEDS = ("DIN1", "DIN2", "DIN3", "DIN4")
SEEN_BY_THE_LIGHT = {
    *("standby.off", "standby.hold", "standby.counter", "start.time", "start.dark", "start.pulses"),
    *("dim.lit", "dim.edge", "dim.off", "dim.wrap", "dim.shortest", "dim.longest"),
}
SEEN_BY_THE_PUMP = {"start.mode", "boost.first", "pump.frequency", "pump.steady"}


def capture(*pins):
    """The sequence for real parts, on a supply that needs no boost."""
    return as_captured(simulated("sm8135b"), pins or None)


def lights():
    return capture("EN", *LEDS)


@cache
def boosted():
    """Its last light, on a supply that needs ×1.5: an LED is short of current whenever ×1 is tried."""
    (sequence,) = choose_sequences(CHIP, "real_part")
    tries = int(capture().pins["DIN1"].rises()[-2]) + S * np.arange(3)
    short = Trace.of(0, np.column_stack((tries, tries + 200 * US)).ravel(), [1, 0] * 3)
    host = sequence.make().plus({"LOW_CURRENT": short})
    return as_captured(load_core(CHIP).observe(replace(sequence, make=lambda: host)))


def having(observation, verdict):
    return {name for name, given in verdicts(observation).items() if given == verdict}


def lasting(observation, start, end, length):
    """All that happens from `end` on is moved, so that it comes `length` after `start`."""
    return retimed(observation, lambda times: times + (times >= end) * (start + length - end))


def soft_start_of(length):
    pins = lights().pins
    return lasting(lights(), pins["EN"].rises()[0], pins["DIN1"].rises()[0], length)


def en_hold_of(length):
    pins = lights().pins
    return lasting(lights(), pins["EN"].falls()[-1], pins["DIN1"].falls()[-1], length)


def mode_hold_of(length):
    probe = cut(boosted(), S, 1100 * MS)
    edges = probe.pins["PUMP"].times
    gap = np.diff(edges).argmax()
    return lasting(probe, edges[gap], edges[gap + 1], length)


def pump_at(khz):
    return scaled(capture("PUMP"), 1000 / khz)


def without_a_pulse(number):
    en = lights().pins["EN"]
    return forced(lights(), "EN", 1, en.falls()[number] - US, en.rises()[number + 1] + US)


def acting_as_en_rises():
    """The 14th pulse is the first long one."""
    en = lights().pins["EN"]
    return forced(capture("EN", "DIN1"), "DIN1", 1, en.falls()[13], en.rises()[14] + 2 * US)


def test_the_sequence_for_real_parts_shows_all_that_their_pins_can():
    resets = {"reset.to-x1", "reset.period", "hold.time"}
    assert having(boosted(), "pass") == SEEN_BY_THE_LIGHT | SEEN_BY_THE_PUMP | resets


LEGAL = {
    "at 24 MS/s": lambda: resampled(capture(), 24e6),
    "at 4 MS/s": lambda: resampled(capture(), 4e6),
    "with jitter": lambda: jittered(capture(), ("PUMP", *LEDS), 150 * NS),
    "with drift": lambda: drifting(capture(), 1.03, 0.9),
    "with slow outputs": lambda: delayed(capture(), LEDS, 8 * US),
    "with no word of power-on": lambda: replace(capture(), from_power_on=False),
}


@pytest.mark.parametrize("name", LEGAL)
def test_a_sound_part_passes(name):
    observation = LEGAL[name]()
    assert having(observation, "pass") == SEEN_BY_THE_LIGHT | SEEN_BY_THE_PUMP
    assert having(observation, "differs") | having(observation, "fail") == set()


@pytest.mark.parametrize(
    ("make", "value", "requirement", "verdict"),
    [
        (soft_start_of, 699 * US, "start.time", "fail"),
        (soft_start_of, 701 * US, "start.time", "pass"),
        (soft_start_of, 2999 * US, "start.time", "pass"),
        (soft_start_of, 3001 * US, "start.time", "fail"),
        (en_hold_of, 499 * US, "standby.hold", "fail"),
        (en_hold_of, 501 * US, "standby.hold", "pass"),
        (en_hold_of, 1499 * US, "standby.hold", "pass"),
        (en_hold_of, 1501 * US, "standby.hold", "fail"),
        (mode_hold_of, 78 * US, "hold.time", "fail"),
        (mode_hold_of, 82 * US, "hold.time", "differs"),
        (mode_hold_of, 87 * US, "hold.time", "pass"),
        (mode_hold_of, 198 * US, "hold.time", "pass"),
        (mode_hold_of, 202 * US, "hold.time", "unseen"),  # the current may have been enough for a while
        (pump_at, 749, "pump.frequency", "fail"),
        (pump_at, 751, "pump.frequency", "pass"),
        (pump_at, 1249, "pump.frequency", "pass"),
        (pump_at, 1251, "pump.frequency", "fail"),
    ],
)
def test_a_figure_is_held_to_its_limits(make, value, requirement, verdict):
    observation = make(value)
    assert verdicts(observation)[requirement] == verdict
    assert failures(observation).keys() <= {requirement}


@pytest.mark.parametrize(
    ("factor", "verdict"), [(0.79, "differs"), (0.81, "pass"), (1.33, "pass"), (1.34, "differs")]
)
def test_the_mode_reset_has_the_tolerance_of_the_oscillator(factor, verdict):
    assert verdicts(scaled(cut(boosted(), S, 2100 * MS), factor))["reset.period"] == verdict


DAMAGED = {
    "a dead LED": (lambda: forced(capture(), "DIN3", 0), "dim.lit"),
    "a blink": (lambda: forced(capture(), "DIN2", 0, S, S + 2 * US), "dim.lit"),
    "a flash in standby": (lambda: forced(capture(), "DIN4", 1, 3 * MS, 3 * MS + US), "standby.off"),
    "a pump in standby": (lambda: forced(capture(), "PUMP", 1, 3 * MS, 3 * MS + 500 * NS), "standby.off"),
    "a dead pump": (lambda: forced(capture(), "PUMP", 0), "start.mode"),
    "a light that never goes out": (lambda: forced(capture(), "DIN1", 1, 2 * S), "standby.hold"),
    "a pulse counted twice": (lambda: without_a_pulse(4), "dim.off"),
    "a pulse that acts as EN rises": (acting_as_en_rises, "dim.edge"),
}


@pytest.mark.parametrize("name", DAMAGED)
def test_a_damaged_part_fails(name):
    make, requirement = DAMAGED[name]
    assert requirement in failures(make())


def test_a_late_answer_differs():
    late = delayed(lights(), LEDS, 30 * US)
    assert "dim.off" in having(late, "differs")
    assert failures(late) == {}


def test_a_capture_that_starts_anywhere_fails_nothing():
    for start in range(300 * US, 75 * MS, 1700 * US):
        assert failures(cut(capture(), start)) == {}, start


def test_the_count_is_learnt_from_the_light():
    en = lights().pins["EN"]
    mid_run = cut(lights(), 7 * MS, int(en.falls()[16]))
    assert verdicts(mid_run)["dim.wrap"] == "pass"
    assert "dim.wrap" in failures(forced(mid_run, "DIN2", 0, int(en.falls()[15]) - 7 * MS))


@pytest.mark.parametrize("low", [US, 900 * US])
def test_nothing_is_judged_after_a_low_that_the_host_must_not_give(low):
    dark = forced(capture("EN", "DIN1"), "DIN1", 0, S, 2 * S)
    assert "dim.lit" in failures(dark)
    assert failures(forced(dark, "EN", 0, S - 10 * MS, S - 10 * MS + low)) == {}


def test_a_coarse_capture_leaves_unseen_what_it_cannot_show():
    assert having(resampled(capture(), 1e6), "pass") >= {"start.time", "standby.hold", "dim.lit"}
    assert "too coarse" in findings(resampled(capture(), 1e6))["pump.frequency"].measured
    coarse = resampled(capture(), 1e4)
    assert set(verdicts(coarse).values()) == {"unseen"}
    assert "too coarse" in findings(coarse)["start.time"].measured


def test_an_idle_capture_shows_only_standby():
    assert having(cut(capture(), 0, 4 * MS), "pass") == {"standby.off"}


def test_a_missing_pin_is_named():
    assert findings(capture("DIN1"))["start.time"].measured == "needs EN"


def with_currents(*factors, ratio=2**0.5):
    """Our core's dimming, as a core with current units of its own would show it."""
    whole = simulated("sm8135b", "dimming")
    pins = {name: trace for name, trace in whole.pins.items() if name != "LEVEL"}
    currents = {
        name: whole.pins["LEVEL"].map(lambda level, factor=factor: 20.0 * factor / ratio**level)
        for name, factor in zip(LEDS, factors, strict=False)
    }
    return replace(whole, pins=pins, currents=currents)


@pytest.mark.parametrize(
    ("factors", "ratio", "requirement", "verdict"),
    [
        ((0.9,), 2**0.5, "current.full", "pass"),
        ((0.89,), 2**0.5, "current.full", "fail"),
        ((1.1,), 2**0.5, "current.full", "pass"),
        ((1.11,), 2**0.5, "current.full", "fail"),
        ((0.95, 1.05), 2**0.5, "current.match", "pass"),
        ((0.94, 1.06), 2**0.5, "current.match", "fail"),
        ((1,), 1.42, "current.step", "pass"),
        ((1,), 1.43, "current.step", "differs"),
        ((1,), 1.43, "dim.step", "pass"),
        ((1,), 2, "dim.step", "fail"),
    ],
)
def test_currents_are_held_to_their_limits(factors, ratio, requirement, verdict):
    assert verdicts(with_currents(*factors, ratio=ratio))[requirement] == verdict


def test_a_change_at_the_next_fall_is_not_put_down_to_the_rise_before_it():
    whole = with_currents(1)
    en = whole.pins["EN"]
    # The 15th pulse changes no current, and the 16th now comes 3 µs after it.
    rise, fall = en.rises()[15], en.falls()[15]
    hurried = lasting(whole, rise, fall, 3 * US)
    current = hurried.pins["DIN1"].map(lambda lit: 20.0 * lit)
    assert verdicts(replace(hurried, currents={"DIN1": current}))["dim.edge"] == "pass"


@pytest.mark.parametrize("seed", range(3))
def test_a_wild_core_fails(seed):
    random, sound = np.random.default_rng(seed), simulated("sm8135b", "overheating")
    wild = {
        name: Trace.of(0, np.sort(random.integers(1, sound.end, 500)), random.integers(0, values, 500))
        for name, values in {"MODE": 4, "LEVEL": 16, "PUMP": 2, "DIN1": 2}.items()
    }
    failed = failures(replace(sound, pins={**sound.pins, **wild}))
    assert failed.keys() >= {"standby.off", "thermal.shutdown", "pump.runs"}
