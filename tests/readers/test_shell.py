"""Shell syntax, pastes of a terminal, and the output of `sh -x`."""

import shutil
import subprocess

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

ONE, TWO = "w2@0x30 0x03 0x01", "w2@0x30 0x03 0x02"
SET = "i2cset -y 1 0x30 3"


@pytest.mark.parametrize(
    "script",
    [
        f'echo "#1; it\'s \\"on\\""; {SET} 1 # a \\\n{SET} 2',
        f"echo a#b \\# && {SET} '1' &&\n  {SET} \"2\"",
        f'echo "at $(date +%T), on `uname -n`: $((1 + 2))"; {SET} 1; echo $(basename $0); {SET} 2',
        f'echo "two\n{SET} 9\nlines"\n{SET} 1; {SET} 2',
        f'SET="{SET}"\n$SET 1\n${{SET}} 2',
        f'a=1 A=2\n{SET} $a\n{SET} "$A"',
        f"export V=1; {SET} 0x0$V; readonly W=${{V}}; V=2; {SET} $V",
        f"V=1; V=9 {SET} $V; V=; {SET} ${{V:-2}} $V",
        f"{SET} ${{1:-1}}; V=0; V+=2; {SET} $V",
        f"{SET} 1 >/dev/null 2>&1 || true\n{SET} 2 2>> errors || :",
        f"i2cset >/dev/null -y 1 0x30 3 1; echo y | {SET} 2 | tee -a run.log",
        f'{SET} 1 || {{\n  echo "failed: $?" >&2\n  exit 1\n}}\n{{ {SET} 2; }} > /tmp/out',
        f"V=2; {SET} 1 || V=9; {SET} $V; exit 0; {SET} 9\nfor i in 1; do reboot; done",
        f"#!/usr/bin/env bash\nset -eu\nmodprobe i2c-dev\ncd /\nsudo -E {SET} 1\nbusybox {SET} 2",
        f"ls /dev/i2c-1 || true\n{SET} \\\n\\\n 1\nprintf '%s\\n' \"$HOME\"\n{SET} 0\\\n2",
        f"V=1; export V=9 W=$V; {SET} $W; unset V; sudo -u root {SET} ${{V-2}}",
        f"sudo {SET} 1\n# {SET} 9\nsudo {SET} 2",
    ],
)
def test_a_script_does_what_a_shell_would(played, script):
    assert played(script + "\n") == [ONE, TWO]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        (f"for v in 1 2; do\n  {SET} $v\ndone", "a loop needs a real shell"),
        ("echo go; while :; do sleep 1; done", "a loop needs a real shell"),
        (f"if true; then {SET} 1; fi", "a branch needs a real shell"),
        (f"[ -e x ] && {SET} 1", "a branch needs a real shell"),
        (f"{SET} 1 || {SET} 2", "a branch needs a real shell"),
        (f"i2cget -y 1 0x30 | grep 0x00 && {SET} 1", "a branch needs a real shell"),
        ("false || exit", "a branch needs a real shell"),
        (f"on() {{\n{SET} 1\n}}", "a function needs a real shell"),
        ('echo "$(date; i2cget -y 1 0x30)"', "a command substitution needs a real shell"),
        ("i2cset -y 1 0x30 3 $(date +%S)", "a command substitution needs a real shell"),
        ('echo "$(i2cget -y 1 0x30)"', "a command substitution needs a real shell"),
        ("v=`i2cget -y 1 0x30`", "a command substitution needs a real shell"),
        (f"{SET} $((1 + 1))", "arithmetic needs a real shell"),
        (f"{SET} 1 &", "a background job needs a real shell"),
        (f"sh <<END\n{SET} 1\nEND", "a here-document needs a real shell"),
        (f"v=12; {SET} ${{v%2}}", "'${v%2}' needs a real shell"),
        (f"v=1 >/dev/null\n{SET} $v", "a redirection with no command needs a real shell"),
        (f"set -- 5; {SET} ${{1:-1}}", "'set -- 5' needs a real shell"),
        (f"{SET} $1", "'$1' is not set in this file"),
        (f"echo {SET} 1 | sh", "'sh' is not one of i2c-tools, and could reach the bus"),
        (". ./lights.sh", "'.' is not one of i2c-tools, and could reach the bus"),
        ("modprobe leds-an30259a", "'modprobe' is not one of i2c-tools, and could reach the bus"),
        ("echo 9 > /sys/class/leds/a/brightness", "'/sys/class/leds/a/brightness' may be a driver's file"),
        ("echo 9 | sudo tee brightness", "'brightness' may be a driver's file"),
    ],
)
def test_what_needs_a_shell_is_refused_with_the_command_that_runs_it(refusal, line, cause):
    message = refusal(f"#!/bin/bash\n{SET} 0\n{line}\n")
    assert message.startswith(f"line 3: {cause}")
    assert message.endswith("; run it instead: ledverif run --chip an30259a -- bash input")


def test_the_suggested_command_has_the_scripts_bus_and_interpreter(refusal):
    assert refusal("i2cset -y 2 0x30 3 $v\n").endswith("run --chip an30259a --bus 2 -- sh input")
    assert refusal("#!/usr/bin/env python3\nimport smbus\n").endswith("-- python3 input")


