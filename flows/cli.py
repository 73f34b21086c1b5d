"""The `ledverif` command."""

import argparse
import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.metadata import version

from ledverif.models.chips import CORES
from ledverif.models.errors import InputError

COMMANDS = {
    "sim": ("ledverif.flows.sim", "run the chips' test suites, with RTL and model compared on every cycle"),
    "replay": ("ledverif.flows.replay.command", "play a script or a capture to a chip, and show its light"),
    "check": ("ledverif.flows.check.command", "say whether a captured board does what the model expects"),
    "signoff": ("ledverif.flows.signoff.command", "measure coverage, run the proofs, and hunt mutants"),
    "fpga": ("ledverif.flows.fpga.command", "build bitstreams for FPGA boards, or simulate the boards"),
    "flash": ("ledverif.flows.fpga.flash", "load one bitstream into a board, with openFPGALoader"),
    "bench": ("ledverif.flows.bench", "measure speed and memory"),
}
"""Each command's module, which has `add_arguments(parser)` and `run(args) -> status`, and its summary."""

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
            import_module(module).add_arguments(command)
    args = parser.parse_args(arguments)
    try:
        return int(import_module(COMMANDS[args.command][0]).run(args))
    except BrokenPipeError:
        return 141
    except (InputError, OSError) as error:
        print(f"ledverif: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("ledverif: interrupted", file=sys.stderr)
        return 130
