"""The timing of a Fast-mode I²C bus, as rules on the pins `SCL`, `SDA` and `SDA_OE`."""

from dataclasses import replace

from ledverif.models.i2c.decoder import SPIKE
from ledverif.models.timing import Events, Rule, changes, falls, period, rises, when
from ledverif.models.trace import Times
from ledverif.models.units import NS
from ledverif.models.window import Window


def fast_mode_rules(reset: str) -> tuple[Rule, ...]:
    """The rules for a target whose active-low `reset` lets go of SDA at any time."""
    scl_rises, scl_falls = rises("SCL"), falls("SCL")
    starts, stops = _while_scl_high(falls("SDA")), _while_scl_high(rises("SDA"))
    target_data = when(changes("SDA_OE"), **{reset: 1})
    rules = (
        period("fSCL", "SCL period", scl_rises, 2500 * NS),
        Rule("tLOW", "SCL low time", scl_falls, scl_rises, 1300 * NS),
        Rule("tHIGH", "SCL high time", scl_rises, scl_falls, 600 * NS),
        Rule("tHD:STA", "START hold time", starts, scl_falls, 600 * NS),
        Rule("tSU:STA", "START set-up time", scl_rises, starts, 600 * NS),
        Rule("tSU:DAT", "data set-up time", changes("SDA"), scl_rises, 100 * NS),
        Rule("tSU:STO", "STOP set-up time", scl_rises, stops, 600 * NS),
        Rule("tBUF", "bus free time", stops, starts, 1300 * NS),
        Rule("tHD:DAT", "the chip's data hold time", scl_falls, target_data, maximum=900 * NS),
    )
    return tuple(replace(rule, spikes={"SCL": SPIKE, "SDA": SPIKE, "SDA_OE": 0, reset: 0}) for rule in rules)


def _while_scl_high(events: Events) -> Events:
    """SDA moving together with either edge of SCL is data."""

    def select(window: Window) -> Times:
        times, scl = events(window), window["SCL"]
        inside: Times = times[(scl.before(times) == 1) & (scl.at(times) == 1)] if len(times) else times
        return inside

    return select
