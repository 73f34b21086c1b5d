"""A live run from its options to its verdict, with the same warnings and files as a replay."""

import argparse
import signal
import sys
import tempfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from ledverif.flows.live.bus import LiveBus
from ledverif.flows.live.players import player_for
from ledverif.flows.playback import run_on_model
from ledverif.flows.readers.settings import parse_settings
from ledverif.flows.readers.wiring import Wiring
from ledverif.flows.reports.run_files import RunFiles, add_run_arguments, verdict
from ledverif.flows.stimulus import Stimulus, speaks_i2c
from ledverif.models.chips import CORES, find_chip
from ledverif.models.errors import InputError
from ledverif.scoreboards.checker import MismatchError


def add_session_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--chip", required=True, help="one with an I²C bus")
    add_run_arguments(parser)
    for option, form, meaning in (
        ("--tie", "PIN=0|1", "strap an input, as in ADSEL1=1"),
        ("--set", "NAME=VALUE", "a part around the chip, or its clock, as in clk_hz=24MHz"),
    ):
        parser.add_argument(option, action="append", default=[], metavar=form, help=meaning)


class Session:
    """Making one checks the options. No output may overwrite any of `inputs`."""

    def __init__(self, args: argparse.Namespace, inputs: Sequence[Path]) -> None:
        self.board = _board(args)
        self._args = args
        self._files = RunFiles(args, inputs)

    def run(self, title: str, software: Callable[[LiveBus], bool]) -> int:
        """`software` uses the bus, and says whether it succeeded. Gives the exit status."""
        simulator = self._args.sim
        with _unwinding_on_signals(), tempfile.TemporaryDirectory(prefix="ledverif-") as name:
            folder = Path(name).resolve()
            try:
                with player_for(self.board, simulator, folder / "simulator") as player:
                    bus = LiveBus(self.board, player)
                    succeeded = software(bus)
                    played, edges = bus.finish(), player.finish()
            except MismatchError as error:
                print(error, file=sys.stderr)
                return 1
            # A plot needs the run's length from the start. So the model, which the RTL equalled, replays it.
            report = run_on_model(played, self._files.request(folder), lambda time: None)
            self._files.publish(report, f"{played.chip_name.upper()}: {title}", folder)

        last = f"{played.chip_name}: {verdict(simulator, edges)}"
        print(*report.findings.lines(), last, sep="\n", file=sys.stderr)
        return int(not succeeded)


def _board(args: argparse.Namespace) -> Stimulus:
    """The chip with its straps and parts, and nothing played yet."""
    chip = find_chip(args.chip)
    if not speaks_i2c(chip):
        others = ", ".join(name for name in CORES if speaks_i2c(find_chip(name)))
        raise InputError(f"--chip {args.chip}: that chip has no I²C bus; those with one are {others}")
    parts, parameters = parse_settings(chip, args.set)
    straps = [pin for pin in chip.inputs if pin.name not in ("SCL", "SDA")]
    ties = Wiring("", straps, ties=args.tie).inputs({}, chip.idle_levels(parts))
    return Stimulus(chip.name, ties, 0, parts, parameters)


@contextmanager
def _unwinding_on_signals() -> Iterator[None]:
    """Being told to end leaves as little behind as Ctrl-C does."""
    numbers = [
        number for number in (signal.SIGTERM, signal.SIGHUP) if signal.getsignal(number) == signal.SIG_DFL
    ]
    for number in numbers:
        signal.signal(number, lambda number, frame: sys.exit(128 + number))
    try:
        yield
    finally:
        for number in numbers:
            signal.signal(number, signal.SIG_DFL)
