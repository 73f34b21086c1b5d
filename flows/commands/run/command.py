"""The command line of `ledverif run`."""

import argparse
import math
import mmap
import os
import platform
import shutil
import signal
import socket
import sys
from contextlib import ExitStack
from functools import partial
from pathlib import Path

from ledverif.flows.commands.run.programs import objection
from ledverif.flows.commands.run.protocol import SHARED
from ledverif.flows.commands.run.scheduler import Scheduler
from ledverif.flows.live.bus import LiveBus
from ledverif.flows.live.keeper import PRELOAD_VARIABLE
from ledverif.flows.live.processes import listening, private_folder, started
from ledverif.flows.live.session import Session, add_session_arguments
from ledverif.flows.readers import limits
from ledverif.flows.toolchain.cache import cached
from ledverif.flows.toolchain.tools import compiler, compiler_version, run_tool
from ledverif.models.errors import InputError
from ledverif.models.units import NS, S, format_time

_LAST_BUS = 0xFFFFF
_FLAGS = ("-std=gnu11", "-O2", "-shared", "-fPIC", "-U_FORTIFY_SOURCE", "-Wl,--as-needed,-Bsymbolic")
_NULL_IS_POSSIBLE = ("-fno-delete-null-pointer-checks", "-D__attribute_nonnull__(x)=", "-D__nonnull(x)=")
"""Programs do pass NULL where the C library's headers promise that they will not."""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_session_arguments(parser)
    parser.add_argument("--bus", type=int, default=1, metavar="N", help="serve /dev/i2c-N (default: 1)")
    parser.add_argument(
        "--stop-after", type=float, metavar="SECONDS", help="end the command at this chip time, as a success"
    )
    parser.add_argument("program", nargs=argparse.REMAINDER, metavar="-- COMMAND [ARGUMENT ...]")


def run(args: argparse.Namespace) -> int:
    command = args.program[1:] if args.program[:1] == ["--"] else args.program
    if not command:
        raise InputError("give a command to run, after --")
    session = Session(args, [Path(word) for word in command if os.path.isfile(word)])  # noqa: PTH113
    if not 0 <= args.bus <= _LAST_BUS:
        raise InputError(f"--bus {args.bus}: expected a number from 0 to {_LAST_BUS}")
    stop = _stop_time(args.stop_after)
    if not (program := shutil.which(command[0])):
        cause = "that is no executable file" if os.path.lexists(command[0]) else "command not found"
        raise InputError(f"{command[0]}: {cause}")
    library = _library()
    if reason := objection(Path(program), library):
        raise InputError(f"{command[0]} {reason}")
    title = " ".join(Path(word).name for word in command[:2] if not word.startswith("-"))
    return session.run(title, partial(_run_command, command, args.bus, stop, library))


def _stop_time(seconds: float | None) -> int | None:
    if seconds is None:
        return None
    if not (math.isfinite(seconds) and 0 < seconds * S <= limits.CHIP_TIME):
        raise InputError(f"--stop-after {seconds:g}: expected more than 0, up to {limits.CHIP_TIME // S} s")
    return round(seconds * S / NS) * NS


def _library() -> Path:
    name, version = platform.libc_ver()
    if sys.platform != "linux" or name != "glibc" or [*map(int, version.split(".")[:2])] < [2, 34]:
        raise InputError("ledverif run needs Linux, with glibc 2.34 or later")
    sources = sorted(Path(__file__).with_name("preload").glob("*.[ch]"))
    command = [*compiler(), *_FLAGS, *_NULL_IS_POSSIBLE, "-o", "preload.so"]
    # The compiler is the C++ one, which must be told before each file.
    files = [word for source in sources if source.suffix == ".c" for word in ("-xc", str(source))]
    inputs = [*sources, command, compiler_version()]
    return cached("preload", inputs, lambda folder: run_tool([*command, *files], folder)) / "preload.so"


def _run_command(command: list[str], number: int, stop: int | None, library: Path, bus: LiveBus) -> bool:
    with ExitStack() as stack:
        folder = stack.enter_context(private_folder())
        _furnish(folder, number, library)
        page = stack.enter_context((folder / "shared").open("r+b"))
        clock = stack.enter_context(mmap.mmap(page.fileno(), 0))
        listener = stack.enter_context(listening(folder / "socket", socket.SOCK_SEQPACKET))
        preload = ":".join(filter(None, [str(folder / library.name), os.environ.get("LD_PRELOAD")]))
        # The links close last, or the processes would complain of it before they are ended.
        links = stack.enter_context(ExitStack())
        process = stack.enter_context(started(command, folder, env={**os.environ, PRELOAD_VARIABLE: preload}))
        scheduler = Scheduler(bus, process, listener, clock, library)
        links.callback(scheduler.close)
        status = scheduler.run(stop)

    if status is None:
        print(f"{command[0]}: stopped at {format_time(bus.now)}", file=sys.stderr)
    elif status:
        how = f"exited with status {status}" if status > 0 else f"was killed: {signal.strsignal(-status)}"
        print(f"{command[0]}: {how}", file=sys.stderr)
    if count := scheduler.left_running:
        print(f"{command[0]}: left {count} process{'es' * (count > 1)} running, now ended", file=sys.stderr)
    return not status


def _furnish(folder: Path, number: int, library: Path) -> None:
    """All that the library looks for beside itself, but the socket."""
    (folder / library.name).symlink_to(library)
    (folder / "shared").write_bytes(SHARED.pack(0, number))
    adapter = folder / f"sys/class/i2c-dev/i2c-{number}"
    adapter.mkdir(parents=True)
    (adapter / "name").write_text("ledverif\n")
