"""The SM8135B model against the datasheet's figures. Times in these tests are in µs."""

import numpy as np
import pytest

from ledverif.models.errors import InputError
from ledverif.models.run import run_model, windows
from ledverif.models.sm8135b import CHIP, Mode
from ledverif.models.trace import Trace
from ledverif.models.units import US

OFF, X1, X1_5, X2 = Mode
TABLE_1 = [20.00, 14.00, 10.00, 7.00, 5.00, 3.50, 2.50, 1.80, 1.27, 0.91, 0.64, 0.45, 0.32, 0.23, 0, 0]
SECOND = 1_000_000
LIT = 1430
LAG = 2_500_001  # ps from a change on a whole µs to its answer: until the next edge, then two cycles
SHORT = {
    "POR_CYCLES": 3,
    "SOFT_START_CYCLES": 11,
    "EN_HOLD_CYCLES": 9,
    "MODE_HOLD_CYCLES": 5,
    "MODE_RESET_CYCLES": 23,
}


def toggles(*times, to=1, initial=0):
    """A pin that leaves its initial level at the first time, is back at the second, and so on."""
    return Trace.of(initial, [round(t * US) for t in times], np.resize([to, initial], len(times)))


def dimming(pulses, start, low=3, high=3):
    return [start + n * (low + high) + offset for n in range(pulses) for offset in (0, low)]


def run(end, setup=None, **pins):
    """EN rises at 0 unless it is given."""
    return run_model(CHIP, {"EN": toggles(0)} | pins, end * US, setup)


def answers(trace):
    """Each change, dated to the input that would have caused it."""
    return [((time - LAG) / US, value) for time, value in trace]


def modes_once_lit(end, **pins):
    return answers(run(end, **pins)[0]["MODE"].shifted(-LIT * US))[1:]


def milliamps(pins, time, **parts):
    return [trace.at(time * US) for trace in CHIP.currents(pins, CHIP.parts | parts).values()]


def decode(pins, chunk):
    decoder = CHIP.decoder()
    return [train for part in windows(pins.start, pins.end, pins.pins, chunk) for train in decoder.feed(part)]


@pytest.mark.parametrize("pulses", range(51))
def test_table_1(pulses):
    pins, warnings = run(3000, EN=toggles(0, *dimming(pulses, 2000)))
    assert pins["LEVEL"].final == pulses % 16
    assert milliamps(pins, 2999) == pytest.approx([TABLE_1[pulses % 16]] * 4, rel=0.04)
    assert not warnings


@pytest.mark.parametrize(("rset", "full"), [(120e3, 20.0), (82e3, 29.3), (60e3, 40.0)])
def test_rset_gives_the_full_current_and_each_pulse_divides_it_by_root_two(rset, full):
    pins, _ = run(3000, EN=toggles(0, *dimming(13, 2000)))
    steps = CHIP.currents(pins, CHIP.parts | {"rset": rset})["DIN1"].values
    assert round(steps[0], 1) == full
    assert steps[:-1] / steps[1:] == pytest.approx([1.41421356] * 13)


def test_soft_start_is_1430_us_in_x1_5_with_dark_leds_and_counts_pulses():
    pins, _ = run(2000, EN=toggles(0, *dimming(2, 100)))
    assert answers(pins["MODE"]) == [(0, X1_5), (1430, X1)]
    assert answers(pins["PUMP"]) == [(1, 1), (1431, 0)]
    assert answers(pins["LEVEL"]) == [(100, 1), (106, 2)]
    assert answers(CHIP.currents(pins, CHIP.parts)["DIN4"]) == [(1430, 10.0)]


def test_with_en_high_at_power_up_the_chip_starts_after_50_us():
    pins, _ = run(100, EN=Trace.constant(1))
    assert pins["MODE"].times - pins["POR_N"].rises() == [50.5 * US + 1]


def test_with_en_low_the_chip_stays_in_standby():
    pins, _ = run(3 * SECOND, EN=Trace.constant(0))
    assert [pins[pin.name] for pin in CHIP.outputs] == [Trace.constant(0)] * 4


@pytest.mark.parametrize(
    ("low", "levels"), [(3, [1]), (500, [1]), (1000, [1]), (1001, [1, 0]), (1500, [1, 0])]
)
def test_a_low_of_over_1_ms_ends_in_standby_and_clears_the_counter(low, levels):
    pins, _ = run(6000, EN=toggles(0, 2000, 2000 + low))
    restart = [(3000, OFF), (2000 + low, X1_5), (3430 + low, X1)] if 0 in levels else []
    assert answers(pins["MODE"])[2:] == restart
    assert pins["LEVEL"].values.tolist() == levels


