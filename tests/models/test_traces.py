"""The arithmetic that every check rests on, against slow and obvious versions of it."""

from fractions import Fraction
from math import floor

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ledverif.models.clock import Clock
from ledverif.models.timing import Rule, falls, period, rises
from ledverif.models.trace import Trace
from ledverif.models.units import S, format_time
from ledverif.models.window import Window
from ledverif.scoreboards.compare import first_difference
from ledverif.scoreboards.timing import TimingChecker

seeded = settings(derandomize=True, deadline=None, database=None)
samples = st.lists(st.integers(0, 2), min_size=21, max_size=21)


def trace_of(levels):
    """`levels[0]` is the level before time 0."""
    return Trace.of(levels[0], range(len(levels) - 1), levels[1:])


@seeded
@given(samples, st.integers(0, 20))
def test_a_trace_gives_back_its_samples_however_it_is_cut(levels, cut):
    trace = trace_of(levels)
    assert Trace.join([trace.between(0, cut), trace.between(cut, 20)]) == trace
    assert trace.at(np.arange(20)).tolist() == [trace.at(time) for time in range(20)] == levels[1:]
    assert trace.before(np.arange(20)).tolist() == levels[:-1]
    assert trace.mean(0, 20) == pytest.approx(np.mean(levels[1:]))


@seeded
@given(samples, samples)
def test_the_first_difference_is_the_first_sample_that_differs(wanted, seen):
    seen = wanted[:5] + seen[5:]
    found = first_difference({"P": trace_of(wanted)}, Window(0, 20, {"P": trace_of(seen)}))
    differing = [(time - 1, a, b) for time, (a, b) in enumerate(zip(wanted, seen, strict=True)) if a != b]
    assert (found and (found.time, found.expected, found.actual)) == min(differing, default=None)


def test_a_wrong_level_with_no_edges_is_a_difference():
    assert first_difference({"P": Trace.constant(1)}, Window(5, 9, {"P": Trace.constant(0)})).time == 5


@seeded
@given(st.integers(700_000, 50_000_000), st.integers(-(10**9), 10**9), st.integers(-100, 10**11))
def test_a_clock_is_exact_for_hours(hz, start, cycle):
    clock, time = Clock(hz, start), start + floor(Fraction(cycle * S, hz))
    assert clock.time_of(cycle) == clock.time_of(np.array([cycle]))[0] == time
    assert (clock.first_after(time - 1), clock.first_after(time)) == (cycle, cycle + 1)
    assert clock.first_after(np.array([time - 1, time])).tolist() == [cycle, cycle + 1]


@pytest.mark.parametrize("cut", [1, 15, 25, 39])
@pytest.mark.parametrize(
    ("rule", "slack", "broken_at"),
    [
        (Rule("high", "", rises("P"), falls("P"), 10), 0, []),
        (Rule("high", "", rises("P"), falls("P"), 11), 0, [20]),
        (Rule("high", "", rises("P"), falls("P"), 11), 1, []),
        (Rule("high", "", rises("P"), falls("P"), maximum=11), 0, [42]),
        (period("period", "", rises("P"), 20), 0, []),
        (period("period", "", rises("P"), 21), 0, [30]),
    ],
)
def test_a_timing_rule_holds_across_windows(rule, slack, broken_at, cut):
    pins = Window(0, 50, {"P": Trace.of(0, [10, 20, 30, 42], [1, 0, 1, 0])})
    checker = TimingChecker("chip", [rule], slack)
    warnings = checker.feed(pins.between(0, cut)) + checker.feed(pins.between(cut, 50))
    assert [warning.time for warning in warnings] == broken_at


def test_times_are_printed_in_a_unit_that_suits_them():
    times = [0, 50_000, 53_333_333, 10 * S, 5_000_000_001_000]
    assert [format_time(time) for time in times] == ["0 ns", "50 ns", "53.333 µs", "10 s", "5.000000001 s"]
