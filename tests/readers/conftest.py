"""Fixtures for the tests of the readers. No file here has a suffix, so each is known by its content alone."""

from pathlib import Path

import pytest

from ledverif.flows.cli import main
from ledverif.flows.readers import read_recording
from ledverif.flows.readers.hints import Hints
from ledverif.models.i2c.decoder import I2cDecoder
from ledverif.models.window import Window


@pytest.fixture
def saved(tmp_path, monkeypatch):
    """Writes text or bytes to `input`, in the current folder, which is otherwise empty."""
    monkeypatch.chdir(tmp_path)

    def save(content):
        Path("input").write_bytes(content.encode() if isinstance(content, str) else content)
        return Path("input")

    return save


@pytest.fixture
def read(saved):
    return lambda content, *choose, **hints: read_recording(saved(content), *choose, hints=Hints(**hints))


@pytest.fixture
def played(read):
    """The transfers that a file's edges carry, in `i2ctransfer` syntax."""

    def decode(content, *choose, **hints):
        recording, decoder = read(content, *choose, **hints), I2cDecoder()
        lines = {name[-3:]: trace for name, trace in recording.channels.items()}
        found = decoder.feed(Window(0, recording.end, lines)) + decoder.finish()
        return [" ".join(map(str, transfer.messages)) for transfer in found]

    return decode


@pytest.fixture
def refusal(saved, capsys):
    """What `ledverif replay` says of a bad file, after its name. It must exit with 2, and write nothing."""

    def replay(content, *options):
        path = content if isinstance(content, Path) else saved(content)
        outputs = ["--edges", "edges.csv", "--bus-log", "bus.txt", "--plot", "plot.png"]
        status = main(["replay", str(path), "--chip", "an30259a", "--sim", "model", *outputs, *options])
        out, err = capsys.readouterr()
        assert (status, out, err.count("\n")) == (2, "", 1), err
        assert {file.name for file in Path().iterdir()} <= {path.name}
        assert err.startswith(f"ledverif: {path}: ")
        return err.removeprefix(f"ledverif: {path}: ").rstrip()

    return replay
