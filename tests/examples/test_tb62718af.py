"""The TB62718AF's examples, run as the manual gives them."""

import csv
import subprocess
import sys

import numpy as np
import pytest
from PIL import Image, ImageSequence

DOT = 14


@pytest.fixture
def panel(project, tmp_path):
    def run(*arguments):
        command = [sys.executable, project / "examples/tb62718af/panel.py", *map(str, arguments)]
        return subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)

    return run


def panes(path):
    """The colour of each LED, by frame, row and column: in the source, with DCEN low, and corrected."""
    with Image.open(path) as image:
        frames = np.array([frame.convert("RGB") for frame in ImageSequence.Iterator(image)], int)
    leds = frames[:, DOT // 2 :: DOT, DOT // 2 :: DOT]
    return leds[:, :, :16], leds[:, :, 17:33], leds[:, :, 34:]


def test_a_panel_of_48_chips_shows_the_source_picture(panel, tmp_path):
    # From 64 up, one grey is less than three levels of sRGB.
    source = np.random.default_rng(1).integers(64, 256, (2, 16, 16, 3))
    first, second = (Image.fromarray(frame.astype(np.uint8)) for frame in source)
    first.save(tmp_path / "source.png", save_all=True, append_images=[second])
    done = panel("--picture", "source.png", "--out", "seen.png")
    assert done.returncode == 0, done.stderr
    _, plain, corrected = panes(tmp_path / "seen.png")
    assert corrected.shape == source.shape
    assert abs(corrected - source).max() <= 2
    assert abs(plain - source).max() > 30


def test_a_cascade_that_ends_in_mid_row_leaves_the_missing_colour_dark(panel, tmp_path):
    done = panel("--chips", 5, "--frames", 2, "--out", "seen.gif")
    assert done.returncode == 0, done.stderr
    *_, corrected = panes(tmp_path / "seen.gif")
    assert corrected.shape == (2, 2, 16, 3)
    assert corrected[:, 0, :, 2].any()
    assert not corrected[:, 1, :, 2].any()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--chips", 0], "--chips takes 1 to 192"),
        (["--out", "seen.bmp"], "seen.bmp: the picture must be a .gif or a .png"),
        (["--picture", "absent.png"], "absent.png: cannot read it as a picture"),
    ],
)
def test_the_panel_refuses_bad_input(panel, tmp_path, arguments, message):
    done = panel(*arguments)
    assert done.returncode == 2
    assert message in done.stderr
    assert "Traceback" not in done.stderr
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("simulator", ["model", "verilator", "icarus"])
def test_the_capture_replays_as_four_pulses_at_setting_5a(ledverif, project, tmp_path, simulator):
    capture = project / "examples/tb62718af/four_greys.csv"
    options = ["--tie", "DCEN=0", "--sim", simulator, "--edges", "edges.csv", "--bus-log", "bus.txt"]
    done = ledverif("replay", capture, "--chip", "tb62718af", *options)
    assert done.returncode == 0, done.stdout
    with (tmp_path / "edges.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if float(row["time_s"])]
    edges = [
        (round(float(row["time_s"]) * 1e6), row["channel"], round(float(row["current_ma"]), 1))
        for row in rows
    ]
    lit = [(56, f"OUT0{output}", 40.1) for output in range(4)]
    assert edges == [*lit, (58, "OUT00", 0), (60, "OUT01", 0), (64, "OUT02", 0), (72, "OUT03", 0)]
    assert "standard a5 (8 clocks)" in (tmp_path / "bus.txt").read_text()
