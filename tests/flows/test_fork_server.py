"""A simulator that is forked from a warm server is as much on its own as a fresh one."""

import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

from ledverif import US, run_bench
from ledverif.flows.toolchain.build import build
from ledverif.flows.toolchain.design import design_for
from ledverif.flows.toolchain.simulate import launch, read_outcomes, simulate
from ledverif.models.chips import find_chip
from ledverif.tb.case import SIMULATORS, Job, cases_of
from ledverif.tb.cost import PinRecorder


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("simulator", SIMULATORS)
def test_a_test_gives_the_same_edges_alone_as_after_others(simulator, tmp_path):
    case, other, *_ = (case for case in cases_of("sm8135b") if case.name.startswith("noise_on_every_input"))
    program = build(design_for(find_chip("sm8135b"), case), simulator)
    job = Job("sm8135b", [case], 3, observers=[PinRecorder])
    assert launch(program, job, tmp_path / "alone").wait() == 0
    simulate(program, Job("sm8135b", [other], 4), tmp_path / "other")
    [alone], [forked] = read_outcomes(tmp_path / "alone"), simulate(program, job, tmp_path / "forked")
    assert (forked.error, forked.observed) == (None, alone.observed)


@pytest.mark.parametrize(
    ("fault", "message"), [(os.abort, "crashed with SIGABRT"), (signal.pause, "still running")]
)
def test_a_crash_or_a_hang_fails_that_run_alone(fault, message):
    async def run(tb, action):
        await tb.wait(US)
        return action()

    with pytest.raises(AssertionError, match=message):
        run_bench("sm8135b", run, {"action": fault}, timeout=1 if fault is signal.pause else None)
    assert run_bench("sm8135b", run, {"action": int}) == 0


def test_no_simulator_outlives_a_flow_that_is_killed(tmp_path):
    script = f"""
import os, signal
from ledverif import run_bench
async def hang(tb):
    with open({str(tmp_path / "pids")!r}, "w") as file:
        print(os.getpid(), os.getppid(), file=file)
    os.kill(flow, signal.SIGKILL)
    signal.pause()
flow = os.getpid()
run_bench("sm8135b", hang)
"""
    assert subprocess.run([sys.executable, "-c", script]).returncode == -signal.SIGKILL

    def runs(pid):
        try:
            return ") Z" not in Path("/proc", pid, "stat").read_text()
        except OSError:
            return False

    for _ in range(600):
        if not any(map(runs, (tmp_path / "pids").read_text().split())):
            return
        time.sleep(0.1)
    pytest.fail("the simulator or its server still runs")


@pytest.mark.parametrize("simulator", SIMULATORS)
def test_the_waves_reach_the_end_of_the_test(simulator):
    async def wait(tb):
        await tb.wait(20 * US)
        return tb.now + tb.engine.origin, tb.clock.period

    end, period = run_bench("sm8135b", wait, sim=simulator, waves="waves.vcd")
    *_, last = (line for line in Path("waves.vcd").read_text().splitlines() if line.startswith("#"))
    assert int(last[1:]) > end - period
