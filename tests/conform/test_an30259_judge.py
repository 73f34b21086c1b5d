"""The AN30259's judge against captures of the sequence for real parts: sound ones, and damaged ones."""

from dataclasses import replace

import numpy as np
import pytest
from captures import (
    as_captured,
    cut,
    delayed,
    drifting,
    failures,
    forced,
    jittered,
    resampled,
    retimed,
    scaled,
    simulated,
    verdicts,
)

from ledverif.models.i2c.decoder import Framer
from ledverif.models.trace import Trace
from ledverif.models.units import MS, NS, US, S
from ledverif.scoreboards.datasheet.an30259 import JUDGE
from ledverif.tb.an30259.conformance.lights import first_light

LEDS = ("LED1", "LED2", "LED3")
CLOCK = S / 2_400_000
PERIOD = round(128 * CLOCK)
MID_FADE = 50 * MS
"""LED1 is then in slope 2, LED2 in slope 1, and LED3 in its delay."""


@pytest.fixture
def capture():
    return as_captured(simulated("an30259a"))


def with_pins(capture, **pins):
    return replace(capture, pins={**capture.pins, **pins})


def hurried(capture, factor):
    """While the bus is quiet, the oscillator speeds up smoothly to `factor` times its rate, and back."""

    def move(times):
        part = np.clip((times - 100 * MS) / (350 * MS), 0, 1)
        return times - (1 - 1 / factor) * 350 * MS * (part / 2 - np.sin(2 * np.pi * part) / (4 * np.pi))

    return retimed(capture, move)


def widened(capture, extra):
    """Every pulse of light ends this much later."""
    lights = {name: capture.pins[name] for name in LEDS}
    slow = {
        name: Trace.combine(np.maximum, light, light.shifted(round(extra))) for name, light in lights.items()
    }
    return with_pins(capture, **slow)


def slow_to_answer(capture, extra):
    """Our core changes SDA 333 to 417 ns after SCL falls. This one takes `extra` longer."""
    pull = simulated("an30259a").pins["SDA_OE"].shifted(extra)
    return with_pins(capture, SDA=Trace.combine(lambda host, low: host & ~low, first_light()["SDA"], pull))


def with_bit_high(capture, frame, bit):
    frames = Framer().feed(capture.pins["SCL"], capture.pins["SDA"], capture.end)
    falls = frames[frame].falls
    return forced(capture, "SDA", 1, falls[bit] + 100 * NS, falls[bit + 1] + 100 * NS)


def in_pulse(capture, pin, level, after, start, end):
    """Sticks a pin from `start` to `end`, as counted from its first rise after a time."""
    rises = capture.pins[pin].rises()
    rise = int(rises[rises.searchsorted(after)])
    return forced(capture, pin, level, rise + start, rise + end)


def skipping(capture, periods, after):
    """LED1 leaves out some periods."""
    light, skipped = capture.pins["LED1"], periods * PERIOD
    rest = light.between(after + skipped, S).shifted(-skipped)
    return with_pins(
        capture, LED1=Trace.join([light.between(0, after), rest, light.between(S - skipped, capture.end)])
    )


def ungated(capture):
    rises = capture.pins["CLKPWM"].rises()
    first = int(rises[rises.searchsorted(S)])
    return forced(capture, "LED2", 1, first, first + 200 * US)


LEGAL = {
    "sampled_at_24_mhz": lambda capture: resampled(capture, 24e6),
    "an_oscillator_just_fast_enough": lambda capture: resampled(scaled(capture, 1.248), 24e6),
    "an_oscillator_just_slow_enough": lambda capture: resampled(hurried(capture, 1.197), 24e6),
    "drift": lambda capture: resampled(drifting(capture, 1.02, 1.1), 25e6),
    "jitter": lambda capture: resampled(jittered(capture, LEDS, 60 * NS), 50e6),
    "late_lights": lambda capture: delayed(capture, LEDS, 20 * US),
    "lights_slow_to_go_out": lambda capture: widened(capture, 0.4 * CLOCK),
    "sda_changing_just_in_time": lambda capture: slow_to_answer(capture, 480 * NS),
}

