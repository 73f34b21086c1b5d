"""The TB62718AF's model on random pins, whose edges often coincide."""

from itertools import pairwise

import numpy as np
import pytest

from ledverif.models.clock import Clock
from ledverif.models.tb62718af import CHIP
from ledverif.models.trace import Trace
from ledverif.models.window import Window

END = 6000
PWMCLK = Clock(300_000_000_000)
"""A period of 3⅓ ps, so that every picosecond of a short run matters."""

# The mean time that a pin spends low, and high.
DWELL = {"RESET": (10, 1500), "BLANK": (120, 10), "LED_TEST": (300, 30), "TSD2": (900, 10), "OPEN": (40, 40)}
DWELL |= dict.fromkeys(["SI_CLK", "SI_DATA", "PI_CLK", "PI_DATA", "PWMCLK"], (2, 2))
DWELL |= dict.fromkeys(["SI_SEL", "PI_SEL"], (150, 30))


def random_pins(rng):
    pins = {}
    for pin in CHIP.inputs:
        initial = 0 if pin.name == "RESET" else int(rng.integers(2))
        levels = (np.arange(END + 1) + initial) % 2
        dwell = np.array(DWELL.get(pin.name, (20, 20)))[levels[:-1]]
        values = levels[1:]
        if pin.width > 1:
            values = rng.integers(1 << pin.width, size=END) >> rng.integers(pin.width + 1, size=END)
        pins[pin.name] = Trace.of(initial, rng.geometric(1 / dwell).cumsum() - 1, values).between(0, END)
    return pins


def run(pins, cuts=(), clocks=None, latencies=None):
    model, decoder = CHIP.model(CHIP.setup(latencies=latencies)), CHIP.decoder()
    pieces, transfers = [], []
    for start, end in pairwise([0, *cuts, END]):
        window = Window(
            start, end, {name: pin.between(start, end) for name, pin in pins.items()}, clocks or {}
        )
        pieces.append(model.advance(window))
        transfers += decoder.feed(window)
    for one, following in pairwise(pieces):
        assert all(one[name].final == following[name].initial for name in one)
    outputs = {pin.name: Trace.join([piece[pin.name] for piece in pieces]) for pin in CHIP.outputs}
    return outputs, transfers, model.warnings


@pytest.mark.parametrize("clocks", [{}, {"PWMCLK": PWMCLK}], ids=["recorded", "free-running"])
@pytest.mark.parametrize("seed", range(8))
def test_how_time_is_cut_never_matters(seed, clocks):
    rng = np.random.default_rng(seed)
    pins = random_pins(rng)
    latencies = {"start": 1 + seed % 3, "open": 1 + seed % 4, "divider": 1 + seed // 3}
    edges = np.concatenate([pins[name].times for name in ("RESET", "BLANK", "TSD2")])
    cuts = np.unique(np.concatenate((rng.integers(END, size=300), edges, edges + 1)).clip(1, END - 1))
    whole = run(pins, (), clocks, latencies)
    assert all(len(trace) for trace in whole[0].values())
    assert run(pins, cuts.tolist(), clocks, latencies) == whole


def test_a_free_running_clock_is_as_good_as_its_edges():
    pins = random_pins(np.random.default_rng(0))
    edges = Clock(2 * PWMCLK.hz).time_of(np.arange(END))
    recorded = Trace.of(0, edges, 1 - np.arange(END) % 2)
    free = run(pins | {"PWMCLK": Trace.constant(0)}, clocks={"PWMCLK": PWMCLK})
    assert free[0] == run(pins | {"PWMCLK": recorded})[0]


def step_by_step(pins, crossing):
    """The chip's page read literally, one picosecond at a time."""
    history = {name: trace.at(np.arange(-1, END)).tolist() for name, trace in pins.items()}
    cleared = {("SI", 1): 0, ("SI", 0): 0, ("PI", 1): 0x1F, ("PI", 0): 0}
    shifted, latched = dict(cleared), dict(cleared)
    greys, codes, eighths, shutdown, fault, faulty_clocks = bytes(16), [], 0, pins["TSD2"].initial, False, 0
    for levels in pairwise(zip(*history.values(), strict=True)):
        old, new = (dict(zip(history, row, strict=True)) for row in levels)
        rose = {name for name in old if new[name] and not old[name]}
        if "PWMCLK" in rose:
            eighths += 8 - codes[-crossing:][0] if codes else 0
            codes.append(latched["PI", 1] >> 5)
        if old["BLANK"] and not new["BLANK"]:
            greys, codes, eighths = latched["PI", 0].to_bytes(16, "little"), [], 0
        for port, width in (("SI", 1), ("PI", 8)):
            chosen = port, old[f"{port}_SEL"]
            if f"{port}_LATCH" in rose:
                latched[chosen] = shifted[chosen]
            if f"{port}_CLK" in rose:
                shifted[chosen] = (shifted[chosen] << width | old[f"{port}_DATA"]) % 2 ** (
                    8 if chosen[1] else 128
                )
        in_reset = not (old["RESET"] and new["RESET"])
        if in_reset:
            shifted, latched = dict(cleared), dict(cleared)
        if in_reset or new["BLANK"]:
            greys = bytes(16)
        if new["TSD2"] or in_reset or ("TSENA" in rose and not old["TSD2"]):
            shutdown = new["TSD2"]
        lit = sum(1 << output for output, grey in enumerate(greys) if codes and eighths // 8 < grey)
        lit = 0 if shutdown else 0xFFFF if new["LED_TEST"] else lit
        faulty_clocks += fault and "PWMCLK" in rose
        fault = bool(new["RESET"] and lit & new["OPEN"])
        faulty_clocks *= fault
        tops = {}
        for port, width in (("SI", 1), ("PI", 8)):
            tops[port] = shifted[port, new[f"{port}_SEL"]] >> (8 if new[f"{port}_SEL"] else 128) - width
        dots = [dot & 63 if new["DCEN"] else 63 for dot in latched["SI", 0].to_bytes(16, "little")]
        yield {
            "OUT": lit,
            "DAC1": latched["SI", 1] >> 6,
            "DAC2": latched["SI", 1] & 63,
            "DAC3": latched["PI", 1] & 31 if new["BCEN"] else 31,
            **{f"DAC4_{n:02}": sum(dots[n + i] << 6 * i for i in range(4)) for n in range(0, 16, 4)},
            "SO_DATA": tops["SI"],
            "PO_DATA": tops["PI"],
            "PO_DATA_OE": new["DOE"],
            "ALARM1_OE": new["TSD1"] | new["TSD2"],
            "ALARM2_OE": int(faulty_clocks >= 3),
        }


@pytest.mark.parametrize("resets", ["rare", "frequent"])
@pytest.mark.parametrize("seed", range(4))
def test_the_arithmetic_agrees_with_stepping(seed, resets, monkeypatch):
    if resets == "frequent":
        for pin, dwell in {"RESET": (3, 25), "TSD2": (25, 3), "BLANK": (10, 2), "LED_TEST": (5, 20)}.items():
            monkeypatch.setitem(DWELL, pin, dwell)
    pins = random_pins(np.random.default_rng(seed))
    crossing = 1 + seed % 3
    expected = list(step_by_step(pins, crossing))
    for name, trace in run(pins, latencies={"divider": crossing})[0].items():
        assert trace.at(np.arange(END)).tolist() == [levels[name] for levels in expected], name
