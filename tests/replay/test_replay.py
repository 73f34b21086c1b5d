"""What `ledverif replay` prints and writes."""

import io
import re
import shlex
import shutil
import subprocess
import sys
import textwrap
from dataclasses import replace
from pathlib import Path

import pytest
from buses import read, transfers, wire, write

from ledverif.flows.commands.bench import captures
from ledverif.flows.reports import progress
from ledverif.flows.toolchain import design
from ledverif.models.i2c.waveform import FAST, I2cTiming
from ledverif.models.trace import Trace
from ledverif.models.units import MS, NS, US

# LED1 is steady, and LED2 is held at a duty of 64/128.
SCRIPT = """
w3@0x30 0x83 100 36
w5@0x30 0x8d 0x77 0x08 0 0
w2@0x30 0x01 0x23
sleep 0.0005
w1@0x30 0x81 r2
w1@0x30 0x03 r1 w1 0x04 r1
"""


@pytest.fixture
def capture(tmp_path):
    """Writes a wire to a Saleae CSV."""

    def save(traffic, timing=FAST, rate=None, **more):
        lines, end = wire(traffic, timing, rate)
        captures.write_saleae_csv(tmp_path / "capture", lines | more, end)
        return tmp_path / "capture"

    return save


def test_standard_output_has_a_line_a_read_as_i2ctransfer_prints_it(replay):
    assert replay(SCRIPT).out == "0x23 0x40\n0x64\n0x24\n"


def test_a_read_that_nobody_answers_prints_nothing_and_warns(replay):
    done = replay("r1@0x31\nr1@0x31\n")
    assert (done.out, done.warnings) == ("", ["1.5 µs: an30259a: no-ack: nobody answers at 0x31 (2 times)"])


def test_edges_have_a_row_a_channel_at_time_0_and_then_a_row_a_change(replay):
    header, *rows = replay(SCRIPT).edges
    assert header == "time_s,channel,current_ma"
    assert rows[:3] == ["0.000000000,LED1,0.0", "0.000000000,LED2,0.0", "0.000000000,LED3,0.0"]
    assert all(re.fullmatch(r"0\.\d{9},LED[12],(0\.0|10\.0|3\.6)", row) for row in rows[3:])
    assert rows == sorted(rows)
    assert [row[-4:] for row in rows[3:] if "LED1" in row] == ["10.0"]
    times, levels = zip(*(row.split(",")[::2] for row in rows[3:] if "LED2" in row), strict=True)
    assert levels[:20] == ("3.6", "0.0") * 10
    assert float(times[18]) - float(times[0]) == pytest.approx(9 * 128 / 2.4e6, abs=1.1e-9)


def test_the_bus_log_has_every_transfer_and_replays_to_the_same_light(replay):
    done = replay("sleep 0.26\nw1@0x51 7 r2\n" + SCRIPT + "sleep 0.001\n")
    assert done.transfers == [
        "w1@0x51 0x07 r2@0x51  # no ACK from 0x51; no ACK from 0x51",
        "w3@0x30 0x83 0x64 0x24",
        "w5@0x30 0x8d 0x77 0x08 0x00 0x00",
        "w2@0x30 0x01 0x23",
        "w1@0x30 0x81 r2@0x30  # reads: 0x23 0x40",
        "w1@0x30 0x03 r1@0x30 w1@0x30 0x04 r1@0x30  # reads: 0x64; reads: 0x24",
    ]
    again = replay("\n".join(done.log))
    assert (again.log, again.edges, again.out) == (done.log, done.edges, done.out)


@pytest.mark.parametrize("sim", ["verilator", "icarus"])
def test_a_simulator_gives_what_the_model_gives(replay, sim):
    alone, both = replay(SCRIPT), replay(SCRIPT, sim=sim)
    assert (both.edges, both.log, both.out) == (alone.edges, alone.log, alone.out)
    assert alone.err.endswith("an30259a: the model ran alone\n")
    compared = re.search(rf"RTL and model agree on every cycle \({sim}, (\d+) output edges\)\n$", both.err)
    assert int(compared[1]) > len(both.edges)


