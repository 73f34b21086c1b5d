import json
from dataclasses import dataclass

import pytest

from ledverif.flows.cli import main


@dataclass
class Outcome:
    status: int
    out: str
    err: str
    rows: dict
    """The JSON report's rows, by their ids."""

    def having(self, verdict):
        return [name for name, row in self.rows.items() if row["verdict"] == verdict]


@pytest.fixture
def run_conform(tmp_path, monkeypatch, capsys):
    """Runs the command in this process, in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        report = tmp_path / "report.json"
        report.unlink(missing_ok=True)
        more = [] if "--stimulus" in arguments else ["--json", report.name, "--jobs", "1"]
        status = main(["conform", *more, *map(str, arguments)])
        rows = json.loads(report.read_text())["requirements"] if report.exists() else []
        return Outcome(status, *capsys.readouterr(), {row["id"]: row for row in rows})

    return run


@pytest.fixture
def rtl(tmp_path):
    """Writes files, given by their paths, into a folder of sources."""

    def write(files):
        for name, text in files.items():
            (tmp_path / "rtl" / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / "rtl" / name).write_text(text)
        return tmp_path / "rtl"

    return write
