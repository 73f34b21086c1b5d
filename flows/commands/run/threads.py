"""Whether every thread of a command is asleep, by /proc. Only then may chip time pass."""

import os
import re
from dataclasses import dataclass
from pathlib import Path

from ledverif.flows.live.keeper import parent_of, stat_of

_STATUS = re.compile(rb"\nState:\t(.).*?\nPPid:\t(\d+).*\n(voluntary_ctxt_switches.*?\n.*?\n)", re.DOTALL)


@dataclass(frozen=True)
class Thread:
    process: int
    parent: int
    """Of its process."""
    state: bytes
    switches: bytes
    """The same only while the thread has not run."""

    @property
    def stopped(self) -> bool:
        return self.state in b"Tt"

    @property
    def ended(self) -> bool:
        return self.state in b"ZX"


class Family:
    """A process and its descendants. It must be a subreaper, so that no orphan leaves."""

    def __init__(self, root: int) -> None:
        self._root = root
        self._is_member = {root: True}
        self._pid_max = int(Path("/proc/sys/kernel/pid_max").read_text())

    def at_rest(self) -> dict[int, Thread] | None:
        """Every thread, if all are asleep. One may wake another during a look, so two looks must agree."""
        first = self.threads(only_asleep=True)
        return first if first and first == self.threads(only_asleep=True) else None

    def threads(self, only_asleep: bool = False) -> dict[int, Thread]:
        """With `only_asleep`, gives none unless all are."""
        found = {}
        for process in self._processes():
            for name in _listing(f"/proc/{process}/task") or [str(process)]:
                folder = f"/proc/{process}/task/{name}"
                status = _STATUS.search(_read(f"{folder}/status"))
                # A thread says that it sleeps a little before it does. `syscall` knows better.
                if only_asleep and (
                    not status or status[1] in b"RD" or _read(f"{folder}/syscall")[:1] == b"r"
                ):
                    return {}
                if status:
                    found[int(name)] = Thread(process, int(status[2]), status[1], status[3])
        return found

    def seniority(self, thread: int, threads: dict[int, Thread]) -> list[int]:
        """Sorts threads the same way in every run. Cousins race for their pids; siblings get them in turn."""
        line, process = [-1, self._age(thread)], threads[thread].process
        while process != self._root and process in threads:
            line.insert(0, self._age(process))
            process = threads[process].parent
        return line

    def cpu_seconds(self) -> float:
        """All that the family has used, the dead included."""
        ticks = sum(int(field) for process in self._processes() for field in stat_of(process)[11:15])
        return ticks / os.sysconf("SC_CLK_TCK")

    def _age(self, pid: int) -> int:
        return (pid - self._root) % self._pid_max

    def _processes(self) -> list[int]:
        """The youngest first, as the likeliest to be busy."""
        present = {int(name) for name in _listing("/proc") if name.isdecimal()}
        for gone in self._is_member.keys() - present:
            del self._is_member[gone]
        for new in present - self._is_member.keys():
            self._classify(new)
        members = [pid for pid in present if self._is_member.get(pid, True)]
        return sorted(members, key=self._age, reverse=True)

    def _classify(self, pid: int) -> bool | None:
        """None if it, or an ancestor, has just gone. It then counts as a member until the next look."""
        if pid not in self._is_member:
            parent = parent_of(pid)
            if parent is None and not _listing(f"/proc/{pid}") and Path(f"/proc/{pid}").exists():
                parent = 0  # Another user's, and hidden.
            member = None if parent is None else parent != 0 and self._classify(parent)
            if member is None:
                return None
            self._is_member[pid] = member
        return self._is_member[pid]


def _listing(folder: str) -> list[str]:
    try:
        return os.listdir(folder)  # noqa: PTH208
    except OSError:
        return []


def _read(path: str) -> bytes:
    try:
        with open(path, "rb", buffering=0) as file:  # noqa: PTH123  # A third of the cost, in the inner loop.
            return file.read(16384)
    except OSError:
        return b""
