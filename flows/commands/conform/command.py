"""The command line of `ledverif conform`."""

import argparse
import os
import shutil
import sys
import tempfile
from pathlib import Path

from ledverif.flows.conformance.core import load_core
from ledverif.flows.conformance.player import Conditions
from ledverif.flows.conformance.request import FORMS, WiringRequest
from ledverif.flows.conformance.verdicts import choose_sequences, judge_core
from ledverif.flows.reports.conformance.files import as_json
from ledverif.flows.reports.conformance.result import Result
from ledverif.flows.reports.conformance.table import table
from ledverif.flows.reports.outputs import publish
from ledverif.models.chips import CORES, find_chip
from ledverif.scoreboards.datasheet.requirement import Verdict


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--chip", required=True, help=", ".join(CORES))
    parser.add_argument("--rtl", type=Path, metavar="DIR")
    parser.add_argument("--top", metavar="MODULE")
    parser.add_argument("--wiring", type=Path, metavar="FILE.toml")
    for kind, form in FORMS.items():
        parser.add_argument(f"--{kind}", action="append", default=[], metavar=form)
    parser.add_argument("--sim", choices=["verilator", "icarus"], default="verilator")
    parser.add_argument("-k", dest="keyword", default="", metavar="NAME")
    parser.add_argument("--long", action="store_true")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--jobs", type=int, default=os.cpu_count())
    parser.add_argument("--json", type=Path, metavar="OUT")


def run(args: argparse.Namespace) -> int:
    chip = find_chip(args.chip)
    request = WiringRequest.from_flags(args.top, **{kind: getattr(args, kind) for kind in FORMS})
    if args.wiring:
        request = WiringRequest.from_file(args.wiring).overridden_by(request)
    hosts = {sequence.name: sequence.make() for sequence in choose_sequences(chip, args.keyword, args.long)}
    core = load_core(chip, args.rtl, request, args.sim)
    result = Result(chip.name, core.harness.top, judge_core(core, hosts, Conditions(args.seed), args.jobs))
    print(table(result, shutil.get_terminal_size((120, 24)).columns, sys.stdout.isatty()))
    if args.json:
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, "report").write_text(as_json(result))
            publish(Path(folder, "report"), args.json)
    return 1 if result.having(Verdict.FAIL) else 0