@pytest.mark.parametrize("scale", [0.75, 1.25])
@pytest.mark.parametrize("phase", [0, 0.3, 0.99])
def test_times_stay_within_their_limits_at_either_end_of_the_oscillator_range(scale, phase):
    setup = CHIP.setup(clock_scale=scale, clock_phase=phase)
    pins, _ = run(9000, setup, EN=toggles(0, *dimming(5, 100), 5000), LOW_CURRENT=toggles(0))
    start, lit, up, _, off = pins["MODE"].times / US
    assert lit - start == pytest.approx(1430 / scale)
    assert 85 <= up - lit <= 200
    assert 500 <= off - 5000 <= 1500
    assert pins["LEVEL"].values.tolist() == [1, 2, 3, 4, 5, 6, 0]


@pytest.mark.parametrize(
    ("lacking", "modes"),
    [
        pytest.param((), [], id="x1 suffices"),
        pytest.param((500, 510), [(500, X1_5), (SECOND, X1)], id="up, and down for good"),
        pytest.param(
            (500, 510, SECOND, SECOND + 150),
            [(500, X1_5), (SECOND, X1), (SECOND + 140, X1_5), (2 * SECOND, X1)],
            id="a probe of x1 fails",
        ),
        pytest.param(
            (500, 650),
            [(500, X1_5), (640, X2), (SECOND, X1_5), (2 * SECOND, X1)],
            id="down one mode a second",
        ),
        pytest.param(
            (0, 1.5 * SECOND),
            [(140, X1_5), (280, X2), (SECOND, X1_5), (SECOND + 140, X2), (2 * SECOND, X1_5)],
            id="a probe of x1.5 fails",
        ),
        pytest.param(
            (500, 510, SECOND + 1, SECOND + 140), [(500, X1_5), (SECOND, X1)], id="flag inside the hold"
        ),
        pytest.param(
            (500, 510, SECOND + 140, SECOND + 141),
            [(500, X1_5), (SECOND, X1), (SECOND + 140, X1_5), (2 * SECOND, X1)],
            id="flag just after the hold",
        ),
        pytest.param((SECOND, SECOND + 1), [(SECOND, X1_5), (2 * SECOND, X1)], id="no mode reset in x1"),
        pytest.param((SECOND - 9, SECOND - 8), [(SECOND - 9, X1_5), (SECOND, X1)], id="mode reset in a hold"),
    ],
)
def test_flow_chart(lacking, modes):
    flag = toggles(*lacking).shifted(LIT * US)
    assert modes_once_lit(2_500_000, LOW_CURRENT=flag) == [(0, X1), *modes]


@pytest.mark.parametrize("grounded", [0b0000, 0b1000, 0b1100, 0b0001])
@pytest.mark.parametrize("channel", range(4))
def test_any_channel_in_use_steps_the_mode_up_and_no_other(grounded, channel):
    pins, _ = run(1600, GROUNDED=Trace.constant(grounded), LOW_CURRENT=Trace.constant(1 << channel))
    unused = grounded >> channel & 1
    assert pins["MODE"].final == (X1 if unused else X1_5)
    assert milliamps(pins, 1599)[channel] == (0 if unused else 20)


@pytest.mark.parametrize(("pulses", "mode"), [(13, X2), (14, X1), (15, X1), (16, X2)])
def test_the_detector_is_off_with_the_leds(pulses, mode):
    pins, _ = run(2000, EN=toggles(0, *dimming(pulses, 100)), LOW_CURRENT=toggles(0))
    assert pins["MODE"].final == mode


EVERY_STATE = pytest.mark.parametrize(("time", "mode"), [(1200, X1_5), (1500, X1), (1600, X1_5), (2000, X2)])


@EVERY_STATE
def test_standby_from_every_state(time, mode):
    pins, _ = run(3000, EN=toggles(0, time - 1000), LOW_CURRENT=toggles(0))
    assert pins["MODE"].before(time * US) == mode
    assert answers(pins["MODE"])[-1] == (time, OFF)
    assert [pins[pin.name].final for pin in CHIP.outputs] == [0] * 4


