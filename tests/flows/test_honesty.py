"""Whatever is wrong, the suite must not pass."""

import re
import shlex
import shutil
import subprocess
from xml.etree import ElementTree

import pytest
import pywellen

LIGHTS = "current_is_the_code_times_the_imax_step"
READS = "registers_start_at_their_defaults"


@pytest.fixture
def core(project, tmp_path):
    """Copies our AN30259, with one piece of text replaced. Gives the arguments that run the suite on it."""

    def copy(file="an30259/an30259.v", old="endmodule", new="endmodule"):
        folder = tmp_path / "their rtl"
        for part in ("common", "an30259"):
            shutil.copytree(project / "rtl" / part, folder / part, dirs_exist_ok=True)
        text = (folder / file).read_text()
        assert old in text
        (folder / file).write_text(text.replace(old, new))
        return "sim", "--chip", "an30259a", "--rtl", folder, "--seed", "7"

    return copy


def with_line(line):
    return "an30259/an30259.v", "endmodule", f"{line}\nendmodule"


def with_late_leds(core):
    late = "wire [2:0] early; reg [2:0] late_q; assign led_o = late_q;\n"
    late += "always @(posedge clk_i) late_q <= rst_ni ? early : 3'd0;\n"
    arguments = core(old="  genvar led;", new=late + "  genvar led;")
    top = arguments[4] / "an30259/an30259.v"
    top.write_text(top.read_text().replace("(led_o[led])", "(early[led])"))
    return arguments


@pytest.mark.parametrize("simulator", ["verilator", "icarus"])
def test_a_core_one_cycle_late_fails_with_a_report_that_repeats_it(ledverif, core, tmp_path, simulator):
    done = ledverif(*with_late_leds(core), "--sim", simulator, "-k", LIGHTS)
    assert done.returncode == 1
    place = re.search(
        r"RTL and model differ at cycle (\d+), ([\d.]+) µs\n +LED1: expected 1, got 0", done.stdout
    )
    assert place, done.stdout
    assert int(place[1]) == int(float(place[2]) * 12)
    assert re.search(r"last on the bus:\n(.*\n)*.* w\d+@0x30 0x", done.stdout)
    [report] = (tmp_path / "build/results").glob("*.xml")
    assert ElementTree.parse(report).find(".//failure") is not None

    again = ledverif(*shlex.split(re.search(r"repeat with: ledverif (.*)", done.stdout)[1]))
    assert place[0] in again.stdout
    assert "the edge is 1 cycle late" in done.stdout

    waves = pywellen.Waveform(re.search(r"waves: (.*)", again.stdout)[1])
    signals = {variable.full_name: variable for variable in waves.all_vars()}

    def rise(name):
        return next(time for time, level in signals[name].signal if level == 1)

    due, came = rise("ledverif.LED1_model"), rise("ledverif.LED1_rtl")
    assert (rise("ledverif.mismatch"), round((came - due) * 12e-6)) == (due, 1)
    [inside] = [name for name in signals if name.endswith("u_core.late_q")]
    assert came in [time for time, _ in signals[inside].signal]


def test_the_same_core_passes_once_its_latency_is_declared(ledverif, core):
    done = ledverif(*with_late_leds(core), "--sim", "icarus", "-k", LIGHTS, "--latency", "led=2")
    assert done.returncode == 0, done.stdout


def test_an_x_on_an_output_is_a_mismatch(ledverif, core):
    done = ledverif(*core(*with_line("assign imax_o = 2'b00;")), "--sim", "icarus", "-k", READS)
    assert done.returncode == 1
    assert "IMAX: expected 1, got X or Z" in done.stdout


@pytest.mark.parametrize(
    ("simulator", "action", "message"),
    [
        ("verilator", '$c("abort();")', "crashed with SIGABRT"),
        ("icarus", "$finish", "log:"),
        ("icarus", "forever spin = !spin", "still running after 20 s"),
    ],
)
def test_a_simulator_that_crashes_quits_or_hangs_fails(ledverif, core, simulator, action, message):
    broken = core(*with_line(f"reg spin; always @(posedge clk_i) if (rst_ni && !scl_i) {action};"))
    done = ledverif(*broken, "--sim", simulator, "-k", READS, "--timeout", "20")
    assert done.returncode == 1
    assert message in done.stdout


def test_a_filter_that_selects_nothing_fails_make(project):
    done = subprocess.run(["make", "sim", "K=no_such_test"], cwd=project, capture_output=True, text=True)
    assert done.returncode == 2
    assert "no test is selected" in done.stderr


def test_a_changed_source_is_rebuilt(ledverif, core):
    options = "--sim", "icarus", "-k", READS
    assert ledverif(*core(), *options).returncode == 0
    assert ledverif(*core("an30259/an30259_registers.v", "8888_00f8", "8888_00f9"), *options).returncode == 1


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("module an30259 ", "module leds ", "no .v or .sv file defines the module an30259"),
        ("imax_o", "range_o", "it has no port imax_o"),
        (
            "[ 1:0] imax_o",
            "[ 2:0] imax_o",
            "imax_o is an output of 3 bits, and should be an output of 2 bits",
        ),
        (
            "input  wire        scl_i,",
            "input wire scl_i, input wire test_i,",
            "nothing would drive its input test_i",
        ),
        ("parameter integer SHORT_STEPS ", "parameter X ", "SHORT_STEPS"),
        ("endmodule", "oops endmodule", "an30259.v:"),
        ("i2c_target #(", "i2c_slave #(", "i2c_slave"),
    ],
)
def test_a_core_that_does_not_fit_is_refused_by_name(ledverif, core, old, new, message):
    done = ledverif(*core(old=old, new=new))
    assert done.returncode == 2
    assert message in done.stdout
    assert "Traceback" not in done.stdout


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--chip", "an30259b"], "unknown chip 'an30259b'; the chips are an30259a"),
        (["--shard", "3/2"], "--shard 3/2: expected I/N"),
        (["--rtl", "."], "need --chip"),
        (["--chip", "an30259a", "--rtl", "nowhere"], "nowhere: no such folder"),
        (["--chip", "an30259a", "--latency", "sda=3"], "no such latency; it has bus=4"),
        (["--chip", "an30259a", "--latency", "bus=fast"], "expected a number of clock cycles"),
    ],
)
def test_bad_arguments_get_a_message(ledverif, arguments, message):
    done = ledverif("sim", *arguments)
    assert (done.returncode, message in done.stdout) == (2, True), done.stdout


def test_shards_hold_every_test_once(ledverif):
    def listed(*arguments):
        return ledverif("sim", "--chip", "an30259c", "--long", "--list", *arguments).stdout.splitlines()

    shards = [listed("--shard", f"{index}/2") for index in (1, 2)]
    assert all(shards)
    assert sorted(shards[0] + shards[1]) == sorted(listed())
