"""What a live chip's pins are played to: the model, or RTL and model in a simulator."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from multiprocessing.connection import Connection, Pipe
from pathlib import Path
from typing import TYPE_CHECKING, Any, NoReturn, Protocol

from ledverif.flows.stimulus import Stimulus
from ledverif.models.chip import Setup
from ledverif.models.errors import InputError
from ledverif.models.run import CHUNK
from ledverif.models.units import MS
from ledverif.models.window import Window
from ledverif.scoreboards.checker import MismatchError

if TYPE_CHECKING:
    from ledverif.tb.bench import Bench

_CLOCK_PHASE = 0.5
"""As in a replay, so that the bus log gives the same edges."""


class Player(Protocol):
    longest_window: int
    """Short enough that a simulator soon notices when ledverif has gone."""

    def play(self, inputs: Window) -> Window:
        """The same window, with the chip's outputs. Raises `MismatchError` if RTL and model differ."""

    def finish(self) -> int:
        """Gives how many output edges were compared."""


def setup_of(board: Stimulus) -> Setup:
    return board.chip.setup(board.parameters, clock_phase=_CLOCK_PHASE)


@contextmanager
def player_for(board: Stimulus, simulator: str, folder: Path) -> Iterator[Player]:
    """A player that has powered up, and is at time 0."""
    if simulator == "model":
        yield _ModelPlayer(board)
        return
    player = _RtlPlayer(board, simulator, folder)
    try:
        yield player
    finally:
        player.close()


class _ModelPlayer:
    longest_window = CHUNK

    def __init__(self, board: Stimulus) -> None:
        self._model = board.chip.model(setup_of(board))
        self.play(next(board.windows(setup_of(board))))

    def play(self, inputs: Window) -> Window:
        outputs = self._model.advance(inputs)
        self._model.warnings.clear()
        return inputs.plus(outputs)

    def finish(self) -> int:
        return 0


class _RtlPlayer:
    def __init__(self, board: Stimulus, simulator: str, folder: Path) -> None:
        # cocotb takes a while to import, and the model alone does without it.
        from ledverif.flows.toolchain.build import build
        from ledverif.flows.toolchain.design import design_for
        from ledverif.flows.toolchain.simulate import launch
        from ledverif.tb.case import Case, Job, bench_of

        self.longest_window = CHUNK if simulator == "verilator" else 5 * MS
        self._folder, chip = folder, board.chip
        self._link, far_end = Pipe()
        case = Case(
            "live",
            f"{__name__}:{serve.__name__}",
            bench_of(chip.core),
            {"descriptor": far_end.fileno()},
            parameters=board.parameters,
            clock_phase=_CLOCK_PHASE,
            levels=chip.idle_levels(board.parts) | {name: pin.initial for name, pin in board.pins.items()},
        )
        with far_end:
            program = build(design_for(chip, case), simulator)
            self._process = launch(program, Job(chip.name, [case]), folder, pass_fds=[far_end.fileno()])

    def play(self, inputs: Window) -> Window:
        return inputs.plus(self._ask(inputs))

    def finish(self) -> int:
        compared: int = self._ask(None)
        return compared

    def close(self) -> None:
        self._process.kill()
        self._process.wait()
        self._link.close()

    def _ask(self, inputs: Window | None) -> Any:
        try:
            self._link.send(inputs)
            return self._link.recv()
        except (EOFError, ConnectionError):
            self._raise_failure()

    def _raise_failure(self) -> NoReturn:
        from ledverif.flows.toolchain.simulate import LOG, read_outcomes

        self._process.wait()
        for outcome in read_outcomes(self._folder):
            if outcome.error:
                raise (MismatchError if outcome.mismatch else InputError)(outcome.error) from None
        tail = (self._folder / LOG).read_text(errors="replace").splitlines()[-20:]
        raise InputError("\n".join(["the simulator stopped; its last words:", *tail])) from None


async def serve(tb: Bench, descriptor: int) -> None:
    """Runs in the simulator. No output goes back before it has passed the scoreboard."""
    tb.on_warning = lambda warning: None  # type: ignore[method-assign]  # They are reported, not failed on.
    with Connection(descriptor) as link:
        while inputs := link.recv():
            with tb.recording() as pins:
                tb.play({name: trace for name, trace in inputs.pins.items() if len(trace)})
                await tb.wait_until(inputs.end)
            link.send({pin.name: pins[pin.name] for pin in tb.chip.outputs})
        link.send(tb.checkers[0].compared_edges)
