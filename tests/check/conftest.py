"""Fixtures for the tests of `check`."""

import re
import sys
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import pytest

from ledverif.flows.cli import main
from ledverif.flows.commands.bench.captures import write_saleae_csv
from ledverif.flows.readers.text import UNITS

# A simulator has to import `boards` too, and it is given our path.
sys.path.append(str(Path(__file__).parent))


def picoseconds(text):
    number, unit = text.split()
    return float(number) * UNITS[unit.replace("µ", "u")]


@dataclass(frozen=True)
class Report:
    status: int
    out: str
    err: str

    @property
    def passed(self):
        return self.status == 0 and self.out.splitlines()[-1].startswith("PASS")

    @property
    def scale(self):
        """The fitted oscillator over the nominal one."""
        percent, way = re.search(r"^oscillator:.*?([\d.]+) % (fast|slow)", self.out, re.M).groups()
        return 1 + float(percent) / (100 if way == "fast" else -100)

    @property
    def fault(self):
        """The time and the words of the first disagreement."""
        assert self.status == 1, self.out + self.err
        assert self.out.splitlines()[-1].startswith("FAIL")
        time, words = re.search(r"^first disagreement, at (.*?): (.*)", self.out, re.M).groups()
        return picoseconds(time), words

    def row(self, channel):
        """The measured and the expected of a light: its periods, and its duties in percent."""
        cells = re.search(
            rf"^{channel} +\S+ +(\S+ \S+) +(\S+ \S+) +(\S+) % +(\S+) %", self.out, re.M
        ).groups()
        return tuple(map(picoseconds, cells[:2])), tuple(map(float, cells[2:]))


@pytest.fixture
def check_file(capsys):
    def run(path, chip, *options):
        status = main(["check", str(path), "--chip", chip, *options])
        return Report(status, *capsys.readouterr())

    return run


@pytest.fixture
def check(check_file, tmp_path):
    """Checks channels, saved as a logic analyser's file."""

    def run(chip, channels, end, *options, write=write_saleae_csv):
        write(tmp_path / "capture", channels, end)
        return check_file(tmp_path / "capture", chip, *options)

    return run


@pytest.fixture(scope="session")
def board(tmp_path_factory):
    """A capture of the RTL under the typical host, and its end. With `step`, one duty is that far wrong."""
    from boards import rtl_capture

    return cache(lambda *args, **options: rtl_capture(tmp_path_factory.mktemp("board"), *args, **options))
