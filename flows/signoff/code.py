"""Line, branch and toggle coverage from Verilator, merged over tests, parameter sets and instances."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from ledverif.flows.signoff.runs import CaseFailedError, run_once
from ledverif.flows.signoff.signoff import Signoff
from ledverif.flows.signoff.waivers import LineWaiver, ToggleWaiver, read_waivers
from ledverif.flows.toolchain.build import build
from ledverif.flows.toolchain.design import design_for
from ledverif.scoreboards.metric import Item, Metric, State
from ledverif.tb.case import Case, Job

TOGGLE_TARGET = 0.95
_FLAGS = ("--coverage-line", "--coverage-toggle", "--coverage-max-width", "65536")
_FROM_ZEROS = "+verilator+rand+reset+0"  # or reset would count as a toggle of whatever started at 1


class Spot(NamedTuple):
    """One of Verilator's counters, without its instance."""

    file: str
    line: int
    column: int
    toggle: bool
    what: str
    """The kind of block (`if`, `else`, `case`), or a bit and a direction (`count_q[3]:0->1`)."""


def read_coverage(text: str) -> dict[Spot, bool]:
    """Whether any instance reached each spot, from a `coverage.dat`."""
    reached: dict[Spot, bool] = {}
    for keys, count in re.findall(r"^C '(.*)' (\d+)$", text, re.MULTILINE):
        key = dict(pair.split("\x02", 1) for pair in keys.split("\x01")[1:])
        spot = Spot(Path(key["f"]).name, int(key["l"]), int(key["n"]), key["t"] == "toggle", key["o"])
        reached[spot] = reached.get(spot, False) or int(count) > 0
    return reached


def code_coverage(signoff: Signoff) -> list[Metric]:
    line_waivers, toggle_waivers = read_waivers(signoff.folder / "waivers.toml")
    files = {path.name for path in signoff.rtl}
    reached: dict[Spot, bool] = {}
    faults = []

    def run(case: Case) -> dict[Spot, bool]:
        design = replace(design_for(signoff.chip, case, signoff.rtl), verilator_flags=_FLAGS)
        try:
            return run_once(  # type: ignore[no-any-return]
                signoff,
                build(design, "verilator"),
                Job(signoff.chip.name, [case], signoff.settings.seed),
                lambda _, folder: read_coverage((folder / "coverage.dat").read_text()),
                plusargs=[_FROM_ZEROS],
            )
        except CaseFailedError as error:
            faults.append(f"{case.name} fails from a start state of zeros:\n{error}")
            return {}

    # With counters, a long test or a build of many chips takes minutes. They wait for a missed target.
    cases = [case for case in signoff.cases if "verilator" in case.simulators]
    cheap = [case for case in cases if case.chips == 1 and not case.long]
    for batch in (cheap, [case for case in cases if case not in cheap]):
        for counts in signoff.map("code coverage", run, batch):
            for spot, hit in counts.items():
                if spot.file in files:
                    reached[spot] = hit or reached.get(spot, False)
        lines, toggles = judge_lines(signoff, reached, line_waivers), judge_toggles(reached, toggle_waivers)
        if lines.passed and toggles.passed:
            break
    return [replace(lines, faults=[*faults, *lines.faults]), toggles]


def judge_lines(signoff: Signoff, reached: Mapping[Spot, bool], waivers: Sequence[LineWaiver]) -> Metric:
    found = []
    for spot in sorted(spot for spot in reached if not spot.toggle):
        text = signoff.source_line(spot.file, spot.line)
        found.append((spot.file, text, f"line {spot.line}, {spot.what}: {text}", reached[spot]))
    return _waive("line", 1.0, found, waivers)


def judge_toggles(reached: Mapping[Spot, bool], waivers: Sequence[ToggleWaiver]) -> Metric:
    missing: dict[tuple[str, int, str], list[str]] = {}
    for spot in sorted((spot for spot in reached if spot.toggle), key=_bits_in_order):
        bit, _, direction = spot.what.rpartition(":")
        lacks = missing.setdefault((spot.file, spot.line, bit), [])
        lacks += [] if reached[spot] else ["rises" if direction == "0->1" else "falls"]
    found = [
        (file, bit, f"{bit} never {lacks[0]}" if len(lacks) == 1 else bit, not lacks)
        for (file, _, bit), lacks in missing.items()
    ]
    return _waive("toggle", TOGGLE_TARGET, found, waivers)


def _bits_in_order(spot: Spot) -> tuple[object, ...]:
    return spot.file, spot.line, spot.column, re.sub(r"\d+", lambda number: number[0].zfill(5), spot.what)


def _waive(
    name: str,
    target: float,
    found: Sequence[tuple[str, str, str, bool]],
    waivers: Sequence[LineWaiver | ToggleWaiver],
) -> Metric:
    """`found` has each point's file, the text for a waiver to match, its name, and whether it was hit."""
    items, used = [], set()
    for file, text, label, reached in found:
        matching = [waiver for waiver in waivers if waiver.covers(file, text)]
        used.update(matching)
        if reached or not matching:
            items.append(Item(file, label, State.MET if reached else State.HOLE))
        else:
            items.append(Item(file, label, State.EXCUSED, matching[0].reason))
    faults = [f"this waiver matches nothing: {waiver}" for waiver in waivers if waiver not in used]
    return Metric(name, items, target, faults)
