"""The I²C timing rules. The AN30259's bench breaks each of them in turn."""

import pytest

from ledverif.models.i2c.rules import fast_mode_rules
from ledverif.models.run import windows
from ledverif.models.trace import Trace
from ledverif.models.units import NS, US
from ledverif.scoreboards.timing import TimingChecker


@pytest.mark.parametrize("chunk", [7 * NS, 50 * NS, 1020 * NS, 5 * US])
@pytest.mark.parametrize(("width", "broken"), [(50 * NS, []), (50 * NS + 1, ["tLOW"])])
def test_a_spike_is_ignored_even_across_windows(chunk, width, broken):
    pins = {"SDA": Trace.constant(1), "SDA_OE": Trace.constant(0), "POR_N": Trace.constant(1)}
    pins["SCL"] = Trace.of(1, [US, US + width], [0, 1])
    checker = TimingChecker("chip", fast_mode_rules("POR_N"))
    warnings = [warning for window in windows(0, 2 * US, pins, chunk) for warning in checker.feed(window)]
    assert [warning.rule for warning in warnings] == broken
