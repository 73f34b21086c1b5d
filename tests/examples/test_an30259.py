"""Real drivers' traffic: each script in examples/an30259 gives the reads and the light that it says."""

import csv
import re
from pathlib import Path

import numpy as np
import pytest

from ledverif.flows.cli import main

ROOT = Path(__file__).parents[2]
EXAMPLES = ROOT / "examples/an30259"
RAMP = 6.8e-3
"""127 steps of one PWM period."""


def steady(start, end, milliamps):
    return (start, end, milliamps, 0, 0)


def blinks(starts, milliamps):
    return [(start, start + 0.5 + RAMP, milliamps, RAMP, RAMP) for start in starts]


def falling_flashes(starts, milliamps):
    return [(start, start + RAMP, milliamps, 0, RAMP) for start in starts]


LIGHT = {
    "mainline_blink_500_2000": {
        # The blink starts 12 transfers before the last sleep does, so the third flash just begins to fade.
        "LED2": [steady(0, 0.01, 20.0), *blinks([0.01, 2.51], 20.0), (5.01, 5.51, 20.0, RAMP, 0.0008)]
    },
    "mainline_blink_default": {"LED1": [steady(0, 0.1, 12.8), *blinks([0.1, 1.1, 2.1], 12.8)]},
    "mainline_blink_from_dark": {
        "LED1": [(2.2, 2.5 + RAMP, 10.0, 0, RAMP), *blinks([3], 10.0), (4, 4.4, 10.0, RAMP, 0)]
    },
    "mainline_blink_tt1_zero": {
        # The default blink has begun to rise when the time on becomes 0.
        "LED1": [
            steady(0, 0.01, 10.0),
            (0.01, 0.01 + RAMP, 10.0, 0.0002, RAMP),
            *falling_flashes([1.01, 2.01], 10.0),
        ]
    },
    "mainline_blink_tt2_zero": {
        "LED1": [steady(0, 0.01, 10.0), *((start, start + 1, 10.0, RAMP, 0) for start in (0.01, 1.01, 2.01))]
    },
    "mainline_brightness_off": {
        "LED1": [steady(0, 0.1, 25.5), steady(0.1, 0.3, 6.4)],
        "LED3": [steady(0.2, 0.3, 0.1)],
    },
    "mainline_probe": {},
    "mainline_probe_keep": {"LED2": [steady(0, 0.2, 8.0)]},
    # The first of the 8 ms steps has a duty of 0, and the third flash is cut off on its way up.
    "nexus_slope_500_2000": {
        "LED3": [
            *((start + 0.008, start + 0.7531, 12.75, 0.2451, 0.2531) for start in (0, 3)),
            (6.008, 6.2, 12.75, None, None),
        ]
    },
    "nexus_tt1_zero": {"LED1": falling_flashes([0, 1, 2, 3], 12.75)},
    "samsung_blink_no_gap": {name: [steady(0, 1.5, 2.0)] for name in ("LED1", "LED2", "LED3")},
    "samsung_brightness_readback": {"LED2": [steady(0, 0.1, 10.0)]},
    "samsung_charging": {"LED1": [steady(0, 0.5, 3.6)]},
    "samsung_charging_error": {"LED1": blinks([0.5, 1.5, 2.5], 3.6)},
    "samsung_class_brightness_zero": {"LED1": [steady(0, 0.1, 2.0)]},
    "samsung_fully_charged": {"LED2": [steady(0, 0.5, 3.6)]},
    "samsung_missed_notification": {"LED3": blinks([5.0, 10.5], 3.6)},
    "samsung_probe": {},
}
"""For each stretch of light: its start and end, its mA, and how long it takes to fade in and out."""


def stretches(rows):
    """A dark PWM period or a new current ends a stretch. Those under 1 ms lie between two writes."""
    times, levels = np.array(rows).T
    lit = np.flatnonzero(levels[:-1])
    starts, ends, levels = times[lit], times[lit + 1], levels[lit]
    breaks = np.flatnonzero((starts[1:] - ends[:-1] > 53.1e-6) | (levels[1:] != levels[:-1])) + 1
    found = []
    for pulses in np.split(np.arange(len(lit)), breaks) if len(lit) else []:
        start, end = starts[pulses[0]], ends[pulses[-1]]
        full = pulses[ends[pulses] - starts[pulses] > 52.7e-6]
        fades = (starts[full[0]] - start, end - ends[full[-1]]) if len(full) else (None, None)
        if end - start > 1e-3:
            found.append((start, end, levels[pulses[0]], *fades))
    return found


def test_every_example_has_its_light_listed():
    assert sorted(path.stem for path in EXAMPLES.glob("*.txt")) == sorted(LIGHT)


@pytest.mark.parametrize("simulator", ["model", "verilator"])
@pytest.mark.parametrize("name", LIGHT)
def test_example(name, simulator, tmp_path, capfd):
    script, edges = EXAMPLES / f"{name}.txt", tmp_path / "edges.csv"
    assert main(["replay", str(script), "--chip", "an30259a", "--sim", simulator, "--edges", str(edges)]) == 0
    text = script.read_text(encoding="utf-8")
    assert capfd.readouterr().out.splitlines() == re.findall("^# reads: (.*)", text, re.M)

    # The bus takes up to 4 ms, on top of the sleeps.
    end = sum(map(float, re.findall("^sleep (.*)", text, re.M))) + 0.004
    rows = list(csv.reader(edges.read_text().splitlines()[1:]))
    for channel in ("LED1", "LED2", "LED3"):
        own = [(float(time), float(milliamps)) for time, led, milliamps in rows if led == channel]
        # A steady light lasts to the end of the script; a pulse is over by the last row.
        last, level = own[-1]
        found = stretches([*own, (end if last < end - 0.005 else last + 1e-9, level)])
        expected = LIGHT[name].get(channel, [])
        assert len(found) == len(expected), (channel, found)
        for seen, due in zip(found, expected, strict=True):
            assert seen[:2] == pytest.approx((due[0] + 0.002, due[1] + 0.002), abs=0.0022)
            assert seen[2:] == pytest.approx(due[2:], abs=0.00015)


def test_the_pages_example_prints_what_it_says(capsys):
    page = (ROOT / "docs/an30259.md").read_text(encoding="utf-8")
    code, output = re.search(r"```python\n(.*?)```\n\nIt prints `(.*?)`", page, re.S).groups()
    exec(code, {})
    assert capsys.readouterr().out.strip() == output
