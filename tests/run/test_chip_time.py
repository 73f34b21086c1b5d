"""A program's sleeps, time-outs and clocks follow the chip. No time here varies with load."""

import errno
import re
import sys
from pathlib import Path

import pytest

from ledverif.flows.cli import main
from ledverif.flows.commands.run import scheduler

PROGRAMS = Path(__file__).with_name("programs")


def test_every_wait_of_the_c_library_ends_on_chip_time(findings, compiled):
    results = dict.fromkeys(["sleep", "usleep", "nanosleep", "clock_nanosleep", "thrd_sleep"], 0)
    results |= dict.fromkeys(["poll", "epoll_wait", "select", "sleep with all signals blocked"], 0)
    results |= dict.fromkeys(["pthread_mutex_timedlock", "pthread_cond_timedwait"], errno.ETIMEDOUT)
    results |= {"sem_timedwait": -errno.ETIMEDOUT, "sigtimedwait": -errno.EAGAIN, "future": 1}
    results |= {"poll that is answered": 1, "sleep cut short": 15, "alarm put off": 15}
    results |= {"timer_settime": 7, "timerfd": 10}
    assert findings(compiled("waits.cpp")) == {
        name: f"{result} after 10000" for name, result in results.items()
    }


def test_every_wait_of_python_ends_on_chip_time(findings):
    taken = {name: float(text) for name, text in findings("python", PROGRAMS / "waits.py").items()}
    assert len(taken) == 10
    # asyncio rounds up to a millisecond, and a spin's last step is one.
    assert taken == pytest.approx(dict.fromkeys(taken, 200.5), abs=0.6)


def test_a_shell_lives_on_chip_time(findings):
    script = """
        now() { date +%s%3N; }
        took() { start=$(now); "$@"; echo "$1: $? after $(($(now) - start))"; }
        together() { sleep 20 & sleep 60 & wait; }
        polling() { until [ "$(now)" -gt "$start" ]; do :; done; }
        echo "date: $(date -u +%FT%T)"
        took together
        took timeout 2 sleep 30
        took read -t 3 < <(sleep 30)
        took polling
    """
    assert findings("bash", "-c", script) == {
        "date": "2026-01-01T00:00:00",
        "together": "0 after 60000",
        "timeout": "124 after 2000",
        "read": "142 after 3000",
        "polling": "0 after 1",
    }


def test_contending_threads_and_processes_give_the_same_log_in_every_run(run, tmp_path):
    script = f"""
        for n in 5 6 7; do (i2cget -y 1 0x30 3; i2cset -y 1 0x30 5 $n) >/dev/null & done
        python '{PROGRAMS}/crowd.py'
    """
    runs = [run("sh", "-c", script, options=["--bus-log", f"{number}.txt"]) for number in range(3)]
    logs = {path.read_text() for path in tmp_path.glob("*.txt")}
    assert [done.returncode for done in runs] == [0, 0, 0]
    assert len(logs) == len({done.stdout for done in runs}) == 1
    assert "bus: 46 transactions" in runs[0].stderr
    assert re.findall("w2@0x30 0x05 0x0(.)", logs.pop()) == ["5", "6", "7"]


def test_a_thread_that_spins_on_another_does_not_hang_the_run(monkeypatch, capfd):
    monkeypatch.setattr(scheduler, "PATIENCE", 0.2)
    code = """if True:
        import threading, time
        done = []
        threading.Timer(5, done.append, [1]).start()
        while not done: pass
        print(int(time.monotonic()))
    """
    assert main(["run", "--chip", "an30259a", "--sim", "model", "--", sys.executable, "-c", code]) == 0
    out, err = capfd.readouterr()
    assert int(out) >= 5
    assert "chip time goes on without it, so runs may differ" in err


def test_a_shell_that_spins_on_a_job_does_not_hang_the_run(monkeypatch, tmp_path):
    monkeypatch.setattr(scheduler, "PATIENCE", 0.2)
    monkeypatch.chdir(tmp_path)
    script = "(sleep 5; touch flag) & until env test -e flag; do :; done"
    assert main(["run", "--chip", "an30259a", "--sim", "model", "--", "sh", "-c", script]) == 0


def test_a_stopped_process_holds_nobody_up(findings):
    script = """
        i2cdump -y 1 0x30 b >/dev/null &
        sleep 0.0005; kill -STOP $!; sleep 9; echo slept: yes
    """
    assert findings("sh", "-c", script) == {"slept": "yes"}


def test_an_endless_program_can_be_stopped(run, tmp_path):
    script = "while i2cget -y 1 0x30 2; do sleep 1; done"
    done = run("sh", "-c", script, options=["--stop-after", "2.5", "--bus-log", "bus.txt"])
    assert (done.returncode, done.stdout) == (0, "0x40\n" * 3)
    assert (tmp_path / "bus.txt").read_text().endswith("# until 2.5 s\n")


def test_a_program_that_waits_for_ever_can_be_stopped(run):
    done = run("python", "-c", "import signal; signal.pause()", options=["--stop-after", "2"])
    assert done.returncode == 0
    assert "python: stopped at 2 s" in done.stderr


def test_a_sleep_past_the_limit_is_refused(run):
    done = run("sleep", "2h")
    assert done.returncode == 2
    assert "past 3600 s of chip time" in done.stderr
