"""The AP4202's timing tables: Table 1 for the SCI, Table 2 for the cascade."""

import numpy as np

from ledverif.models.timing import Events, Rule, changes, falls, leaving, period, rises, when
from ledverif.models.trace import Times
from ledverif.models.units import NS, US
from ledverif.models.window import Window

SO_DELAY = 50 * NS


def _sci(events: Events) -> Events:
    return when(events, SCIEN=1)


def _in_frame(events: Events) -> Events:
    return when(events, SCIEN=1, CSB=0)


def _cascade(events: Events) -> Events:
    return when(events, SCIEN=0)


def _read_data(window: Window) -> Times:
    return np.union1d(window["RxD"].times, window["RxD_OE"].times)


def _powered(events: Events) -> Events:
    """Those changes of RxD that neither a reset nor VDC1 made."""
    return leaving(when(events, TSD=0), POR_N=1, TSD=0)


def _so_delay(edges: Events, on_fall: bool) -> Rule:
    moves = leaving(_powered(_cascade(changes("RxD"))), SCIEN=0, A3=1)
    return Rule("tPD", "SO output delay", edges, moves, maximum=SO_DELAY, only_with={"SO_ON_FALL": on_fall})


def _late_si(window: Window) -> Times:
    """When SI would change if a real chip drove it: a simulated one has no delay."""
    return _cascade(changes("TxD"))(window) + SO_DELAY


_BIT = _in_frame(rises("SCK"))
_SHIFT = _cascade(rises("SCK"))

RULES = (
    period("tSCKP", "SCK period", _BIT, 200 * NS),
    period("tSCKW", "SCK pulse width", _in_frame(changes("SCK")), 60 * NS),
    Rule("tCSS", "CSB set-up time", _sci(falls("CSB")), leaving(_sci(rises("SCK")), CSB=0), 50 * NS),
    Rule("tCSH", "CSB hold time", _BIT, _sci(rises("CSB")), 70 * NS),
    Rule("tDIS", "TxD set-up time", _sci(changes("TxD")), _BIT, 50 * NS),
    Rule("tDIH", "TxD hold time", _BIT, _sci(changes("TxD")), 70 * NS),
    Rule(
        "tPD",
        "RxD output delay",
        _in_frame(falls("SCK")),
        leaving(_powered(_in_frame(_read_data)), CSB=0),
        maximum=80 * NS,
    ),
    Rule("tCS", "CSB high time", _sci(rises("CSB")), _sci(falls("CSB")), 100 * NS),
    Rule(
        "tOZ",
        "RxD release time",
        _sci(rises("CSB")),
        leaving(_powered(_sci(falls("RxD_OE"))), CSB=1),
        maximum=250 * NS,
    ),
    period("tCLP", "CLK period", _SHIFT, 100 * NS),
    period("tCLW", "CLK pulse width", _cascade(changes("SCK")), 40 * NS),
    Rule("tDIS", "SI set-up time", _cascade(changes("TxD")), _SHIFT, 25 * NS),
    Rule("tDIH", "SI hold time", _SHIFT, _cascade(changes("TxD")), 40 * NS),
    Rule("tLAW", "LAT pulse width", _cascade(rises("CSB")), _cascade(falls("CSB")), 2 * US),
    # The note under Table 2 carries Table 1's other figures over to the cascade.
    Rule("tCSS", "LAT set-up time", _cascade(falls("CSB")), _SHIFT, 50 * NS),
    Rule("tCSH", "LAT hold time", _SHIFT, _cascade(rises("CSB")), 70 * NS),
    _so_delay(_SHIFT, on_fall=False),
    _so_delay(_cascade(falls("SCK")), on_fall=True),
)

LINK_RULES = (
    Rule("tDIS", "SI set-up time, after the delay of SO,", _late_si, _SHIFT, 25 * NS),
    Rule("tDIH", "SI hold time, after the delay of SO,", _SHIFT, _late_si, 40 * NS),
)
"""For each chip of a cascade but the first."""
