"""The checks that docs/fpga.md asks for."""

from functools import partial

import pytest
from boards import RATE, active_low, on_rtl, probes
from hosts import Host

from ledverif.flows.boards.artifacts import _write_expected
from ledverif.flows.boards.first_light import write_first_light
from ledverif.flows.boards.script import compile_script
from ledverif.flows.boards.target import select_targets
from ledverif.flows.commands.bench.captures import sampled, write_sigrok_session
from ledverif.flows.readers import read_recording
from ledverif.models.trace import Trace
from ledverif.models.units import MS


@pytest.mark.parametrize("target", select_targets(), ids=str)
def test_first_light_passes_whole_and_with_one_light_probed(check, check_file, tmp_path, monkeypatch, target):
    monkeypatch.chdir(tmp_path)
    chip, path = target.chip, target.folder / "expected.csv"
    _write_expected(target, compile_script(target, write_first_light(target)))
    assert check_file(path, chip.name).passed

    # Only the inputs that move are probed, and the button is pressed some time into the capture.
    header, wait = read_recording(path), 321 * MS + 12_345
    light = next(pad.name for pad in target.pads if pad.name in chip.channels)
    names = [pad.name for pad in target.socket.inputs if len(header.channels[pad.name])]
    channels = {name: sampled(header.channels[name].shifted(wait), RATE) for name in (*names, light)}
    report = check(chip.name, channels, header.end + wait)
    assert report.passed, report.out
    assert f"{light}=!{light}" in report.err

    dead = check(chip.name, channels | {light: Trace.constant(1)}, header.end + wait)
    assert dead.fault[1] == f"{light} is dark, and should be lit"


def test_the_pages_four_lines_pass_on_scl_sda_and_led1(check, tmp_path):
    host = Host("an30259a").wait(20 * MS)
    for data in ((0x00, 0x01), (0x03, 0xFF), (0x01, 0x11)):
        host.i2c(*data).wait(5 * MS)
    host.i2c(0x02, read=1).wait(300 * MS)
    seen = active_low(host.chip, probes(host, on_rtl(host, 1.0, tmp_path)))
    channels = {name: seen[name] for name in ("SCL", "SDA", "LED1")}
    report = check(host.chip, channels, host.time, write=partial(write_sigrok_session, rate=RATE))
    assert report.passed, report.out + report.err
    assert "oscillator: nominal" in report.out
