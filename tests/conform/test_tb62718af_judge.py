"""The TB62718AF's judge, on captures and on currents that are made from simulations."""

from dataclasses import replace
from functools import cache
from pathlib import Path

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

from ledverif.flows.conformance.core import load_core
from ledverif.flows.conformance.request import WiringRequest
from ledverif.models.chips import find_chip
from ledverif.models.run import settle_races
from ledverif.models.trace import Trace
from ledverif.models.units import NS, US
from ledverif.models.window import Window
from ledverif.scoreboards.datasheet.tb62718af import JUDGE
from ledverif.scoreboards.timing import TimingChecker
from ledverif.tb.sequence import HostSequence, sequences_of
from ledverif.tb.tb62718af.conformance.host import Host

HERE = Path(__file__).parent
CHIP = find_chip("tb62718af")
OUTPUTS = CHIP.channels
PO_DATA = CHIP.pin("PO_DATA").bit_names
CYCLE = 2 * US
"""Of PWMCLK, in the sequence for real parts."""

TYPICAL = {"PWMCLK": 100, "BLANK": 60, "LED_TEST": 90, "RESET": 60, "SO": 20, "PO": 30}
SLOWEST = {"PWMCLK": 200, "BLANK": 120, "LED_TEST": 190, "RESET": 130, "SO": 40, "PO": 70}
FASTEST = {"PWMCLK": 40, "BLANK": 30, "LED_TEST": 30, "RESET": 30, "SO": 10, "PO": 20}
DELAY_OF = {
    "PWMCLK": "pwm.delay",
    "BLANK": "blank.delay",
    "LED_TEST": "test.delay",
    "RESET": "reset.delay",
    "SO": "serial.delay",
    "PO": "parallel.delay",
}


