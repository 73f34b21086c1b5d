"""Asking simulators that stay running (see `server.py`) to replay a pin log or run a test on a mutant."""

import math
import signal
import threading
from contextlib import ExitStack
from dataclasses import dataclass
from multiprocessing import Pipe
from pathlib import Path

from ledverif.flows.signoff.signoff import Signoff
from ledverif.flows.toolchain.build import Program
from ledverif.flows.toolchain.simulate import LOG, launch, read_outcomes
from ledverif.flows.toolchain.tools import BuildError
from ledverif.tb.case import Case, Job, Outcome

SOCKET_VARIABLE = "LEDVERIF_TRIALS"
DIFFERS = 3
"""The exit status of a replay whose outputs departed from the pin log."""


@dataclass(frozen=True)
class Trial:
    mutant: int
    case: Case
    timeout: int
    case_log: Path | None = None
    """With this, one chip's pin log is replayed. Without it, the case itself runs."""
    chip: int = 0


class Server:
    def __init__(self, signoff: Signoff, program: Program, folder: Path) -> None:
        self._folder = folder
        self._timeout = math.ceil(signoff.settings.timeout)
        self._connection, theirs = Pipe()
        with theirs:
            self._process = launch(
                program,
                Job(signoff.chip.name, [], signoff.settings.seed),
                folder,
                module="ledverif.flows.signoff.mutation.server",
                environment={SOCKET_VARIABLE: str(theirs.fileno())},
                pass_fds=[theirs.fileno()],
            )

    def replays_alike(self, mutant: int, case: Case, case_log: Path) -> bool:
        """Whether every chip's pin log gives its recorded outputs. A crash is no such assurance."""
        trials = (Trial(mutant, case, self._timeout, case_log, chip) for chip in range(case.chips))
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

    def __init__(self, signoff: Signoff) -> None:
        super().__init__()
        self._signoff = signoff
        self._running: dict[tuple[int, str], Server] = {}

    def of(self, program: Program) -> Server:
        key = threading.get_ident(), str(program.command)
        if key not in self._running:
            folder = self.enter_context(self._signoff.scratch("mutants"))
            self._running[key] = Server(self._signoff, program, folder)
            self.callback(self._running[key].close)
        return self._running[key]
