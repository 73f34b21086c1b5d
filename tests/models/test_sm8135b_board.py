"""The SM8135B's board model, and the reference model in a loop with it."""

import numpy as np
import pytest
from pytest import approx

from ledverif.models.loop import ClosedLoop
from ledverif.models.run import powered_up, run_model, windows
from ledverif.models.sm8135b import CHIP, Mode, board
from ledverif.models.trace import Trace
from ledverif.models.units import MS, US, S
from ledverif.models.window import Window

OFF, X1, X1_5, X2 = Mode
SWITCH_ON = Trace.of(0, [0], [1])


def steady(mode, level=0, sink=0b1111):
    outputs = {"MODE": mode, "LEVEL": level, "SINK": sink}
    return Window(0, 1, {pin: Trace.constant(int(value)) for pin, value in outputs.items()})


def low_current(pins, **parts):
    return board.feedback(pins, parts)["LOW_CURRENT"].final


def on_a_board(end, pins=None, **parts):
    return run_model(CHIP, {"EN": SWITCH_ON, **(pins or {})}, end, parts=parts)[0]


@pytest.mark.parametrize(
    ("mode", "vin", "volts"),
    [(OFF, 3.6, 0), (X1, 3.6, 3.6), (X1_5, 3.0, 4.5), (X1_5, 3.6, 4.9), (X2, 2.4, 4.8), (X2, 3.0, 4.9)],
)
def test_vout_is_vin_times_the_gain_up_to_4_9_volts(mode, vin, volts):
    assert board.vout(steady(mode), {"vin": vin}).final == approx(volts)


@pytest.mark.parametrize(("mode", "level", "volts"), [(X1, 0, 3.0), (X1_5, 0, 3.7), (X1_5, 2, 4.1)])
def test_the_pump_droops_under_load_only_when_it_boosts(mode, level, volts):
    assert board.vout(steady(mode, level), {"vin": 3.0, "rpump": 10}).final == approx(volts)


def test_an_led_needs_its_forward_voltage_and_200_mv():
    assert low_current(steady(X1), vin=3.4) == 0
    assert low_current(steady(X1), vin=3.399) == 0b1111
    assert low_current(steady(X1), vin=3.6, vf2=3.41, vf4=3.5) == 0b1010


def test_a_dimmed_led_needs_less_and_a_dark_one_nothing():
    assert [low_current(steady(X1, level), vin=3.3) for level in (2, 3)] == [0b1111, 0]
    assert low_current(steady(X1, sink=0b0101), vin=3.0) == 0b0101


def test_a_starved_led_carries_what_vout_allows():
    currents = board.currents(steady(X1), {"vin": 3.4, "vf1": 3.32, "leds": 3})
    assert [current.final for current in currents.values()] == approx([20 / np.e, 20, 20, 0])


def test_a_grounded_pin_always_looks_starved():
    assert low_current(steady(OFF, sink=0), leds=1) == low_current(steady(X2), leds=1) == 0b1110


def test_the_harness_table_holds_every_mode_and_level():
    parts = {"vin": 2.9, "vf1": 2.8, "vf3": 3.9, "rpump": 8}
    table = board.starvation_table(parts)
    for mode in Mode:
        for level in range(16):
            assert table >> 64 * mode + 4 * level & 15 == low_current(steady(mode, level), **parts)


@pytest.mark.parametrize(
    ("parts", "modes"),
    [
        ({}, [X1]),
        ({"leds": 2}, [X1]),
        ({"vin": 3.0}, [X1, X1_5, X1, X1_5]),
        ({"vin": 2.7, "vf3": 4.0}, [X1, X1_5, X2, X1_5, X2]),
    ],
)
def test_the_loop_finds_the_lowest_mode_that_serves_and_probes_the_one_below(parts, modes):
    pins = on_a_board(1500 * MS, **parts)
    assert pins["MODE"].values.tolist() == [X1_5, *modes]
    assert board.currents(pins, parts)["DIN1"].final == 20


def test_a_battery_that_recovers_is_noticed_at_the_next_mode_reset():
    modes = on_a_board(3 * S, vin=Trace.of(3.6, [300 * MS, 1200 * MS], [3.2, 3.6]))["MODE"]
    assert modes.values.tolist() == [X1_5, X1, X1_5, X1, X1_5, X1]
    assert modes.times[2:] / MS == approx([300, 1001.43, 1001.57, 2001.43], abs=0.004)


def test_a_flag_that_the_caller_drives_is_left_alone():
    assert on_a_board(5 * MS, {"LOW_CURRENT": Trace.constant(0)}, vin=3.0)["MODE"].final == X1


@pytest.mark.parametrize("chunk", [377 * US, 7 * MS])
def test_the_loop_gives_flags_that_answer_the_outputs_however_time_is_cut(chunk):
    rng = np.random.default_rng(chunk)
    end, steps = 60 * MS, np.arange(1, 20) * 3 * MS
    en = Trace.of(0, np.cumsum(rng.integers(3 * US, 400 * US, 301)), np.resize([1, 0], 301))
    parts = {
        "vin": Trace.of(3.0, steps, rng.uniform(2.7, 3.8, len(steps))),
        "temperature": Trace.of(25.0, [20 * MS, 23 * MS], [180.0, 25.0]),
        "vf1": 4.5,
    }
    setup = CHIP.setup({"MODE_RESET_CYCLES": 900})
    whole, _ = run_model(CHIP, {"EN": en}, end, setup, parts=parts)
    assert set(whole["MODE"].values) == set(Mode)

    loop = ClosedLoop(CHIP, setup, parts)
    pieces = [loop.feed(part) for part in windows(CHIP.power_on, end, powered_up(CHIP, {"EN": en}), chunk)]
    for name, flag in board.feedback(whole, parts).items():
        assert whole[name] == Trace.join([piece[name] for piece in pieces]), name
        assert whole[name].between(0, end) == flag.between(0, end), name


@pytest.mark.parametrize(("degrees", "rules"), [(125, []), (126, ["TJ"])])
def test_a_die_above_its_absolute_maximum_warns(degrees, rules):
    assert [rule for rule, _ in board.check_parts({"temperature": degrees})] == rules
