"""The TB62718AF's model against the datasheet's figures, with no simulator."""

from collections import defaultdict
from itertools import pairwise

import numpy as np
import pytest

from ledverif.models.clock import Clock
from ledverif.models.errors import InputError
from ledverif.models.run import powered_up
from ledverif.models.tb62718af import CASCADE_RULES, CHIP, Transfer, current_ma
from ledverif.models.trace import Trace
from ledverif.models.units import NS, US
from ledverif.models.window import Window
from ledverif.scoreboards.timing import TimingChecker
from ledverif.tb.tb62718af.tables import CURRENT_TABLE

TICK = 100 * NS
PWMCLK = Clock(10_000_000, start=50 * NS)

DAC3_RATES = """
    0.500 0.516 0.532 0.549 0.565 0.581 0.597 0.613 0.629 0.645 0.661 0.677 0.694 0.710 0.726 0.742
    0.758 0.774 0.790 0.807 0.823 0.839 0.855 0.871 0.887 0.903 0.919 0.936 0.952 0.968 0.984 1.000
"""


class Host:
    """Writes a stimulus, step by step, and runs it."""

    def __init__(self):
        self.now = US
        self.points = defaultdict(list)

    def set(self, wait=US, **levels):
        """Change some pins, then wait. Gives the time of the change."""
        for pin, level in levels.items():
            self.points[pin].append((self.now, level))
        self.now += wait
        return self.now - wait

    def shift(self, port, select, words):
        self.set(**{f"{port}_SEL": select})
        for word in words:
            self.set(TICK // 2, **{f"{port}_DATA": word, f"{port}_CLK": 0})
            self.set(TICK // 2, **{f"{port}_CLK": 1})
        self.set(TICK, **{f"{port}_CLK": 0})

    def latch(self, port):
        time = self.set(TICK, **{f"{port}_LATCH": 1})
        self.set(TICK, **{f"{port}_LATCH": 0})
        return time

    def serial(self, select, data):
        self.shift("SI", select, np.unpackbits(np.array(data, np.uint8)).tolist())
        return self.latch("SI")

    def parallel(self, select, data):
        self.shift("PI", select, data)
        return self.latch("PI")

    def reset(self):
        time = self.set(RESET=0)
        self.set(RESET=1)
        return time

    def pins(self):
        idle = CHIP.idle_levels()
        return powered_up(CHIP, {pin: Trace.from_points(idle[pin], at) for pin, at in self.points.items()})

    def run(self, **options):
        pins, self.warnings = run(self.pins(), self.now, **options)
        return pins


def cut(pins, end, cuts=(), clock=None):
    for first, last in pairwise([CHIP.power_on, *cuts, end]):
        parts = {name: trace.between(first, last) for name, trace in pins.items()}
        yield Window(first, last, parts, {"PWMCLK": clock} if clock else {})


def run(pins, end, cuts=(), clock=PWMCLK, latencies=None):
    model = CHIP.model(CHIP.setup(latencies=latencies))
    pieces = [model.advance(window) for window in cut(pins, end, cuts, clock)]
    outputs = {}
    for pin in CHIP.outputs:
        traces = [piece[pin.name] for piece in pieces]
        assert all(one.final == following.initial for one, following in pairwise(traces)), pin.name
        outputs[pin.name] = Trace.join(traces)
    return Window(CHIP.power_on, end, pins | outputs), model.warnings


def gate(pins, output):
    return pins["OUT"].map(lambda lit: lit >> output & 1)


def milliamps(pins, time, **parts):
    return [trace.at(time) for trace in CHIP.currents(pins, {**CHIP.parts, **parts}).values()]


@pytest.fixture
def host():
    return Host()


# Currents


def test_the_256_entry_current_table(host):
    host.set(LED_TEST=1, DCEN=0)
    latches = np.array([host.serial(1, [code]) for code in range(256)])
    printed = np.array(CURRENT_TABLE.split(), float)
    error = np.abs(CHIP.currents(host.run(), CHIP.parts)["OUT09"].at(latches) - printed)
    # The table is rounded to 0.1 mA. Its 29.6 is a misprint, between 29.1 and 30.4.
    assert printed[error > 0.06].tolist() == [29.6]
    assert error.max() < 0.16


@pytest.mark.parametrize(
    ("dac1", "dac2", "dac3", "typical"),
    [
        (0, 0, 31, 7.10),
        (0, 17, 31, 10.0),
        (1, 17, 31, 19.9),
        (2, 37, 31, 40.1),
        (3, 47, 31, 60.2),  # Printed as DAC2 = 51, for which the current table gives 62.9 mA.
        (3, 63, 31, 71.0),
        (0, 17, 0, 5.0),
        (1, 17, 0, 10.0),
        (2, 37, 0, 20.0),
        (3, 47, 0, 30.1),
    ],
)
def test_characteristic_settings(host, dac1, dac2, dac3, typical):
    host.serial(1, [dac1 << 6 | dac2])
    host.serial(0, [63] * 16)
    host.parallel(1, [dac3])
    host.parallel(0, [255] * 16)
    fall = host.set(BLANK=0)
    pins = host.run()
    assert milliamps(pins, fall - 1) == [0] * 16
    assert milliamps(pins, fall + TICK) == pytest.approx([typical] * 16, abs=0.05)
    assert host.warnings == []


def test_dac_rates():
    rates = np.array(DAC3_RATES.split(), float)
    assert current_ma(3, 63, np.arange(32)) / 71 == pytest.approx(rates, abs=0.001)
    assert current_ma(np.arange(4), 63) / 71 == pytest.approx([0.25, 0.5, 0.75, 1])
    assert current_ma(3, np.array([0, 1, 43, 62])) / 71 == pytest.approx(
        [0.4, 0.4095, 0.81, 0.9905], abs=5e-4
    )
    assert current_ma(3, 63, 31, np.array([0, 62, 63])) / 71 == pytest.approx([0.2, 0.9874, 1], abs=2e-4)


def test_dot_data_is_the_low_six_bits_and_out15_comes_first(host):
    host.set(LED_TEST=1)
    host.serial(1, [0xFF])
    latch = host.serial(0, [0xC0 | 4 * output for output in reversed(range(16))])
    pins = host.run()
    assert pins["DAC4_04"].at(latch) == 28 << 18 | 24 << 12 | 20 << 6 | 16
    assert milliamps(pins, latch - 1) == pytest.approx([14.2] * 16)
    assert milliamps(pins, latch, rext=5400) == pytest.approx([7.1 + 28.4 * 4 * n / 63 for n in range(16)])


def test_bcen_and_dcen_force_full_scale_but_leave_the_divider(host):
    host.set(BCEN=0, DCEN=0)
    host.parallel(1, [0x80 | 5])
    host.parallel(0, [10] * 16)
    host.set(3 * US, BLANK=0)
    enabled = host.set(BCEN=1, DCEN=1)
    pins = host.run()
    assert (pins["DAC3"].before(enabled), pins["DAC4_12"].before(enabled)) == (31, 0xFFFFFF)
    assert (pins["DAC3"].at(enabled), pins["DAC4_12"].at(enabled)) == (5, 0)
    assert gate(pins, 0).pulses()[1].tolist() == [20 * TICK]


# Pulses


@pytest.mark.parametrize("divider", range(8))
def test_every_grey(host, divider):
    host.parallel(1, [divider << 5])
    for first in range(0, 256, 16):
        host.parallel(0, range(first + 15, first - 1, -1))
        host.set(205 * US, BLANK=0)
        host.set(BLANK=1)
    pins = host.run()
    # Of any 8 clocks, 8 - divider count.
    counted = np.arange(2041) * (8 - divider) // 8
    for output in range(16):
        greys = [grey for grey in range(output, 256, 16) if grey]
        assert gate(pins, output).pulses()[1].tolist() == (counted.searchsorted(greys) * TICK).tolist()


@pytest.mark.parametrize(("latency", "delay"), [(1, 50 * NS), (3, 250 * NS)])
def test_blank_held_low_gives_one_pulse_from_the_next_rise(host, latency, delay):
    host.parallel(0, [255] * 16)
    start = host.set(100 * US, BLANK=0) + delay
    assert list(host.run(latencies={"start": latency})["OUT"]) == [(start, 0xFFFF), (start + 25_500 * NS, 0)]


def test_blank_ends_a_pulse_and_new_greys_wait_for_its_next_fall(host):
    host.parallel(0, [200] * 16)
    fall = host.set(BLANK=0)
    host.parallel(0, [3] * 16)
    rise, again = host.set(BLANK=1), host.set(BLANK=0)
    assert gate(host.run(), 7).times.tolist() == [fall + 50 * NS, rise, again + 50 * NS, again + 350 * NS]


def test_a_latency_under_one_is_refused():
    with pytest.raises(InputError, match="'start' must be 1 or more"):
        CHIP.model(CHIP.setup(latencies={"start": 0}))


# Ports


def test_reset_values_reach_the_latches_and_the_shift_registers(host):
    for select, length in ((1, 1), (0, 16)):
        host.serial(select, [0xEA] * length)
        host.parallel(select, [0xEA] * length)
    host.set(BLANK=0, PI_SEL=1, SI_SEL=1)
    reset = host.reset()
    host.latch("SI")
    host.latch("PI")
    pins = host.run()
    expected = {"OUT": 0, "DAC1": 0, "DAC2": 0, "DAC3": 31, "DAC4_08": 0, "SO_DATA": 0, "PO_DATA": 0x1F}
    for pin, level in expected.items():
        assert list(pins[pin])[-1] == (reset, level), pin


def test_a_cascade_passes_the_first_data_on(host):
    host.serial(1, [0x85, 0x41])
    host.parallel(0, range(1, 33))
    first = host.run()
    second, warnings = run(host.pins() | {"SI_DATA": first["SO_DATA"], "PI_DATA": first["PO_DATA"]}, host.now)
    assert [transfer.data for transfer in CHIP.decoder().feed(first)] == [b"\x41", bytes(range(17, 33))]
    assert [transfer.data for transfer in CHIP.decoder().feed(second)] == [b"\x85", bytes(range(1, 17))]
    assert host.warnings == warnings == []


def test_the_decoder_gives_each_latch_and_no_reset(host):
    brightness = host.parallel(1, [0x3F])
    host.reset()
    dots = host.serial(0, range(16))
    transfers = CHIP.decoder().feed(host.run())
    assert transfers == [
        Transfer(brightness, "brightness", b"\x3f", 1),
        Transfer(dots, "dots", bytes(range(16)), 128),
    ]
    assert str(transfers[0]) == "brightness 3f (1 clock)"


# Protection


@pytest.mark.parametrize(
    ("parts", "tsd1", "tsd2", "opens"),
    [
        ({}, 0, 0, 0),
        ({"tj": 139.9, "vout": 0.201}, 0, 0, 0),
        ({"tj": 140, "vout": 0.2}, 1, 0, 0xFFFF),
        ({"tj": 159.9, "vdd": 5.5, "vout": 0.22}, 1, 0, 0xFFFF),
        ({"tj": 160}, 1, 1, 0),
        ({"tj": 140, "tsd1": 120, "tsd2": 140}, 1, 1, 0),
    ],
)
def test_flags(parts, tsd1, tsd2, opens):
    assert CHIP.flags(parts) == {"TSD1": tsd1, "TSD2": tsd2, "OPEN": opens}


@pytest.mark.parametrize("release", ["TSENA", "RESET"])
def test_shutdown_lasts_until_released_when_cool(host, release):
    lit = host.set(LED_TEST=1)
    warm = host.set(TSD1=1)
    hot = host.set(TSD2=1)
    host.set(**{release: 0})
    host.set(**{release: 1})
    cool = host.set(TSD1=0, TSD2=0)
    fall, rise = host.set(**{release: 0}), host.set(**{release: 1})
    pins = host.run()
    assert list(pins["OUT"]) == [(lit, 0xFFFF), (hot, 0), (rise if release == "TSENA" else fall, 0xFFFF)]
    assert list(pins["ALARM1_OE"]) == [(warm, 1), (cool, 0)]


def test_alarm2_needs_a_lit_open_output_and_three_clocks(host):
    host.set(OPEN=0x0100)
    host.set(200 * NS, LED_TEST=1)
    host.set(LED_TEST=0)
    lit, mended = host.set(LED_TEST=1), host.set(OPEN=0)
    assert list(host.run()["ALARM2_OE"]) == [(lit + 250 * NS, 1), (mended, 0)]
    assert list(host.run(latencies={"open": 5})["ALARM2_OE"]) == [(lit + 450 * NS, 1), (mended, 0)]
    assert host.run(clock=None)["ALARM2_OE"] == Trace.constant(0)


# Warnings


@pytest.mark.parametrize(
    ("port", "select", "length"),
    [("SI", 1, 8), ("SI", 0, 128), ("PI", 0, 16)],
    ids=["standard", "dots", "greys"],
)
def test_too_few_or_too_many_clocks_warn(host, port, select, length):
    host.shift(port, select, [1] * 3)
    host.reset()
    latches = []
    for clocks in (length, length - 1, 0, length + 1, 2 * length):
        host.shift(port, select, [1] * clocks)
        latches.append(host.latch(port))
    host.run()
    assert [(w.time, w.rule) for w in host.warnings] == [(latches[n], "partial-transfer") for n in (1, 3)]


@pytest.mark.parametrize(
    ("hz", "rules"),
    [
        (10_000_000, []),
        (10_000_001, ["fPWM"]),
        (16_666_666, ["fPWM"]),
        (20_000_000, ["fPWM", "twH:PWMCLK", "twL:PWMCLK"]),
    ],
)
def test_a_fast_free_running_pwmclk_warns_once(host, hz, rules):
    host.run(clock=Clock(hz), cuts=[0, 500 * NS])
    assert [warning.rule for warning in host.warnings] == rules


def test_rext_warns_outside_5_to_80_ma():
    warns = [[rule for rule, _ in CHIP.check_parts({"rext": ohms})] for ohms in (2396, 2397, 38_340, 38_341)]
    assert warns == [["rext"], [], [], ["rext"]]
    with pytest.raises(InputError, match="rext must be more than 0"):
        CHIP.check_parts({"rext": 0})


@pytest.mark.parametrize(("part", "least", "most"), [("vdd", 4.5, 5.5), ("vout", 0.7, 26), ("tj", -40, 120)])
def test_a_part_warns_just_outside_its_range(part, least, most):
    values = least - 0.01, least, most, most + 0.01
    warns = [[rule for rule, _ in CHIP.check_parts({part: value})] for value in values]
    assert warns == [[part], [], [], [part]]


@pytest.mark.parametrize(
    ("pin", "greys", "periods", "warns"),
    [
        ("BLANK", [20, 30], 20, False),
        ("BLANK", [20, 30], 19, True),
        ("BLANK", [30, 30], 19, False),
        ("RESET", [20, 30], 19, False),
    ],
)
def test_blank_warns_if_it_ends_unequal_greys_together(host, pin, greys, periods, warns):
    host.parallel(0, greys * 8)
    host.set(50 * NS + periods * TICK, BLANK=0)
    stop = host.set(**{pin: int(pin == "BLANK")})
    host.run()
    assert [(warning.time, warning.rule) for warning in host.warnings] == [(stop, "cut-short")] * warns


def timing_cases():
    """A rule, its figure in ns, and the two (pin, level) edges that the figure keeps apart."""
    rates = [("fPWM", "PWMCLK", 100)]
    widths = {"PWMCLK": 30, "RESET": 50, "BLANK": 400, "LED_TEST": 400}
    for port in ("SI", "PI"):
        clock, latch, select = f"{port}_CLK", f"{port}_LATCH", f"{port}_SEL"
        rates += [(f"f{port}", clock, 66.666), (f"f{port}2", clock, 100)]
        widths |= {clock: 30, latch: 50}
        for pin in (f"{port}_DATA", latch, select):
            yield f"tsetup:{pin}", 10, (pin, 1), (clock, 1)
            yield f"thold:{pin}", 5, (clock, 1), (pin, 0)
        yield f"tsetup:{select}-LATCH", 50, (select, 0), (latch, 1)
        yield f"thold:{select}-LATCH", 50, (latch, 1), (select, 1)
    yield "tsetup:latch-blank", 50, ("PI_LATCH", 1), ("BLANK", 0)
    yield "thold:latch-blank", 5, ("BLANK", 0), ("PI_LATCH", 1)
    for rule, pin, figure in rates:
        yield rule, figure, (pin, 1), (pin, 1)
    for pin, figure in widths.items():
        yield f"twH:{pin}", figure, (pin, 1), (pin, 0)
        yield f"twL:{pin}", figure, (pin, 0), (pin, 1)


def test_every_rule_has_a_case():
    assert sorted(case[0] for case in timing_cases()) == sorted(r.name for r in CHIP.rules + CASCADE_RULES)


@pytest.mark.parametrize(("rule", "figure", "first", "second"), list(timing_cases()))
def test_a_timing_figure_may_be_met_but_not_missed(rule, figure, first, second):
    def broken(gap):
        host = Host()
        host.set(**{pin: 1 - level for pin, level in (second, first)})
        host.set(gap // 2, **{first[0]: first[1]})
        host.set(gap - gap // 2, **{second[0]: 1 - second[1]})
        host.set(**{second[0]: second[1]})
        warnings = TimingChecker(CHIP.name, CHIP.rules + CASCADE_RULES).feed(host.run())
        return rule in {warning.rule for warning in warnings}

    assert not broken(round(figure * NS))
    assert broken(round(figure * NS) - 1)