@EVERY_STATE
def test_overheating_stops_vout_from_170_down_to_150_degrees_and_keeps_the_level(time, mode):
    heat = {"ABOVE_150": toggles(50, 4000), "ABOVE_170": toggles(time, 3000)}
    pins, _ = run(5500, EN=toggles(0, *dimming(4, 100)), LOW_CURRENT=toggles(0), **heat)
    assert pins["MODE"].before(time * US) == mode
    assert answers(pins["MODE"])[-3:] == [(time, OFF), (4000, X1_5), (5430, X1)]
    assert [milliamps(pins, at)[0] for at in (time + 3, 5499)] == [0, 5]


def test_standby_forgets_overheating():
    pins, _ = run(3500, EN=toggles(0, 1000, 3000), ABOVE_150=toggles(50), ABOVE_170=toggles(100, 200))
    assert answers(pins["MODE"]) == [(0, X1_5), (100, OFF), (3000, X1_5)]


@pytest.mark.parametrize(
    ("degrees", "above"), [(25, (0, 0)), (149, (0, 0)), (151, (1, 0)), (170, (1, 0)), (171, (1, 1))]
)
def test_temperature_flags(degrees, above):
    levels = CHIP.idle_levels({"temperature": degrees})
    assert (levels["ABOVE_150"], levels["ABOVE_170"]) == above


def test_pins_without_an_led_are_grounded():
    assert [CHIP.idle_levels({"leds": n})["GROUNDED"] for n in (1, 2, 3, 4)] == [0b1110, 0b1100, 0b1000, 0]


@pytest.mark.parametrize(("low", "warned"), [(500, False), (500.001, True), (1499.999, True), (1500, False)])
def test_a_low_between_dimming_and_standby_warns(low, warned):
    _, warnings = run(4000, EN=toggles(0, 2000, 2000 + low))
    assert [(w.time, w.rule) for w in warnings] == [(round((2000 + low) * US), "tCEH")] * warned


def test_switching_an_led_warns_only_while_lit():
    pins, warnings = run(3000, GROUNDED=toggles(100, LIT, 2000, 2500), ABOVE_170=toggles(2500))
    assert [((w.time - LAG) / US, w.rule) for w in warnings] == [(2000, "led-switched")]
    assert answers(pins["SINK"]) == [(LIT, 0b1111), (2500, 0)]


def test_timing_rules_ask_for_3_us_high_and_low():
    pins, _ = run(100, EN=toggles(10, 12, 13))
    high, low = CHIP.rules
    assert (high.name, high.minimum, high.until(pins)[0] - high.since(pins)[0]) == ("tENH", 3 * US, 2 * US)
    assert (low.name, low.minimum, low.until(pins)[1] - low.since(pins)[0]) == ("tENL", 3 * US, 1 * US)


@pytest.mark.parametrize(
    ("parts", "rules"),
    [
        ({}, []),
        ({"rset": 60e3, "leds": 1, "vin": 2.7}, []),
        ({"rset": 82e3, "leds": 2, "vin": 4.6}, []),
        ({"rset": 59e3, "leds": 1}, ["RSET"]),
        ({"rset": 119e3}, ["IOUT"]),
        ({"vin": 2.69}, ["VIN"]),
        ({"vin": 4.61}, ["VIN"]),
    ],
)
def test_parts_outside_the_limits_warn(parts, rules):
    assert [rule for rule, _ in CHIP.check_parts(CHIP.parts | parts)] == rules


@pytest.mark.parametrize(("part", "value"), [("rset", 0), ("leds", 5), ("leds", 2.5)])
def test_impossible_parts_are_refused(part, value):
    with pytest.raises(InputError, match=f"{part}={value}"):
        CHIP.check_parts(CHIP.parts | {part: value})


@pytest.mark.parametrize("chunk", [7 * US, 1000 * US, 20_000 * US])
def test_pulse_trains_are_decoded(chunk):
    en = toggles(0, *dimming(3, 100), *dimming(1, 2500, low=1000), 5000, 7000, *dimming(2, 9000), 9100)
    trains = decode(run(11_000, EN=en)[0], chunk)
    assert [(train.time / US, train.end / US, str(train)) for train in trains] == [
        (0, 115, "on, 3 pulses, DATA4"),
        (2500, 3500, "1 pulse, DATA5"),
        (5000, 5000, "off"),
        (7000, 7000, "on, DATA1"),
        (9000, 9100, "2 pulses, off"),
    ]


