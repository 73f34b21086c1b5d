"""`run_bench`, from scripts as people write them."""

import subprocess
import sys

import pytest

from ledverif import MS, US, An30259Bench, InputError, MismatchError, run_bench

SCRIPT = """
from dataclasses import dataclass
from ledverif import MS, An30259Bench, run_bench

@dataclass
class Light:
    ma: float

async def lit(tb, code):
    await tb.write(0x03, code)
    await tb.write(0x01, 0x01)
    print("written")
    return Light((await tb.currents(MS // 10))["LED1"].final)

print(run_bench(An30259Bench, lit, {{"code": 50}}, sim="{simulator}") == Light(5.0))
"""


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("simulator", ["verilator", "icarus"])
def test_a_script_needs_no_main_guard_and_gets_its_own_class_back(simulator, tmp_path):
    (tmp_path / "my script.py").write_text(SCRIPT.format(simulator=simulator))
    assert subprocess.check_output([sys.executable, "my script.py"], text=True) == "written\nTrue\n"
    assert not list(tmp_path.glob("build/sim/*/*/*"))


def test_the_seed_decides_the_run_and_one_run_leaves_nothing_to_the_next():
    async def draw(tb):
        import json

        await tb.wait(US)
        json.visits = getattr(json, "visits", 0) + 1
        return tb.random.random(), tb.clock.start, json.visits

    first, other, again = (run_bench("an30259c", draw, seed=seed) for seed in (1, 2, 1))
    assert first == again
    assert (first[0] != other[0], first[1] != other[1], other[2]) == (True, True, 1)


def test_a_failure_is_raised_with_its_line_and_leaves_its_waves(tmp_path):
    async def wrong(tb):
        await tb.wait(US)
        raise ValueError("too dim")

    with pytest.raises(AssertionError, match=r"(?s)test_run_bench\.py.*too dim.*waves: out\.vcd"):
        run_bench(An30259Bench, wrong, sim="icarus", waves="out.vcd")
    assert (tmp_path / "out.vcd").stat().st_size


def test_a_task_that_fails_is_named():
    async def starts_a_task(tb):
        import cocotb

        async def fails():
            raise ValueError("in the background")

        cocotb.start_soon(fails())
        await tb.wait(US)

    with pytest.raises(AssertionError, match="in the background"):
        run_bench(An30259Bench, starts_a_task)


def test_a_core_that_differs_raises_a_mismatch(project, tmp_path):
    (tmp_path / "rtl").mkdir()
    for source in [*project.glob("rtl/common/*.v"), *project.glob("rtl/an30259/*.v")]:
        (tmp_path / "rtl" / source.name).write_text(source.read_text().replace("8888_00f8", "8888_00f9"))

    async def read_all(tb):
        await tb.read(0x00, 21)
        await tb.wait(MS // 100)

    with pytest.raises(MismatchError, match="SDA_OE"):
        run_bench(An30259Bench, read_all, sim="icarus", rtl="rtl")


@pytest.mark.parametrize(("chip", "simulator"), [("an30259b", "icarus"), ("an30259a", "vcs")])
def test_an_unknown_chip_or_simulator_is_bad_input(chip, simulator):
    with pytest.raises(InputError, match="unknown"):
        run_bench(chip, print, sim=simulator)
