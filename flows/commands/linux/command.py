"""The command line of `ledverif linux`. A chip's own part is in `tb/<core>/linux/`."""

import argparse
import os
import sys
from collections.abc import Callable, Mapping
from functools import partial
from importlib import import_module
from pathlib import Path

from ledverif.flows.commands.linux.guest import Guest
from ledverif.flows.commands.linux.kernel import build_kernel
from ledverif.flows.live.bus import LiveBus
from ledverif.flows.live.session import Session, add_session_arguments
from ledverif.flows.stimulus import Stimulus
from ledverif.flows.toolchain.tools import package_folder
from ledverif.models.errors import InputError
from ledverif.models.trace import Trace
from ledverif.models.window import Window


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_session_arguments(parser)
    for option, form, meaning in (
        ("--scenario", "FILE", "a shell script for the guest (default: the chip's, whose light is judged)"),
        ("--node", "FILE", "the chip's device-tree node (default: the chip's own)"),
        ("--kernel", "FOLDER", "a Linux source tree, which is left as it is (default: the distribution's)"),
    ):
        parser.add_argument(option, type=Path, metavar=form, help=meaning)
    parser.add_argument("--jobs", type=int, default=os.cpu_count(), help="for the kernel's build")
    parser.add_argument(
        "--watchdog",
        type=float,
        default=30,
        metavar="SECONDS",
        help="give up once the guest's clock has stood still for this long (default: 30)",
    )


def run(args: argparse.Namespace) -> int:
    given = [path for path in (args.scenario, args.node) if path]
    session = Session(args, given)
    own = package_folder("ledverif.tb") / session.board.chip.core / "linux"
    if not own.is_dir():
        raise InputError(f"--chip {args.chip}: no Linux driver is known for that chip")
    for path in given:
        if not path.is_file():
            raise InputError(f"{path}: there is no such file")
    if args.jobs < 1 or not 0 < args.watchdog < 1e6:
        raise InputError("--jobs and --watchdog must be more than 0")

    kernel = build_kernel(own / "kernel.config", args.kernel, args.jobs)
    guest = Guest(kernel, args.scenario or own / "scenario.sh", args.node or own / "node.dtsi", args.watchdog)
    if args.scenario:
        return session.run(f"Linux, {args.scenario.name}", lambda bus: guest.boot(bus) is not None)
    return session.run("Linux", partial(_judged, guest, session.board))


def _judged(guest: Guest, board: Stimulus, bus: LiveBus) -> bool:
    claims = claims_of(board, bus, guest.boot)
    for claim, holds in claims:
        print(f"{'pass' if holds else 'FAIL'}: {claim}", file=sys.stderr)
    return bool(claims) and all(holds for _, holds in claims)


def claims_of(
    board: Stimulus, bus: LiveBus, boot: Callable[[LiveBus], Mapping[str, int] | None]
) -> list[tuple[str, bool]]:
    """What the chip's own judge says of the light that its pins gave. Nothing, if the scenario failed."""
    windows: list[Window] = []
    bus.listeners.append(windows.append)
    if (lines := boot(bus)) is None:
        return []
    bus.finish()
    traces = {pin: Trace.join([window[pin] for window in windows]) for pin in windows[0].pins}
    pins = Window(0, bus.now, traces)
    light = import_module(f"ledverif.tb.{board.chip.core}.linux.light")
    return list(light.judge(pins.plus(board.chip.currents(pins, board.parts)), lines))
