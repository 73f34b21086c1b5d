"""Saying how an edge is wrong, and drawing it."""

from ledverif.models.clock import NEVER, Clock
from ledverif.models.trace import UNKNOWN, Trace
from ledverif.models.units import format_time
from ledverif.models.window import Window
from ledverif.scoreboards.compare import Difference

_BEFORE, _AFTER = 16, 40
"""Columns of the drawing, on each side of the difference."""
_NEAR = 8
"""Cycles within which an edge counts as moved, even if that takes it past its neighbour."""


def explain(
    difference: Difference, expected: Trace, pins: Window, width: int, clock: Clock | None
) -> list[str]:
    """A sentence, and then both traces of the pin. Times are counted in `clock`'s cycles, if there is one."""
    actual, time = pins[difference.pin], difference.time
    due, came = (trace.before(time) != trace.at(time) for trace in (expected, actual))
    partner = None
    if due == came or difference.actual == UNKNOWN:
        sentence = "the value is wrong"
    else:
        partner = _partner(*((expected, actual) if due else (actual, expected)), time, clock)
        if partner is not None:
            sentence = f"the edge is {_span(time, partner, clock)} {'late' if due else 'early'}"
        elif _next_edge(expected if due else actual, time) == NEVER:
            kind = "missing, or late" if due else "extra, or early"
            sentence = f"the edge is {kind} by {_span(time, pins.end, clock)} or more"
        else:
            sentence = f"the edge is {'missing' if due else 'extra'}"

    reach = (partner or min(_next_edge(expected, time), _next_edge(actual, time), pins.end)) - time
    unit = clock.period if clock else 1
    steps = max(-(-reach // (unit * _AFTER * 3 // 4)), 1)
    times = [time + column * steps * unit for column in range(-_BEFORE, _AFTER)]
    scale = _cycles(steps) if clock else format_time(steps)
    return [
        sentence,
        f"  model  {_draw(expected, pins, times, width)}",
        f"  RTL    {_draw(actual, pins, times, width)}",
        f"         {' ' * _BEFORE}^ a column is {scale}",
    ]


def _next_edge(trace: Trace, time: int) -> int:
    later = trace.times[trace.times.searchsorted(time, "right") :]
    return int(later[0]) if len(later) else NEVER


def _partner(first: Trace, second: Trace, time: int, clock: Clock | None) -> int | None:
    """When `second` makes the change that `first` made at `time`, if that is its next, and is soon."""
    then = _next_edge(second, time)
    limit = max(_next_edge(first, time), time + _NEAR * clock.period if clock else time)
    return then if then < limit and second.at(then) == first.at(time) else None


def _span(start: int, end: int, clock: Clock | None) -> str:
    count = round((end - start) / clock.period) if clock else 0
    return _cycles(count) if count else format_time(end - start)


def _cycles(count: int) -> str:
    return f"{count:,} cycle{'s' * (count != 1)}"


def _draw(trace: Trace, pins: Window, times: list[int], width: int) -> str:
    """A bit as a line, and a bus as its values. What lies outside the window is blank."""
    row, last = "", None
    for column, time in enumerate(times):
        level = trace.at(time) if pins.start <= time < pins.end else None
        if level is not None and width == 1:
            row += {0: "_", 1: "‾", UNKNOWN: "x"}[level]
        elif level is not None and level != last:
            row = f"{row[:column]}|{'x' if level == UNKNOWN else f'{level:#x}'}"
        row, last = row.ljust(column + 1), level
    return row.rstrip()
