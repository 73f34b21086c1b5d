"""The AP4202's judge, on captures made from our core's pins."""

from dataclasses import replace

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

from ledverif.models.trace import Trace
from ledverif.models.units import MS, NS, US
from ledverif.scoreboards.datasheet.ap4202 import JUDGE
from ledverif.scoreboards.datasheet.ap4202.figures import ADDRESS_PINS, CHANNELS

STEP = 3 / 1.4 * US
BUS = ["SCK", "CSB", "TxD"]
BASICS = [
    "sci.write_all",
    "sci.write_set",
    "sci.latch",
    "sci.all_off",
    "sci.read",
    "pwm.period_slow",
    "pwm.duty",
]


def sci():
    return as_captured(simulated("ap4202"))


def cascade(sequence="cascade_pins"):
    return as_captured(simulated("ap4202", sequence), [*JUDGE.probes, "A3", "A4"])


def with_pins(capture, **pins):
    return replace(capture, pins={**capture.pins, **pins})


def without(capture, *names):
    return replace(capture, pins={name: pin for name, pin in capture.pins.items() if name not in names})


def stretched(capture, name, steps):
    """Each of a channel's pulses ends this many PWM steps late, where there is room."""
    lit = capture.pins[name]
    room = np.diff(lit.times, append=capture.end) > abs(steps) * STEP
    room &= np.diff(lit.times, prepend=0) > abs(steps) * STEP
    return retimed(capture, lambda times: times + steps * STEP * (room & (lit.values == 0)), [name])


def frame_end(capture, number):
    return int(capture.pins["CSB"].rises()[number])


def one_pulse(capture, level):
    """LEDR2 is stuck for one period, well after the first write."""
    return forced(capture, "LEDR2", level, 10 * MS, 10 * MS + 546 * US)


def so_on_the_fall(capture):
    falls = np.union1d(capture.pins["SCK"].falls(), capture.pins["A3"].falls())
    return with_pins(capture, RxD=Trace.of(0, falls, capture.pins["RxD"].at(falls)))


LEGAL = {
    "as simulated": sci,
    "a period of 598 µs": lambda: scaled(sci(), 1.094),
    "a period of 494 µs": lambda: scaled(sci(), 0.904),
    "a drift from corner to corner": lambda: drifting(sci(), 0.91, 1.09),
    "jitter": lambda: jittered(sci(), CHANNELS, 400 * NS),
    "24 MS/s": lambda: resampled(delayed(sci(), ["RxD"], 30 * NS), 24e6),
    "2 MS/s": lambda: resampled(sci(), 2e6),
    "RxD 80 ns late": lambda: delayed(sci(), ["RxD"], 80 * NS),
    "pulses a step long": lambda: stretched(sci(), "LEDG1", 1),
    "pulses a step short": lambda: stretched(sci(), "LEDG1", -1),
    "light 600 µs late": lambda: delayed(sci(), CHANNELS, 600 * US),
    "a start in mid-frame": lambda: cut(sci(), frame_end(sci(), 1) - 100 * US),
    "an end in mid-frame": lambda: cut(sci(), 0, frame_end(sci(), -1) - 100 * US),
    "one channel": lambda: without(sci(), *CHANNELS[1:]),
}


@pytest.mark.parametrize("name", LEGAL)
def test_a_legal_capture_passes(name):
    found = verdicts(LEGAL[name]())
    assert [each for each, verdict in found.items() if verdict in ("fail", "differs")] == []
    assert [each for each in BASICS if found[each] != "pass"] == []


LEGAL_CASCADES = {
    "SO 50 ns late": (lambda: delayed(cascade(), ["RxD"], 50 * NS), "pass"),
    "SO on the fall": (lambda: delayed(so_on_the_fall(cascade()), ["RxD"], 50 * NS), "differs"),
    "10 MHz at 200 MS/s": (
        lambda: resampled(delayed(cascade("cascade_limits"), ["RxD"], 30 * NS), 2e8),
        "pass",
    ),
}


@pytest.mark.parametrize("name", LEGAL_CASCADES)
def test_so_may_follow_either_edge(name):
    make, edge = LEGAL_CASCADES[name]
    # The sequence's reset is not among a real part's pins.
    capture = cut(make(), 0, min(100 * MS, make().end))
    found = verdicts(capture)
    assert failures(capture) == {}
    assert [found[f"cascade.{each}"] for each in ("latch", "so", "so_delay", "so_edge")] == [
        *["pass"] * 3,
        edge,
    ]


def early_cascade():
    return cut(cascade(), 0, 100 * MS)