def test_a_mismatch_exits_with_1_and_writes_nothing(ledverif, tmp_path, monkeypatch):
    sources = [shutil.copy(source, tmp_path) for source in design.core_sources("an30259")]
    channel = tmp_path / "an30259_channel.v"
    channel.write_text(channel.read_text().replace("phase_q < duty_q", "phase_q <= duty_q"))
    monkeypatch.setattr(design, "core_sources", lambda core: tuple(tmp_path / name for name in sources))
    (tmp_path / "script").write_text(SCRIPT)
    edges = tmp_path / "edges.csv"
    edges.write_text("from before")
    done = ledverif("replay", tmp_path / "script", "--chip", "an30259a", "--sim", "icarus", "--edges", edges)
    assert done.status == 1
    assert re.search(
        r"differ at cycle \d+, .*\n  LED2: expected 0, got 1: .*\n(  .*\n){3}last on the bus:", done.err
    )
    assert edges.read_text() == "from before"


@pytest.mark.parametrize(
    "kind", ["saleae_csv", "sigrok_csv", "sigrok_session", "vcd", "fst", "i2c_table", "ftrace"]
)
def test_every_kind_of_recording_lights_the_chip_and_has_its_answers_compared(replay, tmp_path, kind):
    traffic = transfers(
        [write(3, 100)], [write(1, 1)], [write(0x82), read(0x40, 0x00)], [read(9, address=0x50)]
    )
    arguments = [traffic] if kind in ("i2c_table", "ftrace") else [*wire(traffic, rate=4_000_000)]
    misleading = tmp_path / ("file.sr" if kind == "vcd" else "file.vcd")
    getattr(captures, f"write_{kind}")(misleading, *arguments, *[4_000_000] * kind.startswith("sigrok"))
    done = replay(misleading)
    assert done.peak("LED1") == 10.0
    # Had the recorded zeros been played, the read would give them too.
    assert done.out == "0x40 0x64\n"
    (warning,) = done.warnings
    assert warning.endswith("in byte 2 read from 0x30, this chip gives 0x64, and the recording has 0x00")
    assert done.transfers == [str(transfer) for transfer in traffic]
    assert "bus: 4 transactions; messages to this chip: 4, to 0x50: 1" in done.err


@pytest.mark.parametrize(
    ("message", "pins", "detail"),
    [
        (write(acked=False), {}, "this chip ACKs the address 0x30, and the recording has no ACK"),
        (write(3, 1, refused=1), {}, "this chip ACKs a byte written to 0x30, and the recording has no ACK"),
        (
            write(3, 1),
            {"POR_N": Trace.constant(0)},
            "this chip does not ACK the address 0x30, and the recording does",
        ),
    ],
)
def test_an_ack_that_differs_is_reported(replay, capture, message, pins, detail):
    done = replay(capture(transfers([message], [message]), **pins))
    assert done.warnings == [f"10 µs: an30259a: ack-differs: {detail} (2 times)"]


@pytest.mark.parametrize(
    ("timing", "rate"),
    [
        (I2cTiming(5 * US, 5 * US, 300 * NS, *[5 * US] * 4), 200_000),
        (I2cTiming(1500 * NS, 1500 * NS, 1200 * NS, *[2 * US] * 4), 1_000_000),
        (replace(FAST, data_hold=0), 4_000_000),
        (replace(FAST, low=MS), 4_000_000),
    ],
    ids=["two samples a bit", "SDA with the rise of SCL", "SDA with its fall", "a stretched clock"],
)
def test_an_awkward_capture_that_starts_in_mid_transfer_still_reaches_the_chip(
    replay, tmp_path, timing, rate
):
    traffic = transfers([write(4, 0)], [write(3, 0xA5)], [write(1, 1)], [write(0x82), read(0x40, 0xA5)])
    lines, end = wire(traffic, timing, rate)
    start = lines["SCL"].rises()[1 + 9]
    lines = {name: trace.between(start + 1, end).shifted(-start) for name, trace in lines.items()}
    captures.write_sigrok_session(tmp_path / "capture", lines, end, rate)
    done = replay(tmp_path / "capture", sim="verilator")
    assert (done.out, done.peak("LED1"), done.warnings) == ("0x40 0xa5\n", 16.5, [])
    assert done.transfers == [str(transfer) for transfer in traffic[1:]]


def test_a_capture_that_agrees_earns_no_warning(replay, capture):
    traffic = transfers([write(2), read(0x40)], [write(1, address=0x31)], [write(address=0x32, acked=False)])
    assert not replay(capture(traffic)).warnings