def random_run(seed, end):
    """A setup with short timers, and inputs on a grid that often meets the clock's edges."""
    rng = np.random.default_rng(seed)

    def pin(mean_low, mean_high, top=1):
        times = np.cumsum(rng.exponential(np.resize([mean_low, mean_high], 2000)) * 4).astype(int) * US // 4
        return Trace.of(0, times, np.resize([1, 0], 2000) * rng.integers(1, top + 1, 2000))

    pins = {
        "POR_N": pin(2, 400),
        "EN": Trace.combine(np.minimum, pin(3, 12), pin(400, 2500)),
        "LOW_CURRENT": pin(20, 10, top=15),
        "GROUNDED": pin(40, 40, top=15),
        "ABOVE_170": pin(200, 4),
        "ABOVE_150": pin(15, 15),
    }
    latencies = {"pin": seed % 4, "pump": seed % 3}
    setup = CHIP.setup(SHORT, latencies, clock_scale=(1, 0.75, 1.25)[seed % 3], clock_phase=0.25 - 1e-6)
    return {name: trace.between(0, end) for name, trace in pins.items()}, setup


@pytest.mark.parametrize("seed", range(6))
def test_how_time_is_cut_never_matters(seed):
    end = 4000 * US
    inputs, setup = random_run(seed, end)
    whole, warnings = run_model(CHIP, inputs, end, setup)
    assert warnings
    for chunk in (7 * US // 4, 97 * US + 1):
        cut, cut_warnings = run_model(CHIP, inputs, end, setup, chunk)
        assert cut.pins == whole.pins
        assert cut_warnings == warnings
        assert decode(cut, 31 * chunk) == decode(whole, end)


def test_each_change_comes_in_its_own_window():
    inputs, setup = random_run(0, 1000 * US)
    whole, _ = run_model(CHIP, inputs, 1000 * US, setup)
    model = CHIP.model(setup)
    for part in windows(whole.start, whole.end, whole.pins, 7 * US // 4):
        assert model.advance(part) == {pin.name: part[pin.name] for pin in CHIP.outputs}


def edge_by_edge(por_n, en, low_current, grounded, above_170, above_150):
    """The rules of docs/sm8135b.md, word for word and slowly, from what each edge sees."""
    por, soft_start, en_hold, mode_hold, mode_reset = SHORT.values()
    state, mode, level, sink, in_use, began, switched = "standby", OFF, 0, 0, 0, 0, 0
    for n in range(len(en)):
        level = (level + (en[n - 1] and not en[n])) % 16
        resetting = n < por or not all(por_n[n - por : n + 1])
        held_low = n >= en_hold and not any(en[n - en_hold : n + 1])
        if resetting or held_low or (state == "standby" and not en[n]):
            state, mode, level = "standby", OFF, 0
        elif above_170[n] or (state == "overheated" and above_150[n]):
            state, mode = "overheated", OFF
        elif state in ("standby", "overheated"):
            state, mode, began = "soft start", X1_5, n
        elif state == "soft start" and n - began == soft_start:
            state, mode, began, switched, in_use = "lit", X1, n, n, 15 - grounded[n]
        elif state == "lit" and (n - began) % mode_reset == 0 and mode != X1:
            mode, switched = mode - 1, n
        elif state == "lit" and mode != X2 and n - switched >= mode_hold and low_current[n] & sink:
            mode, switched = mode + 1, n
        sink = in_use if state == "lit" and level < 14 else 0
        yield mode, level, sink


@pytest.mark.parametrize("seed", range(12))
def test_jumping_to_deadlines_misses_no_edge(seed):
    end = 10_000 * US
    inputs, setup = random_run(seed, end)
    pins, _ = run_model(CHIP, inputs, end, setup)
    edges = np.arange(setup.clock.first_after(end - 1))
    times, sampled = setup.clock.time_of(edges), setup.clock.time_of(edges - setup.latencies["pin"])
    seen = [pins[pin.name].before(times if pin.name == "POR_N" else sampled).tolist() for pin in CHIP.inputs]
    mode, level, sink = np.array(list(edge_by_edge(*seen))).T
    pump = np.append([0] * setup.latencies["pump"], mode > X1)[: len(edges)]
    assert set(mode) == set(Mode)
    for name, values in {"MODE": mode, "LEVEL": level, "SINK": sink, "PUMP": pump}.items():
        assert pins[name] == Trace.of(0, times, values), name
