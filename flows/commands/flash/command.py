"""`ledverif flash`: build one bitstream, and hand it to openFPGALoader."""

import argparse
import shlex
import shutil
import subprocess
import sys

from ledverif.flows.boards.artifacts import (
    add_script_arguments,
    chosen_script,
    make_artifacts,
    pinout,
    timing_failure,
)
from ledverif.flows.boards.boards import BOARDS
from ledverif.flows.boards.target import select_targets
from ledverif.models.chips import CORES
from ledverif.models.errors import InputError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--chip", required=True)
    parser.add_argument("--board", required=True, help=", ".join(BOARDS))
    add_script_arguments(parser)


def run(args: argparse.Namespace) -> int:
    if not args.chip or not args.board:
        example = f"make flash CHIP={next(iter(CORES))} BOARD=icebreaker"
        raise InputError(f"name one chip and one board, as in: {example}")
    [target] = select_targets(args.chip, args.board)
    if not (loader := shutil.which("openFPGALoader")):
        install = "brew install" if sys.platform == "darwin" else "sudo apt-get install"
        raise InputError(
            f"openFPGALoader is not on PATH; install it with: {install} openfpgaloader "
            "(for other systems, see https://trabucayre.github.io/openFPGALoader)"
        )
    routed, bitstream = make_artifacts(target, chosen_script(target, args))
    if not bitstream:
        print(timing_failure(target, routed.timing))
        return 1
    command = [loader, "--board", target.board.loader, str(bitstream)]
    print(shlex.join(command), flush=True)
    if status := subprocess.run(command, check=False).returncode:
        raise InputError(f"openFPGALoader failed with status {status}; is the board plugged in?")
    print(pinout(target), f"Press {target.board.play_label} for first light.", sep="\n")
    return 0
