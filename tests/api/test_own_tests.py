"""A file of tests in any folder, under `ledverif sim` and under plain pytest."""

import re
import shlex
import subprocess
import sys
from xml.etree import ElementTree

import pytest

TESTS = """
from enum import Enum

import pytest
from codes import STEP_MA
from ledverif import US, An30259Bench, Sm8135bBench


class Code(Enum):
    DIM = 1
    FULL = 255


class Phone(An30259Bench):
    async def light(self, code):
        await self.configure(LED1CC=code.value, LED1ON=1)
        return (await self.currents(10 * US))["LED1"].final


@Phone.test(each={"code": Code})
async def lights(tb, code):
    assert await tb.light(code) == pytest.approx(STEP_MA * code.value)


@Sm8135bBench.test()
async def is_wrong(tb):
    await tb.wait(US)
    print("drew", tb.random.random())
    assert tb.level("LEVEL") == 7


@Phone.test(long=True)
async def takes_long(tb):
    await tb.wait(US)
"""


@pytest.fixture(autouse=True)
def files(tmp_path):
    (tmp_path / "my tests").mkdir()
    (tmp_path / "my tests/phone.py").write_text(TESTS)
    (tmp_path / "my tests/codes.py").write_text("STEP_MA = 0.1")


def verdicts(report):
    cases = ElementTree.parse(report).iter("testcase")
    return {
        case.get("name"): [part.tag for part in case if part.tag in ("failure", "skipped")] for case in cases
    }


def test_sim_runs_the_file_and_a_failure_repeats(ledverif, tmp_path):
    done = ledverif("sim", "my tests/phone.py")
    assert done.returncode == 1
    assert re.search(r'(?s)phone\.py", line 29.*assert 0 == 7.*1 failed, 2 passed', done.stdout), done.stdout
    assert verdicts(tmp_path / "build/results/phone-verilator-1of1.xml") == {
        "lights-DIM[verilator]": [],
        "lights-FULL[verilator]": [],
        "is_wrong[verilator]": ["failure"],
    }
    *repeat, _waves = shlex.split(re.search(r"repeat with: ledverif (.*)", done.stdout)[1])
    assert re.search(r"drew .*", done.stdout)[0] in ledverif(*repeat).stdout


def test_sim_stops_at_the_first_failure_if_asked(ledverif, tmp_path):
    (tmp_path / "twice.py").write_text(
        "from ledverif import Sm8135bBench\n"
        "@Sm8135bBench.test(each={'n': range(3)})\n"
        "async def fails(tb, n): assert False\n"
    )
    done = ledverif("sim", "twice.py", "-x", "--jobs", "1")
    assert (done.returncode, "1 failed, 2 not run" in done.stdout) == (1, True), done.stdout


def run_pytest(folder, *arguments):
    command = [sys.executable, "-m", "pytest", "my tests/phone.py", "--junitxml=out.xml", *arguments]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True)


def test_plain_pytest_has_an_item_a_case_and_the_same_seeds(ledverif, tmp_path):
    done = run_pytest(tmp_path, "--ledverif-seed", "5")
    assert done.returncode == 1
    assert verdicts(tmp_path / "out.xml") == {
        "lights-DIM[verilator]": [],
        "lights-FULL[verilator]": [],
        "is_wrong[verilator]": ["failure"],
        "takes_long[verilator]": ["skipped"],
    }
    assert re.search(r"(?s)ledverif: seed 5.*assert 0 == 7", done.stdout)
    assert re.search(r"drew .*", done.stdout)[0] in ledverif("sim", "my tests/phone.py", "--seed", "5").stdout


def test_pytest_selects_and_its_workers_share_one_seed(tmp_path):
    done = run_pytest(tmp_path, "-k", "DIM or takes", "-n", "2", "--ledverif-sim=all", "--ledverif-long")
    assert (done.returncode, "4 passed" in done.stdout) == (0, True), done.stdout
    assert len({seed.get("value") for seed in ElementTree.parse(tmp_path / "out.xml").iter("property")}) == 1


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (None, "bad.py: no such file"),
        ("x = 1", "bad.py: it has no test"),
        ("\ndef f(:", "bad.py:2: "),
        ("\n\nimport no_such_module", "bad.py:3: ModuleNotFoundError"),
    ],
)
def test_a_bad_file_is_bad_input(ledverif, tmp_path, text, message):
    if text:
        (tmp_path / "bad.py").write_text(text)
    done = ledverif("sim", "bad.py")
    assert (done.returncode, done.stdout.startswith(f"ledverif: {message}")) == (2, True), done.stdout