ILLEGAL = {
    "a period of 604 µs": (lambda: scaled(sci(), 1.105), "pwm.period_slow"),
    "a period of 489 µs": (lambda: scaled(sci(), 0.895), "pwm.period_slow"),
    "a drift out of limits": (lambda: drifting(sci(), 1, 1.12), "pwm.period_slow"),
    "a slow part, by its light alone": (lambda: without(scaled(sci(), 1.105), *BUS), "pwm.period_slow"),
    "pulses 1.6 steps long": (lambda: stretched(sci(), "LEDG1", 1.6), "pwm.duty"),
    "pulses 1.6 steps short": (lambda: stretched(sci(), "LEDG1", -1.6), "pwm.duty"),
    "a pulse missing": (lambda: one_pulse(sci(), 0), "sci.write_all"),
    "a gap missing": (lambda: one_pulse(sci(), 1), "sci.write_all"),
    "a flash at power-on": (lambda: forced(sci(), "LEDB0", 1, MS, MS + 20 * NS), "reset.levels"),
    "a dead channel": (lambda: forced(sci(), "LEDB1", 0), "sci.write_all"),
    "a shorted channel": (lambda: forced(sci(), "LEDB1", 1), "sci.all_off"),
    "swapped channels": (
        lambda: with_pins(sci(), LEDR0=sci().pins["LEDG0"], LEDG0=sci().pins["LEDR0"]),
        "sci.write_colour",
    ),
    "a dead channel, from mid-run": (lambda: cut(forced(sci(), "LEDB1", 0), 30 * MS), "sci.latch"),
    "RxD 81 ns late": (lambda: delayed(sci(), ["RxD"], 81 * NS), "sci.read_delay"),
    "RxD stuck": (lambda: forced(sci(), "RxD", 1), "sci.read"),
    "SO 51 ns late": (lambda: delayed(early_cascade(), ["RxD"], 51 * NS), "cascade.so_delay"),
    "SO 51 ns after the fall": (
        lambda: delayed(so_on_the_fall(early_cascade()), ["RxD"], 51 * NS),
        "cascade.so_delay",
    ),
    "SO stuck": (lambda: forced(early_cascade(), "RxD", 0), "cascade.so"),
    "light with ENB high": (lambda: forced(early_cascade(), "A4", 1, 10 * MS, 15 * MS), "cascade.enable"),
}


@pytest.mark.parametrize("name", ILLEGAL)
def test_a_damaged_capture_fails_what_it_breaks(name):
    make, requirement = ILLEGAL[name]
    assert requirement in failures(make())


def test_a_failure_says_when():
    breach = findings(forced(sci(), "LEDB0", 1, MS, MS + 20 * NS))["reset.levels"].breach
    assert breach.time == MS
    assert "LEDB0 is lit for 20 ns" in breach.detail


@pytest.mark.parametrize("hz", [1e3, 2e4, 2.4e5, 4.9e5])
def test_too_coarse_a_capture_leaves_the_bus_unseen(hz):
    capture = resampled(sci(), hz)
    assert failures(capture) == {}
    assert {verdict for name, verdict in verdicts(capture).items() if name.startswith("sci.")} == {"unseen"}


def test_a_delay_of_less_than_a_sample_is_unseen():
    assert verdicts(resampled(sci(), 4e6))["sci.read_delay"] == "unseen"


def test_an_idle_chip_passes_nothing():
    assert set(verdicts(cut(sci(), MS, 2 * MS)).values()) == {"unseen"}


def test_a_host_that_breaks_the_timing_is_not_the_chips_fault():
    hasty = scaled(forced(sci(), "RxD", 0), 0.01)
    assert set(verdicts(without(hasty, *CHANNELS)).values()) == {"unseen"}


@pytest.mark.parametrize("fault", ["UVLO", "TSD"])
@pytest.mark.parametrize(("rest", "verdict"), [(2990 * US, "unseen"), (3010 * US, "fail")])
def test_a_write_is_due_only_3_ms_after_the_supply_is_back(fault, rest, verdict):
    dead = forced(without(sci(), *CHANNELS[1:]), CHANNELS[0], 0)
    write = int(dead.pins["CSB"].falls()[1])
    dip = Trace.of(0, [write - rest - US, write - rest], [1, 0])
    capture = cut(with_pins(dead, **{fault: dip}), 0, write + 10 * MS)
    assert verdicts(capture)["sci.write_all"] == verdict


def test_an_address_that_was_not_probed_is_worked_out():
    whole = simulated("ap4202", "addresses")
    moves = whole.pins["A0"].times
    at_0 = cut(whole, int(moves[0]) + US, int(moves[1]))
    assert verdicts(as_captured(at_0))["sci.write_all"] == "pass"
    assert failures(as_captured(at_0)) == {}
    assert "sci.write_all" in failures(
        with_pins(as_captured(at_0), **dict.fromkeys(ADDRESS_PINS, Trace.constant(1)))
    )


@pytest.mark.parametrize(
    ("milliamps", "verdict"), [(28.1, "pass"), (31.9, "pass"), (28, "fail"), (32.1, "fail")]
)
def test_a_cores_own_currents_are_held_to_the_accuracy(milliamps, verdict):
    core = replace(simulated("ap4202"), currents=dict.fromkeys(CHANNELS, Trace.constant(milliamps)))
    assert verdicts(core)["current.level"] == verdict


@pytest.mark.parametrize(("milliamps", "verdict"), [(31.3, "pass"), (31.5, "fail")])
def test_a_colours_currents_must_match(milliamps, verdict):
    currents = {"LEDR0": Trace.constant(29.0), "LEDR1": Trace.constant(milliamps)}
    assert verdicts(replace(simulated("ap4202"), currents=currents))["current.mismatch"] == verdict


@pytest.mark.parametrize("seed", range(12))
def test_noise_on_any_pins_gives_verdicts(seed):
    random = np.random.default_rng(seed)
    core = simulated("ap4202", ["real_part", "cascade_supply", "fixed_current"][seed % 3])
    noise = {
        name: Trace.of(1, np.sort(random.integers(1, core.end, 40)), random.integers(0, 2, 40))
        for name in random.choice(sorted(core.pins), 8)
    }
    noisy = with_pins(core, **noise)
    assert verdicts(noisy) != verdicts(core)
