"""The AN30259 model on its own, against the datasheet's tables."""

import random

import numpy as np
import pytest

from ledverif.models.an30259 import CHIP, An30259
from ledverif.models.an30259.registers import DEFAULTS, Register, encode, led
from ledverif.models.clock import Clock
from ledverif.models.errors import InputError
from ledverif.models.i2c.transfer import Message, Transfer
from ledverif.models.i2c.waveform import I2cWaveform
from ledverif.models.run import powered_up, run_model, windows
from ledverif.models.trace import Trace
from ledverif.models.units import MS, NS, US, S
from ledverif.models.window import Window

TICK = S / 2.4e6
PERIOD = 128 * TICK
SHORT = {"STEP_PERIODS": 1, "LONG_STEPS": 5, "SHORT_STEPS": 2}


def fade(until, **codes):
    """The start in seconds, and the duty out of 128, of each pulse of a channel in slope mode."""
    chip = An30259()
    chip.set(0, **led(1, on=1, slope=1, cc=1, **codes))
    starts, widths = chip.current("LED1", until).pulses()
    return starts / S, np.rint(widths / TICK).astype(int)


def write(*data, address=0x30):
    return Transfer((Message(address, False, bytes(data)),))


def read(sub_address, count):
    return Transfer((Message(0x30, False, bytes([sub_address])), Message(0x30, True, bytes(count))))


def on_the_bus(*transfers):
    bus = I2cWaveform(time=US)
    for transfer in transfers:
        bus.transfer(transfer)
    return bus.take(), bus.time


def answers(*transfers, **pins):
    lines, end = on_the_bus(*transfers)
    window, _ = run_model(CHIP, lines | {pin: Trace.constant(level) for pin, level in pins.items()}, end)
    return [transfer.messages[-1] for transfer in CHIP.decoder().feed(window)]


