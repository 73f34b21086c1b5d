"""A program that starts a command, and ends every process that came of it once ledverif is done or dead.

It runs by its path, with no site packages, as `keeper.py LINK FOLDER COMMAND...`. LINK is the descriptor of a
socket. The command's status goes out on it, and its closing is the order to end.
"""

import contextlib
import ctypes
import os
import select
import shutil
import signal
import sys
from pathlib import Path

_PR_SET_CHILD_SUBREAPER, _PR_SET_NO_NEW_PRIVS = 36, 38
PRELOAD_VARIABLE = "LEDVERIF_PRELOAD"
"""The command's LD_PRELOAD, which must not act on the keeper."""


def main(link: int, folder: str, command: list[str]) -> None:
    os.set_inheritable(link, False)
    # Orphans come here, not to init; and none can become another user, whom this one could not end.
    for option in (_PR_SET_CHILD_SUBREAPER, _PR_SET_NO_NEW_PRIVS):
        ctypes.CDLL(None).prctl(option, *map(ctypes.c_ulong, (1, 0, 0, 0)))
    signals, wakeup = os.pipe2(os.O_NONBLOCK | os.O_CLOEXEC)
    signal.set_wakeup_fd(wakeup)
    for number in (signal.SIGCHLD, signal.SIGHUP, signal.SIGINT, signal.SIGQUIT, signal.SIGTERM):
        if signal.getsignal(number) != signal.SIG_IGN or number == signal.SIGCHLD:
            signal.signal(number, lambda *_: None)
    try:
        child = _start(command, link)
        while link not in select.select([link, signals], [], [])[0]:
            os.read(signals, 4096)
            _reap(child, link)
    except ConnectionError:
        pass
    finally:
        _end_all()
        shutil.rmtree(folder, ignore_errors=True)


def _start(command: list[str], link: int) -> int:
    environment = dict(os.environ)
    if preload := environment.pop(PRELOAD_VARIABLE, ""):
        environment["LD_PRELOAD"] = preload
    try:
        return os.posix_spawnp(command[0], command, environment, setsigdef=(signal.SIGPIPE, signal.SIGXFSZ))
    except OSError as error:
        os.write(link, str(error.strerror).encode())
        return 0


def _reap(child: int, link: int) -> None:
    with contextlib.suppress(ChildProcessError):
        while (ended := os.waitpid(-1, os.WNOHANG))[0]:
            if ended[0] == child:
                os.write(link, str(os.waitstatus_to_exitcode(ended[1])).encode())


def _end_all() -> None:
    """A generation at a time: a child's pid is safe to use until it is reaped, and its children come here."""
    with contextlib.suppress(ChildProcessError):
        while True:
            for name in filter(str.isdecimal, os.listdir("/proc")):  # noqa: PTH208
                if parent_of(int(name)) == os.getpid():
                    os.kill(int(name), signal.SIGKILL)
            os.wait()


def stat_of(pid: int) -> list[bytes]:
    """The fields of a process's `stat` from its state on, or none if it has gone."""
    try:
        return Path(f"/proc/{pid}/stat").read_bytes().rpartition(b")")[2].split()
    except OSError:
        return []


def parent_of(pid: int) -> int | None:
    return int(fields[1]) if (fields := stat_of(pid)) else None


if __name__ == "__main__":
    main(int(sys.argv[1]), sys.argv[2], sys.argv[3:])
