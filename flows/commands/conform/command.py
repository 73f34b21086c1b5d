"""The command line of `ledverif conform`."""

import argparse
import os
import shutil
import sys
import tempfile
from collections.abc import Mapping
from pathlib import Path

from ledverif.flows.commands.conform.expected import read_expected, surprises
from ledverif.flows.commands.conform.subjects import judge_file, judge_rtl, stimulus_guide
from ledverif.flows.conformance.export import real_part_stimulus
from ledverif.flows.conformance.request import FORMS
from ledverif.flows.conformance.verdicts import LEVELS, judge_of
from ledverif.flows.readers.hints import add_hint_arguments
from ledverif.flows.reports.conformance.files import as_json, as_junit
from ledverif.flows.reports.conformance.page import as_html
from ledverif.flows.reports.conformance.result import Result
from ledverif.flows.reports.conformance.table import table
from ledverif.flows.reports.outputs import check_targets, publish
from ledverif.models.chips import CORES, find_chip
from ledverif.models.errors import InputError
from ledverif.models.units import MS
from ledverif.scoreboards.datasheet.requirement import Verdict
from ledverif.tb.sequence import HostSequence, sequences_of

_REPORTS = {"json": as_json, "junit": as_junit, "html": as_html}
_WIRING = {
    "clock": "a clock of the core, as in clk=50MHz",
    "reset": "its power-on reset; '!rst_n' is active low",
    "current": "a channel's current while lit, as in 'LED1=iset*25uA'",
    "param": "a parameter of the module",
}
_FOR_CORES = "rtl", "top", "wiring", *_WIRING, "sim", "k", "long", "seed"
_FOR_CAPTURES = "sample_rate", "time_unit", "radix", "from_power_on", "lit"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file", nargs="?", type=Path, metavar="FILE", help="a capture (default: judge a core)"
    )
    parser.add_argument("--chip", required=True, help=", ".join(CORES))
    for option, form, meaning in (
        ("--pin", FORMS["pin"], "a pin's port, or its channel in a capture; '!' inverts it"),
        ("--tie", FORMS["tie"], "hold an input of the core, or a pin, at a level"),
        ("--set", "NAME=VALUE", "a part around the chip, as in rset=120k"),
    ):
        parser.add_argument(option, action="append", default=[], metavar=form, help=meaning)

    core = parser.add_argument_group("a core")
    core.add_argument("--rtl", type=Path, metavar="DIR", help="the folder with its sources (default: ours)")
    core.add_argument("--top", metavar="MODULE", help="default: the page's, else the one that no other uses")
    core.add_argument("--wiring", type=Path, metavar="FILE.toml", help="the wiring flags, in a file")
    for kind, meaning in _WIRING.items():
        core.add_argument(f"--{kind}", action="append", default=[], metavar=FORMS[kind], help=meaning)
    core.add_argument("--sim", choices=["verilator", "icarus"], help="default: verilator")
    core.add_argument("-k", metavar="NAME", help="only the sequence of this name, or those with it in theirs")
    core.add_argument("--long", action="store_true", help="add the long timers and the exhaustive sweeps")
    core.add_argument("--list", action="store_true", help="name the sequences, and run none")
    core.add_argument("--seed", type=int, help="for clock phase and start state (default: 1)")
    core.add_argument(
        "--jobs", type=int, default=os.cpu_count(), help="sequences at once (default: one a core)"
    )
    core.add_argument(
        "--timeout",
        type=float,
        default=60,
        metavar="SECONDS",
        help="that chip time may stand still (default: 60)",
    )

    capture = parser.add_argument_group("a capture")
    capture.add_argument(
        "--from-power-on", action="store_true", help="it begins with the chip fresh from reset"
    )
    capture.add_argument("--lit", choices=["low", "high"], help="a lit channel's level (default: worked out)")
    capture.add_argument(
        "--stimulus", type=Path, metavar="OUT.csv", help="write what to play into a real part"
    )

    add_hint_arguments(parser, decoded=False)

    report = parser.add_argument_group("the report")
    for kind, name in (("json", "JSON"), ("junit", "JUnit XML"), ("html", "a page with plots")):
        report.add_argument(f"--{kind}", type=Path, metavar="OUT", help=f"write it as {name}")
    report.add_argument("-q", "--quiet", action="store_true", help="leave what passes out of the table")
    report.add_argument(
        "--expect", type=Path, metavar="FILE.toml", help='succeed only if just its fails = ["id", ...] fail'
    )


def run(args: argparse.Namespace) -> int:
    chip = find_chip(args.chip)
    judge_of(chip)
    _refuse_strays(args)
    targets = {kind: path for kind in (*_REPORTS, "stimulus") if (path := getattr(args, kind))}
    for source in (args.file, args.wiring, args.expect):
        check_targets(source or Path(), {f"--{kind}": path for kind, path in targets.items()})
    if args.list:
        print(*map(_listed, sequences_of(chip.core)), sep="\n")
        return 0
    if args.stimulus:
        stimulus = real_part_stimulus(chip)
        _write({args.stimulus: stimulus.as_csv()})
        print(stimulus_guide(chip, stimulus, args.stimulus))
        return 0

    expected = read_expected(args.expect, chip) if args.expect else None
    result = judge_file(chip, args) if args.file else judge_rtl(chip, args)
    _require_a_verdict(result)
    _write({path: _REPORTS[kind](result) for kind, path in targets.items()})
    colour = sys.stdout.isatty() and not os.environ.get("NO_COLOR")
    print(table(result, shutil.get_terminal_size((120, 24)).columns, colour, passes=not args.quiet))
    if expected is None:
        return 1 if result.having(Verdict.FAIL) else 0
    unexpected = surprises(result, expected)
    print(*unexpected or ["just as expected"], sep="\n")
    return 1 if unexpected else 0


def _listed(sequence: HostSequence) -> str:
    notes = ["long"] * sequence.long + ["for real parts"] * sequence.for_real_parts
    return f"{sequence.name:26}{sequence.make().end / MS:10.1f} ms  {', '.join(notes)}".rstrip()


def _refuse_strays(args: argparse.Namespace) -> None:
    if args.stimulus:
        strays, use = ("file", *_FOR_CORES, *_FOR_CAPTURES, *_REPORTS, "pin", "tie"), "--stimulus"
    else:
        strays, use = (_FOR_CORES, "a capture") if args.file else (_FOR_CAPTURES, "a core")
    for name in strays:
        if getattr(args, name):
            flag = {"k": "-k", "file": "FILE"}.get(name, f"--{name.replace('_', '-')}")
            raise InputError(f"{flag} does not go with {use}")
    if args.jobs < 1 or not 0 < args.timeout < 1e6:
        raise InputError("--jobs and --timeout must be above 0, and --timeout under a million seconds")


def _require_a_verdict(result: Result) -> None:
    """That the outputs had levels says nothing by itself."""
    seen = [finding for finding in result.findings if finding.verdict is not Verdict.UNSEEN]
    if all(finding.requirement is LEVELS and finding.verdict is Verdict.PASS for finding in seen):
        reasons = [finding.measured for finding in result.having(Verdict.UNSEEN)]
        raise InputError(f"{result.subject}: nothing could be judged: {max(reasons, key=reasons.count)}")


def _write(texts: Mapping[Path, str]) -> None:
    with tempfile.TemporaryDirectory(prefix="ledverif-") as folder:
        for target, text in texts.items():
            Path(folder, "finished").write_text(text, "utf-8", "replace")
            publish(Path(folder, "finished"), target)
