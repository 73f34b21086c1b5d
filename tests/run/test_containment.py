"""Nothing gets past the chip, nothing is left behind, and bad input is refused."""

import os
import signal
import stat
import subprocess
import time
from pathlib import Path

import pytest

from ledverif.flows.cli import main
from ledverif.flows.live.keeper import stat_of


def test_only_the_chips_bus_is_there(findings):
    script = """
        echo "glob:" /dev/i2c*
        echo "ls: $(cd /dev && ls -l i2c-1 2>&1 | cut -c 1-10)"
        echo "test: $(test -c /dev/i2c-1 && test -w /dev/i2c-1 && ! test -e /dev/i2c-0 && echo passed)"
        echo "other: $(i2cget -y 0 0x30 2>&1)"
    """
    found = findings("sh", "-c", script)
    assert found.pop("other").endswith("No such file or directory")
    assert found == {"glob": "/dev/i2c-1", "ls": "crw-rw-rw-", "test": "passed"}


def test_a_real_bus_is_absent_under_any_name(run, tmp_path):
    try:
        os.mknod(
            tmp_path / "node", stat.S_IFCHR | 0o600, os.makedev(89, 0xFFFFF)
        )  # No adapter has this number.
    except PermissionError:
        pytest.skip("only root can make a device node")
    assert "cat: node: No such file or directory" in run("cat", "node").stderr


def test_a_child_with_a_cleared_environment_still_sees_the_chip(run):
    code = """if True:
        import os, subprocess
        test = ["/bin/sh", "-c", "test -c /dev/i2c-1 && date -u +%Y%m%d"]
        subprocess.run(test, env={})
        subprocess.run(["env", "-i", *test])
        os.waitpid(os.posix_spawn(test[0], test, {"LD_PRELOAD": "libm.so.6"}), 0)
        os.environ.clear()
        os.system(test[2])
    """
    assert run("python", "-c", code).stdout == "20260101\n" * 4


def test_a_static_program_is_refused_wherever_it_is_started(run, compiled, tmp_path):
    (tmp_path / "static").symlink_to(compiled("nothing.c", "-static"))
    (tmp_path / "script").write_text(f"#!{tmp_path}/static\n")
    (tmp_path / "script").chmod(0o755)
    reason = "is statically linked, so it would bypass the chip"
    done = run("./static")
    assert done.returncode == 2
    assert done.stderr.startswith(f"ledverif: ./static {reason}")

    done = run("sh", "-c", "./static || ./script || PATH=$PATH:. env static")
    assert done.returncode == 1
    assert done.stderr.count(reason) == 3
    assert f"./script is run by {tmp_path}/static, which {reason}" in done.stderr


def test_the_socket_is_private(findings):
    script = 'cd "${LD_PRELOAD%%/preload.so*}" && stat -c "%n: %a %u" . socket'
    assert findings("sh", "-c", script) == {".": f"700 {os.getuid()}", "socket": f"600 {os.getuid()}"}


def descendants(root):
    parents = {}
    for path in Path("/proc").glob("[0-9]*"):
        try:
            parents[int(path.name)] = int((path / "stat").read_text().rpartition(")")[2].split()[1])
        except OSError:
            continue
    family = [root]
    for member in family:
        family += [pid for pid, parent in parents.items() if parent == member]
    return family[1:]


@pytest.mark.parametrize(
    ("ending", "status"), [("exit", 0), ("Ctrl-C", 130), ("SIGTERM", 143), ("SIGKILL", -signal.SIGKILL)]
)
def test_no_process_is_left_behind(environment, tmp_path, ending, status):
    script = """
        trap '' INT TERM HUP
        mkfifo never
        (setsid cat never &)
        i2cget -y 1 0x30 2 >/dev/null
        echo "${LD_PRELOAD%%/preload.so*}"
        read line
    """
    with subprocess.Popen(
        ["ledverif", "run", "--chip", "an30259a", "--", "sh", "-c", script],
        cwd=tmp_path,
        env={**environment, "TMPDIR": str(tmp_path)},
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # A background job ignores it.
    ) as ledverif:
        folder = Path(ledverif.stdout.readline().decode().strip())
        processes = descendants(ledverif.pid)
        assert len(processes) == 4, "the simulator, the keeper, the shell and the daemon"
        assert (folder / "socket").exists()
        if ending == "exit":
            os.write(ledverif.stdin.fileno(), b"\n")
        elif ending == "Ctrl-C":
            os.killpg(ledverif.pid, signal.SIGINT)
        else:
            ledverif.send_signal(signal.Signals[ending])
        assert ledverif.wait() == status
        deadline = time.monotonic() + 120
        while running := [pid for pid in processes if stat_of(pid)[:1] not in ([], [b"Z"])]:
            assert time.monotonic() < deadline, running
            time.sleep(0.01)
    assert not folder.exists()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--chip ap4202 -- true", "--chip ap4202: that chip has no I²C bus; those with one are an30259a"),
        ("--", "give a command to run"),
        ("-- no-such-program", "no-such-program: command not found"),
        ("-- ./text", "./text: that is no executable file"),
        ("-- ./junk", "./junk: Exec format error"),
        ("--bus -1 -- true", "--bus -1: expected a number from 0"),
        ("--tie SDA=0 -- true", "there is no pin 'SDA' to set"),
        ("--stop-after nan -- true", "--stop-after nan: expected more than 0"),
        ("--bus-log text -- sh text", "that is also the file of the input"),
        ("--plot light.bmp -- true", "the name must end in"),
    ],
)
def test_bad_input_exits_with_2(arguments, message, tmp_path, monkeypatch, capfd):
    monkeypatch.chdir(tmp_path)
    Path("text").write_text("true")
    Path("junk").write_bytes(b"\x7fELF\2")
    Path("junk").chmod(0o755)
    assert main(["run", "--chip", "an30259a", "--sim", "model", *arguments.split()]) == 2
    out, err = capfd.readouterr()
    assert message in err
    assert (out, err.count("\n")) == ("", 1)
