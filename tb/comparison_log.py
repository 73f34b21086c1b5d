"""For `--waves`: keeps what the model expected, and what the RTL did, so that they can join the waveform."""

import pickle
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from ledverif.models.window import Window
from ledverif.tb.bench import Bench

_FILE = "compared.pickle"


@dataclass(frozen=True)
class Compared:
    """One window of one chip's outputs, in the simulator's time."""

    chip: int
    expected: Window
    actual: Window


def log_comparisons(bench: Bench, folder: Path) -> None:
    def in_simulator_time(window: Window) -> Window:
        origin = bench.engine.origin
        pins = {pin.name: window[pin.name].shifted(origin) for pin in bench.chip.outputs}
        return Window(window.start + origin, window.end + origin, pins)

    def keep(chip: int, expected: Window, actual: Window) -> None:
        with (folder / _FILE).open("ab") as file:
            pickle.dump(Compared(chip, in_simulator_time(expected), in_simulator_time(actual)), file)

    for chip, checker in enumerate(bench.checkers):
        checker.before_comparing = partial(keep, chip)


def take_comparisons(folder: Path) -> Iterator[Compared]:
    """In the order in which they were made. The log is then deleted."""
    path = folder / _FILE
    if path.exists():
        with path.open("rb") as file:
            try:
                while True:
                    yield pickle.load(file)
            except (EOFError, pickle.UnpicklingError):  # a crash may cut the last one short
                path.unlink()