def square(period, start, count):
    return Trace(0, start + np.arange(2 * count) * period // 2, 1 - np.arange(2 * count) % 2)


def test_reset_values():
    (message,) = answers(read(0x80, 21))
    assert message.data.hex(" ") == "00 00 40 00 00 00 88 88 88 f8 00 88 88 f8 00 88 88 f8 00 88 88"


@pytest.mark.parametrize(
    ("adsel2", "adsel1", "address"), [(0, 0, 0x30), (0, 1, 0x31), (1, 0, 0x32), (1, 1, 0x33)]
)
def test_addresses(adsel2, adsel1, address):
    messages = answers(*(write(address=other) for other in range(128)), ADSEL1=adsel1, ADSEL2=adsel2)
    assert [message.address for message in messages if message.acked] == [address]


@pytest.mark.parametrize(
    ("imax", "milliamps"),
    [
        (0, (0.050, 0.100, 12.700, 12.750)),
        (1, (0.100, 0.200, 25.400, 25.500)),
        (2, (0.125, 0.250, 31.750, 31.875)),
        (3, (0.250, 0.500, 63.500, 63.750)),
    ],
)
def test_current_table(imax, milliamps):
    chip = An30259()
    for time, code in enumerate((1, 2, 254, 255)):
        chip.set(time, IMAX=imax, LED2CC=code, LED2ON=1)
    assert tuple(chip.current("LED2", until=4).values) == milliamps


@pytest.mark.parametrize(("code", "duty"), [(0, 7), (1, 15), (2, 23), (3, 31), (14, 119), (15, 127)])
def test_dutymax_table(code, duty):
    assert fade(1, max=code, mid=0, dt1=0, dt2=0)[1].max() == duty


@pytest.mark.parametrize(("code", "duty"), [(0, 0), (1, 15), (2, 23), (3, 31), (14, 119), (15, 127)])
def test_dutymid_table(code, duty):
    """Slope 1 is over within 7 ms, and slope 2 takes its first step after 60."""
    assert fade(0.05, mid=code, dt1=0, dt2=15)[1].max(initial=0) == duty


@pytest.mark.parametrize(("code", "duty"), [(0, 0), (1, 8), (2, 16), (3, 24), (14, 112)])
def test_dutymin_table(code, duty):
    assert fade(0.01, min=code, mid=15)[1].max(initial=0) == duty


@pytest.mark.parametrize(
    ("dlysel", "code", "delay"),
    [
        *((0, code, delay) for code, delay in ((0, 0.0), (1, 0.5), (2, 1.0), (14, 7.0), (15, 7.5))),
        *((1, code, delay) for code, delay in ((0, 0.0), (1, 0.124), (2, 0.248), (14, 1.736), (15, 1.86))),
    ],
)
def test_delay_table(dlysel, code, delay):
    chip = An30259()
    chip.set(0, DLYSEL3=dlysel, DELAY3=code, LED3CC=1, LED3ON=1)
    assert chip.current("LED3", until=8).times / S == pytest.approx([delay], abs=0.5e-6)


@pytest.mark.parametrize(("code", "step"), [(0, 53.3e-6), (1, 4e-3), (2, 8e-3), (14, 56e-3), (15, 60e-3)])
@pytest.mark.parametrize("slope", [1, 2, 3, 4])
def test_step_time_table(slope, code, step):
    codes = dict.fromkeys(("dt1", "dt2", "dt3", "dt4"), 0) | {f"dt{slope}": code}
    starts, duties = fade(4, min=1, mid=2, max=3, tt1=4, tt2=4, **codes)
    half = starts < 2 if slope <= 2 else starts > 2
    lengths = [np.count_nonzero(duties[half] == duty) * PERIOD / S for duty in (10, 25)]
    assert lengths[slope in (2, 3)] == pytest.approx(step, rel=1e-3)
    assert lengths[slope in (1, 4)] == pytest.approx(53.3e-6, rel=1e-3)


@pytest.mark.parametrize(("code", "total"), [(1, 0.5), (2, 1.0), (12, 6.0), (13, 6.5), (14, 7.0), (15, 7.5)])
def test_total_time_table(code, total):
    for tt1, tt2, expected in ((code, 1, [total, total + 0.5]), (1, code, [0.5, total + 0.5])):
        starts, duties = fade(
            total + 0.6, min=1, tt1=tt1, tt2=tt2, dt1=15, dt2=15, dt3=15, dt4=15, max=15, mid=15
        )
        jumps = starts[1:][abs(np.diff(duties)) > 1]
        if total < 7.14:  # The 119 steps of 60 ms are cut short, so the next half opens with a jump.
            assert jumps == pytest.approx(expected, abs=0.5e-6)
        else:
            assert jumps == pytest.approx(expected[1:] if tt1 == code else expected[:1], abs=0.5e-6)


def test_raw_writes_follow_the_pointer():
    chip = An30259()
    chip.write(0, 0x81, 0x03, 0x40, 10, 20)
    chip.write(1, Register.LED1CC, 30, 40)
    assert [chip.current(name, until=2).values.tolist() for name in CHIP.channels] == [[1.0, 4.0], [2.0], []]


@pytest.mark.parametrize(
    ("misuse", "message"),
    [
        (lambda chip: chip.write(-1, 1, 1), "before time 0"),
        (lambda chip: chip.write(0, 1, 256), "not a byte"),
        (lambda chip: chip.set(0, LED4ON=1), "no field LED4ON"),
        (lambda chip: chip.set(0, IMAX=4), "IMAX takes 0 to 3"),
        (lambda chip: chip.current("RED", 1), "no channel 'RED'"),
    ],
)
def test_misuse_is_named(misuse, message):
    with pytest.raises(InputError, match=message):
        misuse(An30259())


def test_the_pin_model_shows_the_same_light():
    fields = led(1, on=1, slope=1, cc=7, min=2, dt1=0, dt2=1, dt3=1, dt4=0, tt1=1, tt2=1)
    lines, _ = on_the_bus(*(write(*pair) for pair in encode(DEFAULTS, fields).items()))
    window, _ = run_model(CHIP, lines, 1200 * MS)
    chip = An30259()
    chip.set(0, **fields)
    plain, pinned = chip.current("LED1", until=1.2), CHIP.currents(window, {})["LED1"]
    count = len(pinned)
    assert count > 40_000
    assert np.array_equal(plain.values[:count], pinned.values)
    assert np.ptp(pinned.times - plain.times[:count]) <= 1


@pytest.mark.parametrize(
    ("writes", "rules"),
    [
        ([(0x03, 1), (0x01, 0x11)], []),
        ([(0x01, 0x01), (0x02, 0x00), (0x01, 0x11)], ["zero-current"]),
        ([(0x01, 0x07)], ["zero-current"] * 3),
        ([(0x04, 1), (0x01, 0x02), (0x04, 0)], ["zero-current"]),
        ([(0x03, 1), (0x06, 0x80), (0x01, 0x01)], []),
        ([(0x03, 1), (0x06, 0x80), (0x01, 0x11), (0x06, 0x08)], ["zero-total-time"]),
        ([(0x05, 1), (0x01, 0x44), (0x08, 0x08)], ["zero-total-time"]),
        ([(0x03, 1), (0x89, 0x88, 0x08), (0x01, 0x11)], []),
        ([(0x03, 1), (0x89, 0x89, 0x08), (0x01, 0x11)], ["duty-order"]),
        ([(0x05, 1), (0x01, 0x44), (0x12, 0x09)], ["duty-order"]),
        ([(0x03, 1), (0x89, 0x89, 0x0A), (0x01, 0x01)], []),
        ([(0x94, 1, 2, 3)], ["no-such-register"] * 2),
    ],
)
def test_warnings_about_writes(writes, rules):
    chip = An30259()
    for data in writes:
        chip.write(0, *data)
    _, warnings = run_model(CHIP, *on_the_bus(*(write(*data) for data in writes)))
    assert [warning.rule for warning in chip.warnings] == [warning.rule for warning in warnings] == rules


def test_a_read_past_the_last_register_warns():
    assert not run_model(CHIP, *on_the_bus(read(0x94, 1)))[1]
    assert [warning.rule for warning in run_model(CHIP, *on_the_bus(read(0x94, 2)))[1]] == [
        "no-such-register"
    ]


@pytest.mark.parametrize(
    ("sel", "period", "rules"), [(0x28, 50 * US, []), (0x28, 49_990 * NS, ["fPWM"]), (0x20, US, [])]
)
def test_a_pwm_input_above_20_khz_warns(sel, period, rules):
    lines, end = on_the_bus(write(0x02, sel))
    _, warnings = run_model(CHIP, lines | {"CLKPWM": square(period, end, 10)}, end + 10 * period)
    assert [warning.rule for warning in warnings] == rules


@pytest.mark.parametrize("chunk", [7 * MS, 250 * MS])
@pytest.mark.parametrize(
    ("sel", "ledon", "gap", "rules"),
    [(0x20, 1, 20 * MS, []), (0x20, 1, 20 * MS + 1, ["no-clock"] * 2), (0x20, 0, S, []), (0x28, 1, S, [])],
)
def test_each_long_gap_in_a_needed_clock_warns(sel, ledon, gap, rules, chunk):
    lines, end = on_the_bus(write(0x82, sel, 1), write(0x01, ledon))
    rises = end + gap * np.arange(3)
    clock = Trace.of(0, np.column_stack((rises, rises + 5 * US)).ravel(), [1, 0] * 3)
    _, warnings = run_model(CHIP, lines | {"CLKPWM": clock}, int(rises[-1]) + MS, chunk=chunk)
    assert [warning.rule for warning in warnings] == rules


def unruly_pins(seed):
    """Random transfers with resets, spikes and a signal on CLKPWM."""
    rng = random.Random(seed)
    bus = I2cWaveform(time=US)
    for _ in range(40):
        bus.transfer(
            rng.choice(
                [
                    write(
                        0x81,
                        rng.randrange(128),
                        *rng.randbytes(4),
                        *(rng.choice(b"\0\1\x10\x11") for _ in range(15)),
                    ),
                    write(rng.randrange(3), rng.randrange(256)),
                    read(rng.randrange(256), 2),
                ]
            )
        )
        bus.time += rng.randrange(300 * US)

    def pulses(count, longest):
        starts = sorted(rng.sample(range(0, bus.time, 2 * longest), count))
        return Trace.from_points(
            0, [point for at in starts for point in ((at, 1), (at + rng.randrange(longest), 0))]
        )

    pins = {
        name: Trace.combine(np.bitwise_xor, line, pulses(50, 120 * NS)) for name, line in bus.take().items()
    }
    return pins | {
        "POR_N": pulses(2, 300 * NS).map(np.logical_not),
        "CLKPWM": pulses(5000, 700 * NS),
    }, bus.time


@pytest.mark.parametrize(("seed", "clock_hz"), [(1, 12_000_000), (2, 9_600_000), (3, 25_000_000)])
def test_windows_may_be_cut_anywhere(seed, clock_hz):
    pins, end = unruly_pins(seed)
    setup = CHIP.setup({**SHORT, "CLK_HZ": clock_hz})
    whole, warnings = run_model(CHIP, pins, end, setup)
    assert all(len(whole[pin.name]) for pin in CHIP.outputs)

    # Cuts do most harm on and beside edges.
    rng = np.random.default_rng(seed)
    cuts = np.concatenate([rng.choice(trace.times, 150) for trace in whole.pins.values() if len(trace)])
    cuts = np.unique([CHIP.power_on, *(cuts + rng.choice([-90 * NS, -1, 0, 1, 90 * NS], len(cuts))), end])
    model = CHIP.model(setup)
    pieces = [
        model.advance(
            Window(start, stop, {pin.name: whole[pin.name].between(start, stop) for pin in CHIP.inputs})
        )
        for start, stop in zip(cuts[:-1].tolist(), cuts[1:].tolist(), strict=True)
    ]
    assert [
        pin.name for pin in CHIP.outputs if Trace.join([p[pin.name] for p in pieces]) != whole[pin.name]
    ] == []
    timing = {rule.name for rule in CHIP.rules}
    assert sorted(model.warnings) == [warning for warning in warnings if warning.rule not in timing]


def test_sda_may_be_the_wire_or_the_controllers_drive():
    pins, end = unruly_pins(4)
    driven, _ = run_model(CHIP, pins, end)
    wire = Trace.combine(lambda sda, pulled: sda & ~pulled, pins["SDA"], driven["SDA_OE"])
    wired, _ = run_model(CHIP, pins | {"SDA": wire}, end)
    assert wire != pins["SDA"]
    assert all(wired[pin.name] == driven[pin.name] for pin in CHIP.outputs)


def test_clkpwm_may_be_a_free_running_clock():
    lines, _ = on_the_bus(write(0x82, 0x60, 1), write(0x0A, 0x01), write(0x01, 0x11))
    model = CHIP.model(CHIP.setup())
    pieces = [
        model.advance(
            Window(window.start, window.end, window.pins, {"CLKPWM": Clock(1_000_000, CHIP.power_on)})
        )
        for window in windows(CHIP.power_on, 2 * MS, powered_up(CHIP, lines), 77_777 * NS)
    ]
    starts, widths = Trace.join([piece["LED1"] for piece in pieces]).pulses()
    assert (set(np.diff(starts)), set(widths)) == ({128 * US}, {8 * US})


@pytest.mark.parametrize(
    ("latency", "output"), [("bus", "SDA_OE"), ("write", "LED1CC"), ("led", "LED1"), ("pin", "LED1")]
)
def test_each_latency_moves_its_output(latency, output):
    lines, end = on_the_bus(write(0x81, 0x01, 0x68 if latency == "pin" else 0x40, 1))
    pins = lines | {"CLKPWM": square(60 * US, end, 1)}
    usual = CHIP.setup()
    later = CHIP.setup(latencies={latency: usual.latencies[latency] + 2})
    last = [run_model(CHIP, pins, end + 99 * US, setup)[0][output].times[-1] for setup in (usual, later)]
    assert last[1] - last[0] == pytest.approx(2 * S / 12e6, abs=1)
