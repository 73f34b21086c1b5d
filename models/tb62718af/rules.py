"""The datasheet's pulse widths, set-up and hold times, and clock rates."""

import numpy as np

from ledverif.models.clock import Clock
from ledverif.models.tb62718af.pins import OUTPUTS
from ledverif.models.timing import Events, Rule, changes, falls, period, rises
from ledverif.models.trace import Times
from ledverif.models.units import NS, S, format_time
from ledverif.models.window import Window

_LEAST_WIDTHS = {
    "PWMCLK": 30 * NS,
    "SI_CLK": 30 * NS,
    "PI_CLK": 30 * NS,
    "SI_LATCH": 50 * NS,
    "PI_LATCH": 50 * NS,
    "RESET": 50 * NS,
    "BLANK": 400 * NS,
    "LED_TEST": 400 * NS,
}
_SET_UP = 10 * NS
_RISES = {pin: rises(pin) for pin in _LEAST_WIDTHS}
_FALLS = {pin: falls(pin) for pin in _LEAST_WIDTHS}


def _rate(name: str, pin: str, megahertz: int) -> Rule:
    return period(name, f"{pin} period", _RISES[pin], S // (megahertz * 1_000_000))


def _widths(pin: str) -> tuple[Rule, Rule]:
    return (
        Rule(f"twH:{pin}", f"{pin} high time", _RISES[pin], _FALLS[pin], _LEAST_WIDTHS[pin]),
        Rule(f"twL:{pin}", f"{pin} low time", _FALLS[pin], _RISES[pin], _LEAST_WIDTHS[pin]),
    )


def _steady(
    name: str, meaning: str, data: Events, edge: Events, setup: int = _SET_UP, hold: int = 5 * NS
) -> tuple[Rule, Rule]:
    return (
        Rule(f"tsetup:{name}", f"set-up time of {meaning}", data, edge, setup),
        Rule(f"thold:{name}", f"hold time of {meaning}", edge, data, hold),
    )


def _port_rules(port: str) -> list[Rule]:
    clock, latch, select = f"{port}_CLK", f"{port}_LATCH", f"{port}_SEL"
    rules = [_rate(f"f{port}", clock, 15), *_widths(clock), *_widths(latch)]
    for pin in (f"{port}_DATA", latch, select):
        rules += _steady(pin, f"{pin} to {clock}", changes(pin), _RISES[clock])
    rules += _steady(
        f"{select}-LATCH", f"{select} to {latch}", changes(select), _RISES[latch], 50 * NS, 50 * NS
    )
    return rules


_PWMCLK_RULES = (_rate("fPWM", "PWMCLK", 10), *_widths("PWMCLK"))

RULES = (
    *_PWMCLK_RULES,
    *_port_rules("SI"),
    *_port_rules("PI"),
    *_widths("RESET"),
    *_widths("BLANK"),
    *_widths("LED_TEST"),
    *_steady("latch-blank", "PI_LATCH to the fall of BLANK", _RISES["PI_LATCH"], _FALLS["BLANK"], 50 * NS),
)

CASCADE_RULES = (_rate("fSI2", "SI_CLK", 10), _rate("fPI2", "PI_CLK", 10))
"""The further rules for a chip in a cascade."""


def _link_rule(data: str, clock: str, source: str) -> Rule:
    """A real chip's output is late. That gives the next chip its hold time, but costs set-up time."""
    (delay,) = (pin.delay for pin in OUTPUTS if pin.name == source)

    def unclocked_changes(pins: Window) -> Times:
        moves, edges = pins[data].times, pins[clock].rises()
        # Nearly always there are none, and counting the coincidences is far quicker than finding the rest.
        merged = np.sort(np.concatenate((moves, edges)), kind="stable")
        if np.count_nonzero(merged[1:] == merged[:-1]) == len(moves):
            return moves[:0]
        return np.setdiff1d(moves, edges, assume_unique=True)

    meaning = f"set-up time of {data} to {clock}, with {format_time(delay)} for the previous chip's {source},"
    return Rule(f"tsetup:{data}", meaning, unclocked_changes, _RISES[clock], _SET_UP + delay)


LINK_RULES = (_link_rule("SI_DATA", "SI_CLK", "SO_DATA"), _link_rule("PI_DATA", "PI_CLK", "PO_DATA"))
"""For each chip after the first. SEL, DOE and RESET move its data; what the clock moves has a period."""


def check_pwmclk(clock: Clock) -> list[tuple[str, str]]:
    """Each (rule, detail) that a free-running PWMCLK breaks. It has no edges for `RULES` to see."""
    whole = S // clock.hz
    return [
        (rule.name, f"{rule.meaning} is {format_time(time)}, under {format_time(rule.minimum)}")
        for rule, time in zip(_PWMCLK_RULES, (whole, whole // 2, whole // 2), strict=True)
        if time < rule.minimum
    ]
