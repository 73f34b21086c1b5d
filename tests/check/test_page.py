"""The commands of docs/check.md print what the page shows."""

import re
import shlex

from ledverif.flows.cli import main


def test_the_example_passes_and_fails_as_shown(project, monkeypatch, capsys):
    monkeypatch.chdir(project)
    page = (project / "docs" / "check.md").read_text("utf-8")
    statuses = []
    for command, shown in re.findall(r"^    \$ ledverif (.*)\n((?:    .*\n)+)", page, re.M):
        statuses.append(main(shlex.split(command)))
        out, err = capsys.readouterr()
        assert (err + out).splitlines() == [line.removeprefix("    ") for line in shown.splitlines()]
    assert statuses == [0, 1]
