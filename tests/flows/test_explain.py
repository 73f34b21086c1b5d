"""A mismatch says how the edge is wrong, and draws it."""

import pytest

from ledverif.models.clock import Clock
from ledverif.models.trace import UNKNOWN, Trace
from ledverif.models.units import US
from ledverif.models.window import Window
from ledverif.scoreboards.compare import first_difference
from ledverif.scoreboards.explain import explain

MHZ = Clock(1_000_000)
PULSES = {100: 1, 120: 0, 200: 1, 220: 0}


def explained(expected, actual, width=1, clock=MHZ):
    wanted, seen = (
        Trace.of(0, [time * US for time in each], list(each.values())) for each in (expected, actual)
    )
    pins = Window(0, 300 * US, {"P": seen})
    return explain(first_difference({"P": wanted}, pins), wanted, pins, width, clock)


@pytest.mark.parametrize(
    ("expected", "actual", "sentence"),
    [
        (PULSES, {103: 1, 120: 0}, "the edge is 3 cycles late"),
        (PULSES, {100: 1, 119: 0}, "the edge is 1 cycle early"),
        ({100: 1, 101: 0}, {102: 1, 103: 0}, "the edge is 2 cycles late"),
        (PULSES, {200: 1, 220: 0}, "the edge is missing"),
        (PULSES, {50: 1, 52: 0, **PULSES}, "the edge is extra"),
        ({290: 1}, {}, "the edge is missing, or late by 10 cycles or more"),
        ({100: 5}, {100: 4}, "the value is wrong"),
        (PULSES, {90: UNKNOWN}, "the value is wrong"),
    ],
)
def test_each_kind_is_named(expected, actual, sentence):
    assert explained(expected, actual, width=3)[0] == sentence


def test_with_no_clock_it_gives_a_time():
    assert explained(PULSES, {103: 1}, clock=None)[0] == "the edge is 3 µs late"


def test_a_bit_is_drawn_as_a_line_and_a_bus_as_its_values():
    assert explained(PULSES, {103: 1, 120: 0})[1:] == [
        "  model  " + "_" * 16 + "‾" * 20 + "_" * 20,
        "  RTL    " + "_" * 19 + "‾" * 17 + "_" * 20,
        "         " + " " * 16 + "^ a column is 1 cycle",
    ]
    assert explained({100: 0x64}, {106: 0x64}, width=8)[1:3] == [
        "  model  |0x0            |0x64",
        "  RTL    |0x0                  |0x64",
    ]
