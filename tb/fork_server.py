"""Keeps a simulator waiting, with Python started and no design loaded, and forks it for each job.

So a short test costs milliseconds, yet has a process of its own. The server never runs a test's code.
"""

import atexit
import ctypes
import gc
import os
import select
import signal
import sys
from collections.abc import Mapping
from importlib import import_module
from multiprocessing.connection import Connection
from pathlib import Path

from ledverif.tb.variables import LIBRARY_VARIABLE, LOG, SERVER_VARIABLE

_EVERY_JOB_NEEDS = (
    "cocotb._init",
    "cocotb_tools._coverage",
    "pygpi.entry",
    "pdb",
    "ledverif.tb.pickling",
    "ledverif.tb.bench",
)


def serve() -> None:
    """Returns only in a child, which then goes on to be an ordinary simulator.

    Each request is answered with the child's pid, and then with its exit status.
    """
    from cocotb.regression import RegressionManager

    connection = Connection(int(os.environ[SERVER_VARIABLE]))
    RegressionManager.setup_pytest_assertion_rewriting()
    for module in _EVERY_JOB_NEEDS:
        import_module(module)
    saved: dict[str, int] = {}
    while True:
        try:
            folder, environment, modules = connection.recv()
        except EOFError:
            os._exit(0)
        for module in modules:
            import_module(module)
        if _sources_changed(saved):
            os._exit(0)
        gc.freeze()  # else a child's collector would write to, and so copy, every page
        ended, running = os.pipe()
        if not (child := os.fork()):
            connection.close()
            return _become_simulator(folder, environment)
        os.close(running)
        connection.send(child)
        _see_out(child, ended, connection)


def _sources_changed(saved: dict[str, int]) -> bool:
    """Whether one of our modules was saved again since this server first saw it."""
    for name, module in list(sys.modules.items()):
        if name.startswith("ledverif") and (file := getattr(module, "__file__", None)):
            stamp = Path(file).stat().st_mtime_ns
            if saved.setdefault(file, stamp) != stamp:
                return True
    return False


def _see_out(child: int, ended: int, connection: Connection) -> None:
    """Report the child's end. Any word from the flow, or its death, ends the child at once."""
    if ended not in select.select([ended, connection.fileno()], [], [])[0]:
        os.kill(child, signal.SIGKILL)
        os.waitpid(child, 0)
        os._exit(0)
    os.close(ended)
    connection.send(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]))


def _become_simulator(folder: Path, environment: Mapping[str, str]) -> None:
    os.chdir(folder)
    with Path(LOG).open("wb") as log:
        os.dup2(log.fileno(), 1)
        os.dup2(log.fileno(), 2)
    os.environ.clear()
    os.environ.update(environment, COCOTB_REWRITE_ASSERTION_FILES="")  # the server's hook stays
    sys.path[:] = environment["PYTHONPATH"].split(os.pathsep)
    sys.path_importer_cache.clear()
    if LIBRARY_VARIABLE not in environment:
        atexit.register(_exit_at_once)


def _exit_at_once() -> None:
    sys.stdout.flush()
    sys.stderr.flush()
    ctypes.PyDLL(None).lv_exit()
