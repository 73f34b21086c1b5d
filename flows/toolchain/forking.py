"""Starting simulators by way of fork servers (`tb/fork_server.py`), which stay until this process ends."""

import atexit
import os
import subprocess
import tempfile
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from multiprocessing import Pipe
from pathlib import Path

from ledverif.flows.toolchain.build import Program
from ledverif.flows.toolchain.tools import BuildError
from ledverif.tb.variables import LIBRARY_VARIABLE, SERVER_VARIABLE

_DESIGN = "./design"
"""A server's command names this link, which each job has in its folder."""


class Forked:
    """A fork server, and through it the simulator that it forked last."""

    def __init__(self, command: Sequence[str], environment: Mapping[str, str]) -> None:
        self._connection, theirs = Pipe()
        engine = environment.get(LIBRARY_VARIABLE, "")  # to dlopen, no name is the program itself
        variables = {**environment, SERVER_VARIABLE: str(theirs.fileno())}
        variables["GPI_USERS"] += f";{engine},lv_serve"
        self._log = tempfile.TemporaryFile()  # noqa: SIM115 - it lasts as long as the server
        self.running = False
        with theirs:
            self._server = subprocess.Popen(
                command,
                cwd="/",
                env=variables,
                stdin=subprocess.DEVNULL,
                stdout=self._log,
                stderr=subprocess.STDOUT,
                pass_fds=[theirs.fileno()],
            )

    def fork(self, folder: Path, environment: Mapping[str, str], modules: Sequence[str]) -> bool:
        """False if the server has ended, as it does once our sources change."""
        try:
            self._connection.send((folder, dict(environment), modules))
            self._connection.recv()
        except (EOFError, ConnectionError):
            return False
        self.running = True
        return True

    def wait(self, timeout: float) -> int | None:
        """The simulator's exit status, or None if it still runs."""
        if not self._connection.poll(timeout):
            return None
        try:
            status: int = self._connection.recv()
        except (EOFError, ConnectionError):
            return self._server.wait() or 1
        self.running = False
        return status

    def close(self) -> str:
        """End the server and its simulator. Gives what the server printed."""
        self._connection.close()
        try:
            self._server.wait(10)
        except subprocess.TimeoutExpired:
            self._server.kill()
            self._server.wait()
        with self._log:
            self._log.seek(0)
            return self._log.read().decode(errors="replace")


_idle: defaultdict[tuple[str, ...], list[Forked]] = defaultdict(list)
os.register_at_fork(after_in_child=_idle.clear)


@contextmanager
def forked(
    program: Program,
    folder: Path,
    environment: Mapping[str, str],
    plusargs: Sequence[str] = (),
    modules: Sequence[str] = (),
) -> Iterator[Forked]:
    """A simulator that runs in `folder`, and does not outlive the block. Its server imports `modules`."""
    command = [str(word) for word in program.command]
    link = folder / _DESIGN
    link.unlink(missing_ok=True)
    link.symlink_to(command[program.design_at])
    command[program.design_at] = _DESIGN
    key = (*command, *plusargs) if program.simulator == "icarus" else tuple(command)

    server = _take_idle(key)
    try:
        if not (server and server.fork(folder, environment, modules)):
            if server:
                server.close()
            server = Forked(key, environment)
            if not server.fork(folder, environment, modules):
                words, server = server.close(), None
                raise BuildError(f"the simulator did not start:\n{words}")
        yield server
    except BaseException:
        if server:
            server.close()
        raise
    else:
        if server.running:
            server.close()
        else:
            _idle[key].append(server)
    finally:
        link.unlink(missing_ok=True)


def _take_idle(key: tuple[str, ...]) -> Forked | None:
    try:
        return _idle[key].pop()
    except IndexError:
        return None


@atexit.register
def _close_idle() -> None:
    while _idle:
        for server in _idle.popitem()[1]:
            server.close()
