"""Asking simulators that stay running (see `server.py`) to replay a tape or run a test on a mutant."""

import math
import signal
import threading
from contextlib import ExitStack
from dataclasses import dataclass
from multiprocessing import Pipe
from pathlib import Path

from ledverif.flows.commands.signoff.subject import Subject
from ledverif.flows.toolchain.build import Program
from ledverif.flows.toolchain.simulate import LOG, launch, read_outcomes
from ledverif.flows.toolchain.tools import BuildError
from ledverif.tb.case import Case, Job, Outcome

SOCKET_VARIABLE = "LEDVERIF_TRIALS"
DIFFERS = 3
"""The exit status of a replay whose outputs departed from the tape."""


@dataclass(frozen=True)
class Trial:
    mutant: int
    case: Case
    timeout: int
    recording: Path | None = None
    """With this, one chip's tape is replayed. Without it, the case itself runs."""
    chip: int = 0


class Server:
    def __init__(self, subject: Subject, program: Program, folder: Path) -> None:
        self._folder = folder
        self._timeout = math.ceil(subject.settings.timeout)
        self._connection, theirs = Pipe()
        with theirs:
            self._process = launch(
                program,
                Job(subject.chip.name, [], subject.settings.seed),
                folder,
                module="ledverif.flows.commands.signoff.mutation.server",
                environment={SOCKET_VARIABLE: str(theirs.fileno())},
                pass_fds=[theirs.fileno()],
            )

    def replays_alike(self, mutant: int, case: Case, recording: Path) -> bool:
        """Whether every chip's tape gives its recorded outputs. A crash is no such assurance."""
        trials = (Trial(mutant, case, self._timeout, recording, chip) for chip in range(case.chips))
        return not any(self._ask(trial) for trial in trials)

    def run(self, mutant: int, case: Case) -> Outcome:
        """The real test, with its model and scoreboard."""
        (self._folder / "outcomes.pickle").write_bytes(b"")
        status = self._ask(Trial(mutant, case, self._timeout))
        if outcomes := read_outcomes(self._folder):
            return outcomes[0]
        return Outcome(
            case.name, "it ran out of time" if status == -signal.SIGALRM else "the simulator crashed"
        )

    def close(self) -> None:
        self._connection.close()
        self._process.kill()
        self._process.wait()

    def _ask(self, trial: Trial) -> int:
        try:
            self._connection.send(trial)
            return int(self._connection.recv())
        except (EOFError, ConnectionError):
            log = (self._folder / LOG).read_text(errors="replace").splitlines()
            raise BuildError(
                "\n".join(["the mutants' simulator stopped; its last words:", *log[-20:]])
            ) from None


class Servers(ExitStack):
    """A server for each thread and program, started when first needed and stopped on leaving."""

    def __init__(self, subject: Subject) -> None:
        super().__init__()
        self._subject = subject
        self._running: dict[tuple[int, str], Server] = {}

    def of(self, program: Program) -> Server:
        key = threading.get_ident(), str(program.command)
        if key not in self._running:
            folder = self.enter_context(self._subject.scratch("mutants"))
            self._running[key] = Server(self._subject, program, folder)
            self.callback(self._running[key].close)
        return self._running[key]
