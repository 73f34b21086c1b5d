"""`--waves`, read back by wellen, which is Surfer's reader."""

import io

import pytest
import pywellen

from ledverif.flows.readers import read_recording
from ledverif.flows.reports.waves import WaveWriter
from ledverif.models.trace import UNKNOWN, Trace

SCRIPT = "w2@0x30 3 100\nw5@0x30 0x89 0x88 0x08 0 0\nw2@0x30 1 0x11\nw1@0x30 3 r1\nsleep 0.0003\n"


def changes(path):
    return {variable.full_name: list(variable.signal) for variable in pywellen.Waveform(str(path)).all_vars()}


def test_the_waves_have_the_pins_and_the_currents_of_the_edge_table(replay, tmp_path):
    done = replay(SCRIPT, "--waves", tmp_path / "out.vcd")
    waves = changes(tmp_path / "out.vcd")
    rows = [f"{time / 1e12:.9f},LED1,{level}" for time, level in waves["an30259a.current_ma.LED1"]]
    assert len(rows) > 10
    assert rows == [row for row in done.edges if ",LED1," in row]
    assert [level for _, level in waves["an30259a.LED1CC"]] == [0, 100]


@pytest.mark.parametrize("sim", ["verilator", "icarus"])
def test_a_simulator_writes_the_same_waves(replay, tmp_path, sim):
    for each in ("model", sim):
        replay(SCRIPT, "--waves", tmp_path / each, sim=each)
    assert (tmp_path / sim).read_text() == (tmp_path / "model").read_text()


def test_the_waves_replay_to_the_same_light_and_hold_the_chips_answers(replay, tmp_path):
    first = replay(SCRIPT, "--waves", tmp_path / "out.vcd")
    again = replay(tmp_path / "out.vcd")
    assert (again.edges, again.transfers, again.warnings) == (first.edges, first.transfers, [])


@pytest.mark.parametrize(
    ("chip", "example", "channel"),
    [("ap4202", "sci", "LEDR0"), ("tb62718af", "four_greys", "OUT03"), ("sm8135b", "dimming", "DIN1")],
)
def test_every_chip_has_waves(replay, project, tmp_path, chip, example, channel):
    done = replay(project / "examples" / chip / f"{example}.csv", "--waves", tmp_path / "out.vcd", chip=chip)
    current = changes(tmp_path / "out.vcd")[f"{chip}.current_ma.{channel}"]
    assert max(level for _, level in current) == done.peak(channel) > 0


def test_how_time_is_cut_into_windows_does_not_matter(tmp_path):
    traces = {"a.bus": Trace.of(UNKNOWN, [5, 10], [2, 1]), "a.bit": Trace.of(1, [10, 12], [UNKNOWN, 0])}
    texts = set()
    for step in (20, 5, 1):
        waves = WaveWriter(text := io.StringIO(), {"a.bus": 2, "a.bit": 1})
        for start in range(0, 20, step):
            waves.feed({name: trace.between(start, start + step) for name, trace in traces.items()})
        waves.finish(20)
        texts.add(text.getvalue())
    (tmp_path / "out").write_text(*texts)
    channels = read_recording(tmp_path / "out").channels
    assert (channels["a.bit"], channels["a.bus[1]"]) == (traces["a.bit"], Trace.of(UNKNOWN, [5, 10], [1, 0]))
