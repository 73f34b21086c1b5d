"""A command and all that it starts, none of which outlives ledverif."""

import re
import socket
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ledverif.flows.live import keeper
from ledverif.models.errors import InputError


@dataclass(frozen=True)
class Started:
    name: str
    keeper: int
    """The pid of the process that every other descends from."""
    link: socket.socket
    """Readable once the command has ended."""

    def status(self) -> int:
        """Waits for the command's exit status, which is negative for a signal."""
        word = self.link.recv(4096).decode()
        if not word.removeprefix("-").isdecimal():
            raise InputError(f"{self.name}: {word or 'the process that watched it was killed'}")
        return int(word)


@contextmanager
def private_folder() -> Iterator[Path]:
    """Only this user can enter it. Its path is short and plain enough for sockets and for LD_PRELOAD."""
    usable = re.fullmatch(r"[\w/.-]{1,60}", tempfile.gettempdir(), re.ASCII)
    with tempfile.TemporaryDirectory(prefix="ledverif-", dir=None if usable else "/tmp") as name:
        yield Path(name)


@contextmanager
def listening(path: Path, kind: int = socket.SOCK_STREAM) -> Iterator[socket.socket]:
    with socket.socket(socket.AF_UNIX, kind) as listener:
        listener.bind(str(path))
        path.chmod(0o600)
        listener.listen(socket.SOMAXCONN)
        yield listener


@contextmanager
def started(
    command: Sequence[str | Path], folder: Path, pass_fds: Sequence[int] = (), **options: Any
) -> Iterator[Started]:
    """After the block, or if ledverif is killed, the processes are ended and the folder is removed."""
    link, far_end = socket.socketpair()
    with far_end:
        arguments = [sys.executable, "-I", "-S", keeper.__file__, str(far_end.fileno()), folder, *command]
        process = subprocess.Popen(arguments, pass_fds=[far_end.fileno(), *pass_fds], **options)
    try:
        yield Started(str(command[0]), process.pid, link)
    finally:
        link.close()
        process.wait()
