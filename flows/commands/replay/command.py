"""The command line of `ledverif replay`."""

import argparse
import shutil
import sys
import tempfile
from importlib.util import find_spec
from pathlib import Path

from ledverif.flows.playback import run_on_model, run_on_rtl
from ledverif.flows.reports.outputs import check_targets, publish
from ledverif.flows.reports.progress import progress_bar
from ledverif.flows.reports.reporter import BUS_LOG, EDGES, READS, WAVES, Request, channel_names
from ledverif.flows.stimulus import add_input_arguments, describe, load
from ledverif.models.errors import InputError
from ledverif.scoreboards.checker import MismatchError

_PLOT = "plot"
_PLOT_FORMATS = ("png", "svg", "pdf")
_MOST_ROWS = 128


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_input_arguments(parser)
    parser.add_argument(
        "--sim",
        choices=["verilator", "icarus", "model"],
        default="verilator",
        help="model needs no simulator, and compares nothing (default: verilator)",
    )
    parser.add_argument(
        "--chips", type=int, metavar="N", help="a cascade or a bus of N chips; --tie 0:PIN=1 straps the first"
    )
    parser.add_argument("--waves", type=Path, metavar="OUT.vcd", help="write every pin and current")
    parser.add_argument("--edges", type=Path, metavar="OUT.csv", help="write every change of every current")
    parser.add_argument(
        "--plot", type=Path, metavar="OUT.png", help="draw current against time (or .svg, .pdf)"
    )
    parser.add_argument(
        "--bus-log",
        type=Path,
        metavar="OUT.txt",
        help="write the bus traffic; for I²C, as a script to replay",
    )


def run(args: argparse.Namespace) -> int:
    wanted = {"--edges": args.edges, "--bus-log": args.bus_log, "--plot": args.plot, "--waves": args.waves}
    check_targets(args.file, {option: path for option, path in wanted.items() if path})
    plot_format = _plot_format(args.plot) if args.plot else ""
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
        request = Request(folder, edges=bool(args.edges), plot=bool(args.plot), waves=bool(args.waves))
        try:
            with progress_bar(stimulus.end) as progress:
                if args.sim == "model":
                    report = run_on_model(stimulus, request, progress)
                else:
                    report = run_on_rtl(stimulus, request, progress, args.sim)
        except MismatchError as error:
            print(error, file=sys.stderr)
            return 1
        if report.envelopes:
            from ledverif.flows.reports.plot import draw

            title = f"{stimulus.chip_name.upper()}{chain}: {args.file.name.encode(errors='replace').decode()}"
            draw(report.envelopes, title, folder / _PLOT, plot_format)
        for finished, target in (
            (EDGES, args.edges),
            (BUS_LOG, args.bus_log),
            (_PLOT, args.plot),
            (WAVES, args.waves),
        ):
            if target:
                publish(folder / finished, target)
        with (folder / READS).open(encoding="utf-8") as reads:
            shutil.copyfileobj(reads, sys.stdout)
    sys.stdout.flush()

    compared = (
        f"RTL and model agree on every cycle ({args.sim}, {report.findings.compared_edges:,} output edges)"
    )
    verdict = "the model ran alone" if args.sim == "model" else compared
    print(*report.findings.lines(), f"{stimulus.chip_name}{chain}: {verdict}", sep="\n", file=sys.stderr)
    return 0


def _plot_format(path: Path) -> str:
    if not find_spec("matplotlib"):
        raise InputError("--plot needs matplotlib: pip install 'ledverif[plot]'")
    file_format = path.suffix.lower().removeprefix(".") or "png"
    if file_format not in _PLOT_FORMATS:
        raise InputError(f"--plot {path}: the name must end in .png, .svg or .pdf")
    return file_format
