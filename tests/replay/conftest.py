"""Fixtures for the tests of `replay`."""

import sys
from dataclasses import dataclass
from pathlib import Path

import pytest

from ledverif.flows.cli import main

# The tests import `buses` from here.
sys.path.append(str(Path(__file__).parent))


@dataclass(frozen=True)
class Result:
    status: int
    out: str
    err: str


@pytest.fixture
def ledverif(capsys):
    """Runs the command."""

    def run(*arguments):
        status = main([str(argument) for argument in arguments])
        return Result(status, *capsys.readouterr())

    return run


@dataclass(frozen=True)
class Replayed(Result):
    edges: list[str]
    log: list[str]

    @property
    def transfers(self):
        return [line for line in self.log if not line.startswith("sleep")]

    @property
    def warnings(self):
        return [
            line.removeprefix("warning: ") for line in self.err.splitlines() if line.startswith("warning")
        ]

    def peak(self, channel):
        return max(float(row.split(",")[2]) for row in self.edges if f",{channel}," in row)


@pytest.fixture
def replay(ledverif, tmp_path):
    """Replays a file, or some text, which must succeed."""

    def run(source, *options, chip="an30259a", sim="model"):
        if isinstance(source, str):
            (tmp_path / "text").write_text(source, encoding="utf-8")
            source = tmp_path / "text"
        edges, log = tmp_path / "edges.csv", tmp_path / "bus.txt"
        done = ledverif(
            "replay", source, "--chip", chip, "--sim", sim, "--edges", edges, "--bus-log", log, *options
        )
        assert done.status == 0, done.err
        return Replayed(
            0, done.out, done.err, *(path.read_text("utf-8").splitlines() for path in (edges, log))
        )

    return run
