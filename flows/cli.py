"""The `ledverif` command."""

import argparse
import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.metadata import version
from types import ModuleType

from ledverif.models.chips import CORES
from ledverif.models.errors import InputError

COMMANDS = {
    "sim": ("sim.command", "run the chips' test suites, with RTL and model compared on every cycle"),
    "conform": ("conform.command", "judge any core, or a capture of a real part, by the datasheet alone"),
    "replay": ("replay.command", "play a script or a capture to a chip, and show its light"),
    "run": ("run.command", "run a program with a chip on /dev/i2c-1, on chip time"),
    "linux": ("linux.command", "run the Linux kernel's own driver against a chip, in User-Mode Linux"),
    "check": ("check.command", "say whether a captured board does what the model expects"),
    "signoff": ("signoff.command", "measure coverage, run the proofs, and test the suite on mutants"),
    "fpga": ("fpga.command", "build bitstreams for FPGA boards, or simulate the boards"),
    "flash": ("flash.command", "load one bitstream into a board, with openFPGALoader"),
    "bench": ("bench.command", "measure speed and memory"),
}
"""Each command's summary, and its module in `commands`, with `add_arguments(parser)` and `run(args)`."""

_EPILOG = (
    f"Chips: {', '.join(CORES)}. "
    "Exit status: 0 agreed, 1 a mismatch or failed test, 2 bad input, a missing tool or no test selected."
)


def main(argv: Sequence[str] | None = None) -> int:
    arguments = list(sys.argv[1:] if argv is None else argv)
    parser = argparse.ArgumentParser(
        prog="ledverif", description="Cycle-exact co-verification of LED-driver chips.", epilog=_EPILOG
    )
    parser.add_argument("--version", action="version", version=f"ledverif {version('ledverif')}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, (module, summary) in COMMANDS.items():
        description = f"{summary[0].upper()}{summary[1:]}."
        command = commands.add_parser(name, help=summary, description=description, epilog=_EPILOG)
        if arguments[:1] == [name]:
            _load(module).add_arguments(command)
    args = parser.parse_args(arguments)
    try:
        return int(_load(COMMANDS[args.command][0]).run(args))
    except BrokenPipeError:
        return 141
    except (InputError, OSError) as error:
        print(f"ledverif: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("ledverif: interrupted", file=sys.stderr)
        return 130


def _load(module: str) -> ModuleType:
    return import_module(f"ledverif.flows.commands.{module}")