def real(sequence=None, **delays):
    """Our core's real pins, with a real part's delays, in ns."""
    capture, delays = as_captured(simulated("tb62718af", sequence)), TYPICAL | delays
    causes = "PWMCLK", "BLANK", "LED_TEST", "RESET"

    def late(times):
        """The simulator answers within a picosecond, which is taken off."""
        edges = [capture.pins[pin].times for pin in causes]
        latest = np.array([np.append(-1, at)[at.searchsorted(times, "right")] for at in edges])
        return latest.max(axis=0) + NS * np.array([delays[pin] for pin in causes])[latest.argmax(axis=0)]

    capture = retimed(capture, late, OUTPUTS)
    capture = retimed(capture, lambda times: times // 2 * 2 + delays["SO"] * NS, ["SO_DATA"])
    return retimed(capture, lambda times: times // 2 * 2 + delays["PO"] * NS, PO_DATA)


def broken(observation):
    return failures(observation).keys()


def having(verdict, observation):
    return {name for name, found in verdicts(observation).items() if found == verdict}


def without(capture, *pins):
    return replace(capture, pins={name: trace for name, trace in capture.pins.items() if name not in pins})


def frame(capture, number):
    """When BLANK falls and rises."""
    return int(capture.pins["BLANK"].falls()[number]), int(capture.pins["BLANK"].rises()[number])


LEGAL = {
    "slowest": lambda: real(**SLOWEST),
    "fastest": lambda: real(**FASTEST),
    "jittering": lambda: jittered(real(), OUTPUTS, 20 * NS),
    "a_slow_host": lambda: scaled(real(), 1.3),
    "a_drifting_host": lambda: drifting(real(), 0.8, 1.2),
    "at_24_MHz": lambda: resampled(real(**SLOWEST), 24e6),
    "at_4_MHz": lambda: resampled(real(), 4e6),
    "sixteen_probes": lambda: as_captured(real(), JUDGE.probes[:16]),
    "no_reset_or_led_test": lambda: without(real(), "RESET", "LED_TEST"),
    "the_fastest_host": lambda: real("limits"),
    "the_fastest_host_at_200_MHz": lambda: resampled(real("limits"), 200e6),
    "from_mid_frame": lambda: cut(real(), frame(real(), 1)[0] + 50 * CYCLE),
}


@pytest.mark.parametrize("name", LEGAL)
def test_a_legal_capture_passes(name):
    found = verdicts(LEGAL[name]())
    assert {name for name, verdict in found.items() if verdict in ("fail", "differs")} == set()
    assert {name for name, verdict in found.items() if verdict == "pass"} >= {
        "pwm.start",
        "pwm.width",
        "pwm.once",
        "divider.ratio",
    }


def test_one_capture_shows_all_that_a_real_part_has_pins_for():
    hidden = "current.", "thermal.", "open.", "protection.", "parallel.enable", "pins."
    unseen = {name for name in having("unseen", resampled(real(), 100e6)) if not name.startswith(hidden)}
    assert unseen == {"serial.order", "reset.currents"}


def test_nothing_fails_in_a_slow_capture():
    assert failures(resampled(real(), 4e6)) == {}


@pytest.mark.parametrize("cause", DELAY_OF)
def test_a_delay_over_its_most_fails_and_one_under_its_least_differs(cause):
    assert broken(real(**{cause: SLOWEST[cause] + 1})) == {DELAY_OF[cause]}
    assert having("differs", real(**{cause: FASTEST[cause] - 1})) == {DELAY_OF[cause]}


@pytest.mark.parametrize(("delay", "verdict"), [(30, "pass"), (31, "fail")])
def test_the_enable_has_30_ns(delay, verdict):
    core = simulated("tb62718af")
    late = retimed(core, lambda times: times // 2 * 2 + delay * NS, ["PO_DATA_OE"])
    assert verdicts(late)["parallel.enable_delay"] == verdict


def with_end_moved(capture, cycles):
    start, width = (int(each[0]) for each in capture.pins["OUT03"].pulses())
    ends = sorted((start + width, start + width + cycles * CYCLE))
    return forced(capture, "OUT03", int(cycles > 0), *ends)


def with_glitch(capture, pin, time):
    return forced(capture, pin, 1 - capture.pins[pin].at(time), time, time + 100 * NS)


ILLEGAL = {
    "a_cycle_long": ("pwm.width", lambda c: with_end_moved(c, 1)),
    "a_cycle_short": ("pwm.width", lambda c: with_end_moved(c, -1)),
    "a_gap_in_a_pulse": ("pwm.once", lambda c: with_glitch(c, "OUT01", frame(c, 1)[0] + 5 * CYCLE)),
    "a_flash_after_a_pulse": ("pwm.once", lambda c: with_glitch(c, "OUT05", frame(c, 1)[1] - CYCLE)),
    "a_flash_in_blank": ("blank.dark", lambda c: with_glitch(c, "OUT15", frame(c, 1)[1] + CYCLE)),
    "a_flash_at_grey_zero": ("pwm.zero", lambda c: with_glitch(c, "OUT00", frame(c, 3)[0] + CYCLE)),
    "a_flash_after_reset": ("reset.greys", lambda c: with_glitch(c, "OUT07", frame(c, 0)[0] + CYCLE)),
    "a_lost_pulse": ("pwm.start", lambda c: forced(c, "OUT09", 0, *frame(c, 2))),
    "a_dead_output": ("test.lights", lambda c: forced(c, "OUT09", 0)),
    "a_shorted_output": ("blank.dark", lambda c: forced(c, "OUT09", 1)),
    "one_late_output": ("pwm.together", lambda c: delayed(c, ["OUT02"], CYCLE)),
    "a_stuck_so_data": ("serial.cascade", lambda c: forced(c, "SO_DATA", 0)),
    "a_stuck_po_data_bit": ("parallel.cascade", lambda c: forced(c, "PO_DATA06", 0)),
}


@pytest.mark.parametrize("name", ILLEGAL)
def test_a_damaged_capture_fails(name):
    requirement, damage = ILLEGAL[name]
    assert requirement in broken(resampled(damage(real()), 24e6))


def test_a_capture_from_mid_run_finds_the_divider_and_holds_the_chip_to_it():
    whole = real("divider")
    capture = cut(whole, frame(whole, 0)[1], frame(whole, 1)[1])
    assert broken(capture) == set()
    assert "divider.ratio" in having("pass", capture)
    assert "divider.ratio" in broken(forced(capture, "OUT03", 1, int(capture.pins["OUT03"].rises()[0])))


@pytest.mark.parametrize("hz", [700e3, 100e3, 1e3])
def test_a_coarse_capture_tells_nothing(hz):
    assert set(verdicts(resampled(real(), hz)).values()) == {"unseen"}


def test_a_capture_that_loses_some_clocks_fails_nothing():
    assert failures(resampled(real("limits"), 24e6)) == {}


def test_an_idle_capture_tells_nothing():
    capture = real()
    assert set(verdicts(cut(capture, 10 * US, 50 * US)).values()) == {"unseen"}


@pytest.mark.parametrize("pin", ["PWMCLK", "BLANK", "PI_SEL", "PI_DATA03"])
def test_what_needs_a_missing_pin_is_unseen(pin):
    found = verdicts(without(real(), pin))
    assert found["pwm.width"] == "unseen"
    assert found["serial.cascade"] == "pass"
    assert "fail" not in found.values()


def test_data_that_breaks_its_set_up_time_is_not_held_against_the_chip():
    assert "pwm.width" in broken(forced(real(), "PI_DATA00", 0))
    data = CHIP.pin("PI_DATA").bit_names
    assert verdicts(delayed(real(), data, 490 * NS))["pwm.width"] == "pass"
    assert verdicts(delayed(real(), data, 491 * NS))["pwm.width"] == "unseen"
    assert broken(delayed(real(), data, 504 * NS)) == set()


def test_noise_on_every_output_gives_verdicts():
    core, random = simulated("tb62718af", "thermal"), np.random.default_rng(1)
    noise = {
        name: Trace.of(0, np.sort(random.integers(1, core.end, 500)), random.integers(0, 2, 500))
        for pin in CHIP.outputs
        for name in pin.bit_names or [pin.name]
    }
    assert broken(replace(core, pins={**core.pins, **noise})) >= {
        "blank.dark",
        "thermal.hold",
        "current.dots",
    }


@pytest.mark.parametrize(("delay", "verdict"), [(51 * US, "pass"), (53 * US, "differs")])
def test_an_alarm_may_take_two_pwm_periods(delay, verdict):
    late = delayed(simulated("tb62718af", "thermal"), ["ALARM1_OE"], delay)
    assert verdicts(late)["protection.delay"] == verdict
    assert failures(late) == {}


@cache
def divider_change():
    """The second core, whose divider acts at once, slowed from 8/8 to 1/8 in mid-pulse."""
    host, folder = Host(), HERE / "cores/tb62718af"
    host.greys([40] * 16)
    host.shift("PI", 1, [0xFF])
    host.begin_frame()
    host.tick(20)
    host.latch("PI")
    host.tick(200)
    core = load_core(CHIP, folder, WiringRequest.from_file(folder / "wiring.toml"))
    return core.observe(HostSequence("divider_change", host.window))


@pytest.mark.parametrize(("clocks", "verdict"), [(0, "pass"), (4, "pass"), (6, "fail")])
def test_a_new_divider_code_may_take_four_clocks(clocks, verdict):
    core = divider_change()
    earlier = retimed(core, lambda times: times - (times > times[1]) * clocks * 600 * NS, ["PI_LATCH"])
    assert verdicts(earlier)["divider.at_once"] == verdict


def in_milliamps(gains=(1,) * 16, dot=lambda code: code):
    """Our core as one that gives currents, and no codes."""
    core = simulated("tb62718af", "currents")
    codes = [core.pins[f"DAC{n}"] for n in (1, 2, 3)]

    def current(n):
        def formula(dac1, dac2, dac3, dots):
            dac4 = dot(dots >> 6 * (n % 4) & 63)
            rates = (dac1 + 1) / 4 * (0.4 + dac2 / 105) * (0.5 + dac3 / 62) * (0.2 + 0.8 * dac4 / 63)
            return 71 * gains[n] * rates

        return Trace.combine(formula, *codes, core.pins[f"DAC4_{n // 4 * 4:02}"])

    real_pins = without(core, *(name for name in core.pins if name.startswith("DAC")))
    return replace(real_pins, currents={name: current(n) for n, name in enumerate(OUTPUTS)})


@pytest.mark.parametrize("gains", [[0.852] * 16, [1.148] * 16, [0.941, 1.059] * 8])
def test_currents_within_their_limits_pass(gains):
    found = verdicts(in_milliamps(gains))
    assert {verdict for name, verdict in found.items() if name.startswith("current.")} == {"pass"}


@pytest.mark.parametrize(
    ("gains", "requirement"),
    [
        ([0.849] * 16, "current.level"),
        ([1.151] * 16, "current.level"),
        ([0.939, 1.061] * 8, "current.matching"),
    ],
)
def test_currents_just_outside_their_limits_fail(gains, requirement):
    assert requirement in failures(in_milliamps(gains))


def test_a_dead_bit_of_a_dac_shows_in_the_currents():
    assert "current.dots" in failures(in_milliamps(dot=lambda code: code | 32))
    assert verdicts(in_milliamps(dot=lambda code: code | 2))["current.linearity"] == "differs"


@pytest.mark.parametrize("sequence", sequences_of("tb62718af"), ids=lambda sequence: sequence.name)
def test_the_host_keeps_the_rules(sequence):
    host = sequence.make()
    idle = {name: Trace.constant(level) for name, level in CHIP.idle_levels().items()}
    checker = TimingChecker(CHIP.name, CHIP.rules)
    assert checker.feed(Window(0, host.end, idle | settle_races(CHIP, host.pins))) == []
