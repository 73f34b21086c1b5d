"""The timing of a Fast-mode I²C bus, as rules on the pins `SCL`, `SDA` and `SDA_OE`."""

import numpy as np

from ledverif.models.i2c.decoder import SPIKE
from ledverif.models.timing import Rule, changes, period, when
from ledverif.models.trace import Times, Trace
from ledverif.models.units import NS
from ledverif.models.window import Window


def fast_mode_rules(reset: str) -> tuple[Rule, ...]:
    """The rules for a target whose active-low `reset` lets go of SDA at any time."""
    target_data = when(changes("SDA_OE"), **{reset: 1})
    return (
        period("fSCL", "SCL period", _scl_rises, 2500 * NS),
        Rule("tLOW", "SCL low time", _scl_falls, _scl_rises, 1300 * NS),
        Rule("tHIGH", "SCL high time", _scl_rises, _scl_falls, 600 * NS),
        Rule("tHD:STA", "START hold time", _starts, _scl_falls, 600 * NS),
        Rule("tSU:STA", "START set-up time", _scl_rises, _starts, 600 * NS),
        Rule("tSU:DAT", "data set-up time", _sda_changes, _scl_rises, 100 * NS),
        Rule("tSU:STO", "STOP set-up time", _scl_rises, _stops, 600 * NS),
        Rule("tBUF", "bus free time", _stops, _starts, 1300 * NS),
        Rule("tHD:DAT", "the chip's data hold time", _scl_falls, target_data, maximum=900 * NS),
    )


def _without_spikes(line: Trace) -> Trace:
    if len(line) < 2:
        return line
    lasting = np.append(np.diff(line.times) > SPIKE, True)
    return line if lasting.all() else Trace.of(line.initial, line.times[lasting], line.values[lasting])


def _scl_rises(window: Window) -> Times:
    return _without_spikes(window["SCL"]).rises()


def _scl_falls(window: Window) -> Times:
    return _without_spikes(window["SCL"]).falls()


def _sda_changes(window: Window) -> Times:
    return _without_spikes(window["SDA"]).times


def _starts(window: Window) -> Times:
    return _while_scl_high(window, _without_spikes(window["SDA"]).falls())


def _stops(window: Window) -> Times:
    return _while_scl_high(window, _without_spikes(window["SDA"]).rises())


def _while_scl_high(window: Window, times: Times) -> Times:
    """SDA moving together with either edge of SCL is data."""
    if not len(times):
        return times
    scl = _without_spikes(window["SCL"])
    inside: Times = times[(scl.before(times) == 1) & (scl.at(times) == 1)]
    return inside