def test_a_timing_fault_is_one_warning_with_its_first_time_and_a_count(replay, capture):
    # 30 transfers of 28 clock pulses, over several of the model's windows.
    traffic = transfers(*[[write(3, 1)]] * 30, gap=20_000 * US)
    done = replay(capture(traffic, replace(FAST, low=1200 * NS, high=1300 * NS)), "--sample-rate", "exact")
    assert done.warnings == [
        "11.9 µs: an30259a: tLOW: SCL low time is 1.2 µs, and must be at least 1.3 µs (840 times)"
    ]


@pytest.mark.parametrize(
    ("low", "rate", "options", "warned"),
    [
        (1310, 2e6, [], False),
        (1310, 2e6, ["--sample-rate", "exact"], True),
        (1310, 24e6, [], False),
        (1200, 24e6, [], True),
        (1200, 24e6, ["--sample-rate", "4 MHz"], False),
    ],
)
def test_timing_warnings_allow_for_the_sample_rate(replay, capture, low, rate, options, warned):
    path = capture(transfers([write(3, 0x55)]), replace(FAST, low=low * NS, high=1343 * NS), rate)
    assert any("tLOW" in warning for warning in replay(path, *options).warnings) == warned


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--edges .", "--edges .: that is a folder"),
        ("--edges nowhere/out", "--edges nowhere/out: there is no folder nowhere"),
        ("--bus-log script", "--bus-log script: that is also the file of the input"),
        ("--edges out --bus-log ./out", "--bus-log out: that is also the file of --edges"),
        ("--edges out --plot out.jpg", "--plot out.jpg: the name must end in .png, .svg or .pdf"),
    ],
)
def test_a_bad_output_is_refused_before_the_run(ledverif, tmp_path, monkeypatch, options, message):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "script").write_text(SCRIPT)
    done = ledverif("replay", "script", "--chip", "an30259a", *options.split())
    assert (done.status, done.err) == (2, f"ledverif: {message}\n")
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"script": SCRIPT}


def test_an_interrupted_run_leaves_no_file(ledverif, tmp_path, monkeypatch):
    def interrupt(*arguments):
        raise KeyboardInterrupt

    monkeypatch.setattr("ledverif.flows.reports.reporter.Reporter.finish", interrupt)
    (tmp_path / "script").write_text(SCRIPT)
    done = ledverif(
        "replay", tmp_path / "script", "--chip=an30259a", "--sim=model", "--edges", tmp_path / "out"
    )
    assert (done.status, [path.name for path in tmp_path.iterdir()]) == (130, ["script"])


def test_an_output_may_be_standard_output_even_when_that_is_a_file(tmp_path):
    (tmp_path / "script").write_text("w1@0x30 2 r1\n")
    command = [
        Path(sys.executable).with_name("ledverif"),
        "replay",
        "script",
        "--chip=an30259a",
        "--sim=model",
    ]
    with (tmp_path / "out").open("w") as out:
        subprocess.run([*command, "--bus-log", "/dev/stdout"], cwd=tmp_path, stdout=out, check=True)
    assert (tmp_path / "out").read_text() == "w1@0x30 0x02 r1@0x30  # reads: 0x40\n0x40\n"


@pytest.mark.parametrize("terminal", [True, False])
def test_only_a_terminal_gets_a_progress_bar(replay, monkeypatch, terminal):
    screen = io.StringIO()
    screen.isatty = lambda: terminal
    monkeypatch.setattr(sys, "stderr", screen)
    monkeypatch.setattr(progress, "DELAY", 0)
    replay("sleep 2\n")
    assert ("of 2.00 s of chip time" in screen.getvalue()) == terminal


def test_the_pages_commands_print_what_it_says(ledverif, project, tmp_path, monkeypatch):
    page = (project / "docs/replay.md").read_text(encoding="utf-8")
    sessions = re.findall(r"^    \$ ledverif (.*)\n((?:    .*\n)+)", page, re.M)
    assert len(sessions) == 4
    monkeypatch.chdir(tmp_path)
    (tmp_path / "examples").symlink_to(project / "examples")
    for line, shown in sessions:
        done = ledverif(*shlex.split(line))
        messages = done.err.splitlines()
        messages = [line for line in messages if not line.startswith(("Building", "Fetching"))]
        bus = next(index for index, message in enumerate(messages) if message.startswith("bus: "))
        assert messages[:bus] + done.out.splitlines() + messages[bus:] == textwrap.dedent(shown).splitlines()
