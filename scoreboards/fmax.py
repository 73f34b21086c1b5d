"""Judging nextpnr's timing report. nextpnr alone would pass a clock that its constraint never reached."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

CROSSING_NS = 40
"""For a path from one clock to another: the AP4202's tCLW, from the last rise of CLK to that of LAT."""


@dataclass(frozen=True)
class ClockNet:
    name: str
    """`board`, or the core's port."""
    mhz: float
    aliases: tuple[str, ...]
    """All of its names in the netlist."""


@dataclass(frozen=True)
class Timing:
    needed_mhz: Mapping[str, float]
    reached_mhz: Mapping[str, float]
    """A clock with no path from itself to itself has no Fmax."""
    crossing_ns: float
    """The longest path between two clocks."""
    pad_ns: float
    """The longest path from or to a pad. Nothing constrains it."""
    faults: Sequence[str]


def judge(clocks: Sequence[ClockNet], report: Mapping[str, Any]) -> Timing:
    reached, faults = {}, []
    for net, figures in report["fmax"].items():
        # nextpnr adds words such as _$glb_clk to a net's name at each buffer.
        words = set(re.split(r"_?\$", net))
        clock = next((clock for clock in clocks if words.intersection(clock.aliases)), None)
        if not clock or not math.isclose(figures["constraint"], clock.mhz, rel_tol=1e-3):
            faults.append(f"the clock {net} was timed without its constraint")
            continue
        reached[clock.name] = figures["achieved"]
        if figures["achieved"] < clock.mhz:
            faults.append(f"{clock.name} reaches {figures['achieved']:.1f} MHz, and needs {clock.mhz:g}")
    if "board" not in reached:
        faults.append("the board's clock was not timed")

    crossings, pads = [0.0], [0.0]
    for path in report["critical_paths"]:
        start, end = (path[side].split()[-1] for side in ("from", "to"))
        delay = sum(step["delay"] for step in path["path"])
        if "<async>" in (start, end):
            pads.append(delay)
        elif start != end:
            crossings.append(delay)
            if delay > CROSSING_NS:
                faults.append(f"a path from {start} to {end} takes {delay:.1f} ns, of {CROSSING_NS} at most")
    return Timing({clock.name: clock.mhz for clock in clocks}, reached, max(crossings), max(pads), faults)
