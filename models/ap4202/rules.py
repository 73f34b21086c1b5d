"""The AP4202's timing tables: Table 1 for the SCI, Table 2 for the cascade."""

import numpy as np

from ledverif.models.timing import Events, Rule, changes, falls, leaving, period, rises, when
from ledverif.models.trace import Times
from ledverif.models.units import NS, US
from ledverif.models.window import Window


def _sci(events: Events) -> Events:
    return when(events, SCIEN=1)


def _in_frame(events: Events) -> Events:
    return when(events, SCIEN=1, CSB=0)


def _cascade(events: Events) -> Events:
    return when(events, SCIEN=0)


def _read_data(window: Window) -> Times:
    return np.union1d(window["RxD"].times, window["RxD_OE"].times)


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
        leaving(_in_frame(_read_data), CSB=0, POR_N=1),
        maximum=80 * NS,
    ),
    Rule("tCS", "CSB high time", _sci(rises("CSB")), _sci(falls("CSB")), 100 * NS),
    Rule(
        "tOZ",
        "RxD release time",
        _sci(rises("CSB")),
        leaving(_sci(falls("RxD_OE")), CSB=1, POR_N=1),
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
    Rule(
        "tPD",
        "SO output delay",
        _SHIFT,
        leaving(_cascade(changes("RxD")), SCIEN=0, A3=1, POR_N=1),
        maximum=50 * NS,
    ),
)
