"""Real programs against the chip, and what a run reports."""

import re
import shutil
import subprocess

import pytest

from ledverif.flows.cli import main
from ledverif.flows.toolchain import design


def test_all_five_i2c_tools_work(run):
    script = """set -e
        i2cdetect -l
        i2cdetect -y 3
        i2cdetect -y -q 3 0x30 0x33 | grep ^30
        i2cset -y -r 3 0x32 3 0x5a
        i2ctransfer -y 3 w3@0x32 0x84 7+ w1 0x83 r3
        i2cget -y 3 0x32 0x84 w
        i2cdump -y -r 0-7 3 0x32 b
    """
    done = run("sh", "-c", script, options=["--bus", 3, "--tie", "ADSEL2=1"])
    assert done.returncode == 0, done.stderr
    assert re.match(r"i2c-3\s+i2c\s+ledverif\s+I2C adapter\n +0  1", done.stdout)
    assert done.stdout.count("30: -- -- 32 --") == 2
    assert done.stdout.count("--") == 111 + 3
    assert "readback matched\n0x5a 0x07 0x08\n0x0807\n" in done.stdout
    assert "00: 00 00 40 5a 07 08 88 88" in done.stdout


def test_plain_python_needs_no_library(run):
    code = """if True:
        import fcntl, sys
        with open("/dev/i2c-1", "r+b", buffering=0) as bus:
            fcntl.ioctl(bus, 0x0703, 0x30)
            bus.write(bytes([0x83, *map(int, input().split())]))
            print(*bus.read(3))
    """
    done = run("python", "-c", code, input="4 5 6\n")
    assert (done.returncode, done.stdout) == (0, "4 5 6\n")


def test_the_bus_log_replays_to_the_same_edges_and_warnings(run, tmp_path, capfd):
    script = """
        i2cset -y 1 0x30 1 0x11
        i2cset -y 1 0x30 3 99
        i2cget -y 1 0x31 0
        i2cget -y 1 0x32
        sleep 0.3
        i2cget -y 1 0x30 0x83 s
        i2ctransfer -y 1 w1@0x30 0x82 r2 w0@0x33 r1@0x30
        sleep 0.0100001
    """
    files = ["--edges", "live.csv", "--bus-log", "bus.txt", "--plot", "light.png"]
    done = run("sh", "-c", script, options=["--sim", "verilator", *files])
    assert done.returncode == 0, done.stderr
    assert (tmp_path / "light.png").read_bytes().startswith(b"\x89PNG")

    again = tmp_path / "again.csv"
    assert main(["replay", str(tmp_path / "bus.txt"), "--chip", "an30259a", "--edges", str(again)]) == 0
    assert again.read_text() == (tmp_path / "live.csv").read_text()
    assert again.read_text().count(",LED1,9.9\n") > 1000
    report = done.stderr[done.stderr.index("bus: ") :]
    assert capfd.readouterr().err.endswith(report)
    assert re.search("zero-current.*no-ack.*agree on every cycle", report, re.DOTALL)


@pytest.mark.parametrize(
    ("ending", "said"),
    [("exit 3", "exited with status 3"), ("kill -SEGV $$", "was killed: Segmentation fault")],
)
def test_a_failed_command_exits_with_1_and_keeps_its_log(run, tmp_path, ending, said):
    done = run("sh", "-c", f"i2cset -y 1 0x30 3 1; {ending}", options=["--bus-log", "bus.txt"])
    assert done.returncode == 1
    assert f"sh: {said}\n" in done.stderr
    assert "w2@0x30 0x03 0x01" in (tmp_path / "bus.txt").read_text()


def test_a_mismatch_ends_the_command_and_writes_nothing(environment, tmp_path, monkeypatch, capfd):
    sources = {source.name: source for source in design.core_sources("an30259")}
    core = tmp_path / "an30259.v"
    text, count = re.subn(
        r"\bendmodule", "initial force led_o = 3'b010;\nendmodule", sources[core.name].read_text()
    )
    assert count == 1
    core.write_text(text)
    monkeypatch.setattr(design, "core_sources", lambda name: tuple((sources | {core.name: core}).values()))
    for name, value in environment.items():
        monkeypatch.setenv(name, value)
    options = ["--chip", "an30259a", "--sim", "icarus", "--edges", str(tmp_path / "edges.csv")]
    assert main(["run", *options, "sh", "-c", "i2cget -y 1 0x30 2; echo went on"]) == 1
    out, err = capfd.readouterr()
    assert re.match(r"an30259a: RTL and model differ at .*\n  LED2: expected 0, got 1", err)
    assert not out
    assert not (tmp_path / "edges.csv").exists()


def test_the_examples_run_from_a_wheel_on_both_simulators_and_the_model(
    project, installed, environment, tmp_path
):
    home = shutil.copytree(project / "examples/run", tmp_path / "my project")
    [site] = installed.parent.glob("lib/*/site-packages")
    assert (site / "ledverif/tb/an30259/linux/node.dtsi").exists()

    for command, last_line in (
        (["./chase.sh"], "step 6: LEDON was 0x02, and is now 4\n"),
        ([installed / "python", "brighten.py"], "0.007 s: 12.7 mA\n"),
    ):
        results = set()
        for simulator in ("verilator", "icarus", "model"):
            options = ["--chip", "an30259a", "--sim", simulator, "--bus-log", "/dev/stdout"]
            done = subprocess.run(
                [installed / "ledverif", "run", *options, "--", *command, "0.001"],
                cwd=home,
                env=environment,
                capture_output=True,
                text=True,
            )
            assert done.returncode == 0, done.stderr
            assert ("agree on every cycle" in done.stderr) == (simulator != "model")
            results.add(done.stdout)
        assert len(results) == 1
        assert last_line in results.pop()
