"""`--plot`: what is drawn, and not only that a file appears."""

import numpy as np
import pytest
from matplotlib.figure import Figure
from PIL import Image

from ledverif.flows.reports import run_files
from ledverif.flows.reports.envelope import Envelope
from ledverif.models.trace import Trace
from ledverif.models.units import US, S

PERIOD = 128 / 2.4
HALF_DUTY = "w2@0x30 3 100\nw5@0x30 0x89 0x77 0x08 0 0\nw2@0x30 1 0x11\nsleep 0.0003\n"


@pytest.fixture
def plot(replay, tmp_path, monkeypatch):
    """Gives the figure that was saved."""
    figures, save = [], Figure.savefig
    monkeypatch.setattr(Figure, "savefig", lambda self, *a, **k: (figures.append(self), save(self, *a, **k)))

    def draw(source, name="out.png", **options):
        replay(source, "--plot", tmp_path / name, **options)
        return figures[-1]

    return draw


def stretches(axes, above):
    """Where the panel's line is above a level: rows of start and end."""
    levels, times, _ = axes.patches[-1].get_data()
    return times[np.flatnonzero(np.diff(levels > above, prepend=False, append=False))].reshape(-1, 2)


def test_the_missed_notification_flashes_for_half_a_second_at_5_and_10_5(plot, project, tmp_path):
    figure = plot(project / "examples/an30259/samsung_missed_notification.txt")
    led1, _, led2, _, led3, pwm = figure.axes
    assert (led3.get_ylabel(), led3.get_xlabel()) == ("LED3\nmA", "time (s)")
    assert stretches(led3, 1.8) == pytest.approx(np.array([[5.0, 5.5], [10.5, 11.0]]), abs=0.02)
    assert led3.patches[-1].get_data().values.max() == pytest.approx(3.6 * 127 / 128, abs=0.005)
    assert not len(stretches(led1, 0)) + len(stretches(led2, 0))
    assert np.diff(stretches(pwm, 0)[:, 0]) == pytest.approx([PERIOD] * 3, abs=0.01)
    with Image.open(tmp_path / "out.png") as image:
        assert (image.format, image.width) == ("PNG", 1200)


@pytest.mark.parametrize("sim", ["model", "verilator"])
def test_a_few_periods_are_drawn_edge_by_edge(plot, sim):
    figure = plot(HALF_DUTY, sim=sim)
    assert [axes.get_xlabel() for axes in figure.axes] == ["", "", "time (µs)"]
    pulses = stretches(figure.axes[0], 9.9)[:5]
    assert np.diff(pulses.ravel()) == pytest.approx([PERIOD / 2] * 9, abs=0.5)


@pytest.mark.parametrize(("name", "start"), [("out.svg", b"<?xml"), ("out.PDF", b"%PDF")])
def test_the_name_chooses_the_format_and_the_title_stays_text(plot, tmp_path, name, start):
    (tmp_path / "$a^^$.txt").write_text("sleep 0.001\n")
    assert plot(tmp_path / "$a^^$.txt", name).get_suptitle() == "AN30259A: $a^^$.txt"
    assert (tmp_path / name).read_bytes().startswith(start)


def test_the_mean_follows_a_fade_without_ripple_however_it_is_fed():
    starts = np.arange(1, 20_000) * 50 * US
    times = np.stack((starts, starts + starts // 20_000), axis=1).ravel()
    fade, envelope = Trace.of(0.0, times, np.tile([10.0, 0.0], len(starts))), Envelope(S)
    for start in range(0, S, S // 7):
        envelope.feed(fade.between(start, start + S // 7))
    bounds, means = envelope.means()
    assert means == pytest.approx(10 * (bounds[:-1] + bounds[1:]) / 2 / S, abs=0.002)
    assert set(envelope.peaks) == {10.0}


def test_without_matplotlib_the_message_says_what_to_install(ledverif, monkeypatch, tmp_path):
    monkeypatch.setattr(run_files, "find_spec", lambda name: None)
    done = ledverif("replay", "script", "--chip", "an30259a", "--plot", tmp_path / "out.png")
    assert (done.status, done.err) == (2, "ledverif: --plot needs matplotlib: pip install 'ledverif[plot]'\n")
