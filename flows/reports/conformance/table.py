"""The terminal's report, with the failures first."""

import textwrap
from collections.abc import Iterator

from ledverif.flows.reports.conformance.result import WORST_FIRST, Result, measured
from ledverif.scoreboards.datasheet.ledger import Finding
from ledverif.scoreboards.datasheet.requirement import Verdict

_COLOURS = {Verdict.FAIL: "1;31", Verdict.DIFFERS: "33", Verdict.UNSEEN: "2", Verdict.PASS: "32"}
_VERDICT_WIDTH = 9
_NARROWEST = 24


def table(result: Result, width: int, colour: bool = False, passes: bool = True) -> str:
    name_width = max(len(name) for name in result.ledger.findings) + 2
    room = max(width - _VERDICT_WIDTH - name_width, 2 * _NARROWEST)

    def row(verdict: str, name: str, lines: list[str], paint: str = "") -> str:
        label = f"\x1b[{paint}m{verdict:{_VERDICT_WIDTH}}\x1b[0m" if paint else f"{verdict:{_VERDICT_WIDTH}}"
        margin = "\n" + " " * (_VERDICT_WIDTH + name_width)
        return f"{label}{name:{name_width}}{margin.join(lines)}"

    rows = []
    for verdict in WORST_FIRST if passes else WORST_FIRST[:-1]:
        brief = verdict in (Verdict.PASS, Verdict.UNSEEN)
        if (findings := result.having(verdict)) and brief:
            rows.append(row("", "", _columns("measured", "allowed", room)))
        for finding in findings:
            if brief:
                lines = _columns(finding.measured, finding.requirement.allowed, room)
            else:
                lines = list(_in_full(finding, room))
            rows.append(row(str(verdict), finding.requirement.id, lines, _COLOURS[verdict] * colour))
        rows += [""] * bool(findings)
    rows += [f"warning: {warning}" for warning in result.warnings]
    return "\n".join([*rows, f"{result.chip}: {result.tally}"])


def _in_full(finding: Finding, room: int) -> Iterator[str]:
    requirement = finding.requirement
    yield from textwrap.wrap(f"{requirement.behaviour} ({requirement.source})", room)
    for label, text in (("measured", measured(finding)), ("allowed", requirement.allowed)):
        yield from textwrap.wrap(text, room, initial_indent=f"{label + ':':10}", subsequent_indent=" " * 10)


def _columns(left: str, right: str, room: int) -> list[str]:
    half = room // 2
    lefts, rights = textwrap.wrap(left, half - 2), textwrap.wrap(right, room - half)
    count = max(len(lefts), len(rights))
    padded = (lines + [""] * (count - len(lines)) for lines in (lefts, rights))
    return [f"{first:{half}}{second}".rstrip() for first, second in zip(*padded, strict=True)]