@pytest.mark.parametrize(
    ("script", "message"),
    [
        (f'echo "open\n{SET} 1\n', "line 1: 'echo \"open\\ni2cset -y 1 0x30 3 1' is not a whole command"),
        (f"{SET} 1\na=1234\n" + "a=$a$a\n" * 99, "line 17: 'a' is longer than 100,000 characters"),
        (f"{SET} 1\n" + "{ " * 2000 + "true; " + "}; " * 2000, "line 2: so deep a nesting"),
        (f"$ {SET} 1\n./more.sh\n", "line 2: 'more.sh' is not one of i2c-tools"),
        (f"$ {SET} 1\n$ sh -x more.sh\n$ {SET} 2\n", "line 2: another script is started here"),
        (f"$ {SET} 1; {SET} 2\nError: Write failed\n", "line 2: an error, after a line of several commands"),
    ],
    ids=["open quote", "endless variable", "nesting", "unknown line", "no trace", "whose error"],
)
def test_a_bad_script_is_refused(refusal, script, message):
    assert refusal(script).startswith(message)


@pytest.mark.parametrize(
    "prompt",
    [
        *("$ ", "# ", "% ", "+ ", "++ ", "pi@board:~ $ ", "root@board:/my files# ", "[me@board ~]$ "),
        *("phone:/ # ", "1|phone:/data $ ", "/ # ", "~ # ", "bash-5.2# ", "(venv) me@board:~/led$ "),
        *("me@laptop led % ", "laptop:led me$ ", "me@board ~/led> ", "\u279c  led git:(main) "),
        "\x1b[01;32mpi@board\x1b[00m:\x1b[01;34m~ $\x1b[00m ",
    ],
)
def test_any_usual_prompt(read, played, prompt):
    paste = f"{prompt}{SET} 1\n{prompt}i2cget -y 1 0x30 0x83 w\n0x0201\n{prompt}\n"
    assert played(paste) == [ONE, "w1@0x30 0x83 r2@0x30"]
    assert [str(transfer) for transfer in read(paste).answers] == ["w1@0x30 0x83 r2@0x30  # reads: 0x01 0x02"]


SESSION = f"""me@board:~$ sudo su
[sudo] password for me:
root@board:~# ls /dev/i2c*
/dev/i2c-1
root@board:~# i2cdetect -y 1
     0  1  2  3  4  5  6  7  8  9  a  b  c  d  e  f
30: 30 -- -- -- -- -- -- -- -- -- -- -- -- -- -- --
root@board:~# i2cset -y 7 0x30 3 9
Error: Could not open file `/dev/i2c-7' or `/dev/i2c/7': No such file or directory
root@board:~# i2cset 1 0x30 3 \\
> 1
WARNING! This program can confuse your I2C bus, cause data loss and worse!
I will write to device file /dev/i2c-1, chip address 0x30, data address
0x03, data 0x01, mode byte.
Continue? [Y/n] y
root@board:~# i2cset -y 1 0x31 3 9
Error: Write failed
root@board:~# exit
me@board:~$ bash -x on.sh
+ for v in 2
+ echo '{SET} 9'
{SET} 9
+ echo it's #2; on
it's #2; on
+ '[' 2 -gt 0 ']'
+ {SET} 2
"""


def test_a_session_plays_what_reached_the_bus(read, played):
    assert played(SESSION) == [ONE, "w0@0x31", TWO]
    recording = read(SESSION)
    assert [str(transfer) for transfer in recording.answers] == ["w0@0x31  # no ACK from 0x31"]
    assert [warning[:44] for warning in recording.warnings] == [
        "not-run: line 8: the command is not played, "
    ]


def test_a_comment_that_may_be_a_roots_command_earns_a_warning(read):
    assert read(f"$ {SET} 1\n# {SET} 2\n").warnings[0].startswith("commented-out: line 2")
    assert not read(f"{SET} 1\n# {SET} 2\n").warnings


WORDS = ["1", "'2'", '"3"', "$A", "${A}", '"$B"', "0x$A", '0x"$A"$B', "${C:-4}", "\\5", "''6", '"0x${A}7"']
ENDS = ["\n", "; ", " && ", " &&\n", " || true\n", " || exit 1; ", " # it's \\\n"]
ASIDES = ["A=1", "A=$B", "B='3'", 'C="$A"', "C=", "export B=5", "echo '#' \"a; $A\" \\& b#c", ": \\\n x"]
words, redirections = st.sampled_from(WORDS), st.sampled_from(["", " >/dev/null", " 2>&1", ">&2"])
commands = st.sampled_from(ASIDES) | st.builds("i2cset -y 1 0x30 {} {} {}".format, words, words, redirections)


@pytest.mark.skipif(not shutil.which("sh"), reason="there is no sh to compare with")
@settings(
    max_examples=60, derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
)
@given(st.lists(st.tuples(commands, st.sampled_from(ENDS)), max_size=8))
def test_random_scripts_give_the_words_that_sh_gives(played, tmp_path, pieces):
    script = "A=2 B=7\n" + "".join(command + end for command, end in pieces) + f"{SET} $A\n"
    (tmp_path / "words").write_text("")
    stub = 'i2cset() { printf \'w2@0x30 0x%02x 0x%02x\\n\' "$4" "$5" >> words; }\n'
    subprocess.run([shutil.which("sh"), "-c", stub + script], env={}, check=True, capture_output=True)
    assert played(script) == (tmp_path / "words").read_text().splitlines()