ILLEGAL = {
    "an_oscillator_just_too_slow": ("pwm.rate", lambda capture: resampled(scaled(capture, 1.252), 24e6)),
    "an_oscillator_just_too_fast": ("pwm.rate", lambda capture: resampled(hurried(capture, 1.203), 24e6)),
    "pulses_a_clock_too_wide": ("duty.max", lambda capture: widened(capture, CLOCK)),
    "sda_changing_late": ("bus.data_hold", lambda capture: slow_to_answer(capture, 780 * NS)),
    "no_ack_for_the_address": ("bus.address", lambda capture: with_bit_high(capture, 0, 8)),
    "no_ack_for_a_byte": ("bus.acknowledge", lambda capture: with_bit_high(capture, 0, 17)),
    "a_wrong_bit_after_a_reset": ("registers.soft_reset", lambda capture: with_bit_high(capture, 2, 10)),
    "a_dead_channel": ("delay.wait", lambda capture: forced(capture, "LED3", 0)),
    "a_channel_stuck_lit": ("light.off", lambda capture: forced(capture, "LED2", 1, S)),
    "a_flash_while_off": ("light.off", lambda capture: forced(capture, "LED1", 1, 2 * MS, 2 * MS + US)),
    "a_flash_in_the_delay": (
        "delay.wait",
        lambda capture: forced(capture, "LED3", 1, MID_FADE, MID_FADE + US),
    ),
    "a_gap_in_steady_light": ("light.constant", lambda capture: in_pulse(capture, "LED1", 0, 0, MS, MS + US)),
    "a_missing_pulse": ("duty.min", lambda capture: in_pulse(capture, "LED1", 0, MID_FADE, -US, 50 * US)),
    "an_extra_pulse": (
        "pwm.pulses",
        lambda capture: in_pulse(capture, "LED1", 1, MID_FADE, 35 * US, 36 * US),
    ),
    "a_step_two_periods_short": ("fade.step", lambda capture: skipping(capture, 2, MID_FADE)),
    "a_rise_that_ends_early": ("fade.rise_time", lambda capture: skipping(capture, 3, 400 * MS)),
    "a_missing_cycle_of_the_clock": (
        "clkpwm.clock_output",
        lambda capture: in_pulse(capture, "CLKPWM", 0, 4 * MS, -50 * NS, 350 * NS),
    ),
    "a_light_that_ignores_the_gate": ("clkpwm.gate", ungated),
}


@pytest.mark.parametrize("name", LEGAL)
def test_a_sound_part_passes(capture, name):
    found = verdicts(LEGAL[name](capture))
    assert {name: verdict for name, verdict in found.items() if verdict in ("fail", "differs")} == {}
    seen = ("registers.read_back", "pwm.rate", "duty.max", "fade.step", "fade.repeat", "clkpwm.gate")
    assert {found[name] for name in seen} == {"pass"}


@pytest.mark.parametrize("name", ILLEGAL)
def test_a_faulty_part_fails_what_it_breaks(capture, name):
    broken, damage = ILLEGAL[name]
    assert broken in failures(damage(capture))


def test_sda_changing_within_its_fall_time_of_the_limit_only_differs(capture):
    assert verdicts(slow_to_answer(capture, 600 * NS))["bus.data_hold"] == "differs"


def test_a_capture_from_mid_run_judges_what_becomes_known(capture):
    found = verdicts(resampled(cut(capture, 400 * MS), 24e6))
    assert set(found.values()) == {"pass", "unseen"}
    assert (found["pwm.rate"], found["light.off"], found["delay.short"]) == ("pass",) * 3
    assert (found["delay.long"], found["registers.defaults"]) == ("unseen",) * 2


def test_a_capture_too_coarse_for_the_duties_still_gives_the_rate(capture):
    found = verdicts(resampled(capture, 2e6))
    assert set(found.values()) == {"pass", "unseen"}
    assert (found["pwm.rate"], found["duty.max"], found["fade.step"]) == ("pass", "unseen", "unseen")


def test_a_capture_too_coarse_for_the_bus_judges_nothing(capture):
    assert set(verdicts(resampled(capture, 500e3)).values()) == {"unseen"}


def test_an_idle_bus_shows_only_that_the_lights_are_off(capture):
    straps = dict.fromkeys(("ADSEL1", "ADSEL2"), Trace.constant(0))
    found = verdicts(with_pins(cut(capture, 0, 900 * US), **straps))
    assert {name for name, verdict in found.items() if verdict != "unseen"} == {"light.off"}


def test_a_host_that_is_too_fast_earns_the_chip_no_verdict(capture):
    assert set(verdicts(scaled(capture, 0.7)).values()) <= {"pass", "unseen"}


@pytest.mark.parametrize("missing", JUDGE.probes)
def test_any_probe_may_be_missing(missing):
    probes = [pin for pin in JUDGE.probes if pin != missing]
    assert set(verdicts(as_captured(simulated("an30259a"), probes)).values()) <= {"pass", "unseen"}


def test_each_part_cites_its_own_datasheet():
    a, c = ({each.id: each.source for each in JUDGE.requirements(part)} for part in ("an30259a", "an30259c"))
    assert a.keys() == c.keys()
    assert (a["clkpwm.gate"], c["clkpwm.gate"]) == ("AN30259A: Operation 4, 4)", "AN30259C: Operation 4.6")
