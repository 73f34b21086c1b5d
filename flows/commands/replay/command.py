"""The command line of `ledverif replay`."""

import argparse
import shutil
import sys
import tempfile
from pathlib import Path

from ledverif.flows.playback import run_on_model, run_on_rtl
from ledverif.flows.reports.progress import progress_bar
from ledverif.flows.reports.reporter import READS, channel_names
from ledverif.flows.reports.run_files import RunFiles, add_run_arguments, verdict
from ledverif.flows.stimulus import add_input_arguments, describe, load
from ledverif.models.errors import InputError
from ledverif.scoreboards.checker import MismatchError

_MOST_ROWS = 128


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_input_arguments(parser)
    add_run_arguments(parser)
    parser.add_argument(
        "--chips", type=int, metavar="N", help="a cascade or a bus of N chips; --tie 0:PIN=1 straps the first"
    )


def run(args: argparse.Namespace) -> int:
    files = RunFiles(args, [args.file])
    stimulus, recording, wiring = load(args)
    if args.plot and (rows := len(channel_names(stimulus))) > _MOST_ROWS:
        raise InputError(
            f"--plot has room for {_MOST_ROWS} channels, and these chips have {rows}; use --waves"
        )
    print(*describe(args.file, stimulus, recording, wiring), sep="\n", file=sys.stderr)
    del recording
    chain = f" × {args.chips}" if args.chips else ""

    with tempfile.TemporaryDirectory(prefix="ledverif-") as name:
        folder = Path(name)
        request = files.request(folder)
        try:
            with progress_bar(stimulus.end) as progress:
                if args.sim == "model":
                    report = run_on_model(stimulus, request, progress)
                else:
                    report = run_on_rtl(stimulus, request, progress, args.sim)
        except MismatchError as error:
            print(error, file=sys.stderr)
            return 1
        files.publish(report, f"{stimulus.chip_name.upper()}{chain}: {args.file.name}", folder)
        with (folder / READS).open(encoding="utf-8") as reads:
            shutil.copyfileobj(reads, sys.stdout)
    sys.stdout.flush()

    last = f"{stimulus.chip_name}{chain}: {verdict(args.sim, report.findings.compared_edges)}"
    print(*report.findings.lines(), last, sep="\n", file=sys.stderr)
    return 0
