"""What `replay` and the live commands share: the simulator, the files asked for, and the verdict."""

import argparse
from collections.abc import Sequence
from importlib.util import find_spec
from pathlib import Path

from ledverif.flows.reports.outputs import check_targets, publish
from ledverif.flows.reports.reporter import BUS_LOG, EDGES, WAVES, Report, Request
from ledverif.models.errors import InputError

_PLOT = "plot"
_FILES = {
    "--edges": (EDGES, "OUT.csv", "write every change of every current"),
    "--bus-log": (BUS_LOG, "OUT.txt", "write the bus traffic; for I²C, as a script to replay"),
    "--plot": (_PLOT, "OUT.png", "draw current against time (or .svg, .pdf)"),
    "--waves": (WAVES, "OUT.vcd", "write every pin and current"),
}


def add_run_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--sim",
        choices=["verilator", "icarus", "model"],
        default="verilator",
        help="model needs no simulator, and compares nothing (default: verilator)",
    )
    for option, (_, form, meaning) in _FILES.items():
        parser.add_argument(option, type=Path, metavar=form, help=meaning)


class RunFiles:
    """Making one checks that each file can be written, and would overwrite none of `inputs`."""

    def __init__(self, args: argparse.Namespace, inputs: Sequence[Path]) -> None:
        paths = {option: getattr(args, option[2:].replace("-", "_")) for option in _FILES}
        self._targets: dict[str, Path] = {option: path for option, path in paths.items() if path}
        for source in inputs or [Path(__file__)]:
            check_targets(source, self._targets)
        self._plot_format = _plot_format(args.plot) if args.plot else ""

    def request(self, folder: Path) -> Request:
        asked = self._targets
        return Request(folder, edges="--edges" in asked, plot="--plot" in asked, waves="--waves" in asked)

    def publish(self, report: Report, title: str, folder: Path) -> None:
        if report.envelopes:
            from ledverif.flows.reports.plot import draw

            draw(report.envelopes, title.encode(errors="replace").decode(), folder / _PLOT, self._plot_format)
        for option, target in self._targets.items():
            publish(folder / _FILES[option][0], target)


def verdict(simulator: str, edges: int) -> str:
    if simulator == "model":
        return "the model ran alone"
    return f"RTL and model agree on every cycle ({simulator}, {edges:,} output edges)"


def _plot_format(path: Path) -> str:
    if not find_spec("matplotlib"):
        raise InputError("--plot needs matplotlib: pip install 'ledverif[plot]'")
    if path.suffix.lower() not in ("", ".png", ".svg", ".pdf"):
        raise InputError(f"--plot {path}: the name must end in .png, .svg or .pdf")
    return path.suffix.lower()[1:] or "png"
