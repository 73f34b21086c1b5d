"""The AP4202's model against its datasheet, with no RTL."""

from itertools import pairwise

import numpy as np
import pytest
from ap4202_host import Host

from ledverif.models.ap4202 import CHIP, Frame, Line, Load, overheated, under_voltage
from ledverif.models.errors import InputError
from ledverif.models.run import powered_up, run_model
from ledverif.models.shift import regroup
from ledverif.models.trace import Trace
from ledverif.models.units import MS, NS, US, S
from ledverif.models.window import Window
from ledverif.scoreboards.timing import TimingChecker

ME = 31
NINE = [10, 20, 30, 40, 50, 60, 70, 80, 90]
DARK = [0] * 9
CASCADE = {"SCIEN": 0, "CSB": 0, "A4": 0}
CLOCK = CHIP.setup().clock
PERIOD = 765


def edges(times):
    """The oscillator edges at these times."""
    numbers = CLOCK.first_after(times - 1)
    assert np.array_equal(CLOCK.time_of(numbers), times)
    return numbers


def lit_host(level=255, **straps):
    return Host(**straps).send(Frame.write(ME, [level], Line.EVERY_CHANNEL)).wait(2 * MS)


@pytest.mark.parametrize(("pwmset", "step", "microseconds"), [(0, 3, 546), (1, 2, 364)])
def test_table_3_periods_and_every_level(pwmset, step, microseconds):
    host = Host(PWMSET=pwmset)
    for level in range(256):
        host.send(Frame.write(ME, [level], Line.EVERY_CHANNEL)).wait(600 * US)
    starts, widths = host.run().channel("LEDG1").pulses()
    assert set(np.diff(starts) // US) == {microseconds}
    assert sorted(set(edges(starts + widths) - edges(starts))) == [step * level for level in range(1, 255)]
    assert host.seen["LED"].between(host.time, host.seen.end) == Trace.constant(0x1FF)


@pytest.mark.parametrize(
    ("flags", "data", "shown"),
    [
        ("110 0110", NINE, NINE),
        ("100 0000", [1, 2, 3], [0, 0, 0, 0, 0, 0, 1, 2, 3]),
        ("100 0001", [1, 2, 3], [0, 0, 0, 1, 2, 3, 0, 0, 0]),
        ("100 0010", [1, 2, 3], [1, 2, 3, 0, 0, 0, 0, 0, 0]),
        ("101 0010", [1, 2, 3], [1, 2, 3, 0, 0, 0, 0, 0, 0]),
        ("100 1001", [1, 2, 3], [1, 0, 0, 2, 0, 0, 3, 0, 0]),
        ("100 1010", [1, 2, 3], [0, 1, 0, 0, 2, 0, 0, 3, 0]),
        ("100 1011", [1, 2, 3], [0, 0, 1, 0, 0, 2, 0, 0, 3]),
        ("100 1100", [1, 2, 3], [1, 2, 3, 1, 2, 3, 1, 2, 3]),
        ("100 1101", [0x10], [16] * 9),
    ],
)
def test_tables_5_and_8_writes(flags, data, shown):
    host = Host().send(f"1010 11111 {flags}" + "".join(f"{byte:08b}" for byte in data)).run()
    assert (host.shown(), host.rules()) == (shown, [])
    assert host.seen["RxD_OE"] == Trace.constant(0)


@pytest.mark.parametrize("rest", [0, 1])
@pytest.mark.parametrize(
    ("flags", "data"), [("010 0101", NINE), ("000 0010", [10, 20, 30]), ("000 1011", [30, 60, 90])]
)
def test_table_8_reads_give_stored_levels_from_the_16th_fall(flags, data, rest):
    host = Host(rest=rest).send(Frame.write(ME, NINE, reflect=False))
    host.send(f"1010 11111 {flags}" + "0" * 8 * len(data)).run()
    rises = host.seen["SCK"].rises()[88 + 16 :]
    assert regroup(host.seen["RxD"].before(rises), 1, 8).tolist() == data
    release = host.seen["CSB"].rises()[-1] if rest else rises[-1] + 100 * NS
    assert list(host.seen["RxD_OE"]) == [(rises[0] - 100 * NS, 1), (release, 0)]
    assert (host.shown(), host.rules()) == (DARK, [])


def test_table_6_frames_encode_as_printed():
    for frame, bits in [
        (Frame.write(0b10011, [0x81], Line.EVERY_CHANNEL), "1010 10011 100 1101 10000001"),
        (Frame.write(1, [], reflect=False), "1011 00001 110 0000"),
        (Frame.read(2, Line.RGB2), "1010 00010 000 0010" + "0" * 24),
        (Frame.all_off(3).with_clocks(18), "1010 00011 111 0000 00"),
        (Frame.latch(), "0000"),
    ]:
        assert "".join(map(str, frame.bits())) == bits.replace(" ", "")
    with pytest.raises(ValueError, match="address is 0 to 31, not 32"):
        Frame.read(32)


@pytest.mark.parametrize("address", [0, 1, 2, 4, 8, 16, 21])
def test_table_7_a_chip_obeys_only_its_own_address(address):
    host = Host(**{f"A{bit}": address >> bit & 1 for bit in range(5)})
    for other in range(32):
        host.send(Frame.write(other, [other + 1], Line.EVERY_CHANNEL), Frame.read(other, Line.REDS))
    assert host.run().shown() == [address + 1] * 9
    assert len(host.seen["RxD_OE"].rises()) == 1


def test_normal_reflects_its_own_channels_and_latch_reflects_all():
    host = Host().send(Frame.write(ME, NINE, reflect=False), Frame.write(ME, [1, 2, 3], Line.RGB1))
    assert host.run().shown() == [0, 0, 0, 1, 2, 3, 0, 0, 0]
    assert host.wait(MS).send(Frame.latch()).run().shown() == [10, 20, 30, 1, 2, 3, 70, 80, 90]


def test_all_off_acts_at_once_and_a_latch_relights():
    host = lit_host().send(Frame.all_off(ME)).run()
    assert edges(host.seen["LED"].falls()) == [CLOCK.first_after(host.seen["CSB"].rises()[-1]) + 1]
    assert host.shown() == DARK
    assert host.send(Frame.latch()).run().shown() == [255] * 9


def test_all_off_on_the_first_edge_of_a_period_darkens_it_and_yields_to_a_latch():
    start = CLOCK.first_after(-3 * MS) + 3528 + 9 * PERIOD
    host = lit_host(128, half=10 * NS).set(CSB=0).wait(US).clock(Frame.all_off(ME).bits())
    host.time = CLOCK.time_of(start - 2)
    starts = edges(host.set(CSB=1).wait(10 * NS).send(Frame.latch()).run().seen["LED"].rises())
    assert starts[abs(starts - start) <= PERIOD].tolist() == [start - PERIOD, start + PERIOD]


@pytest.mark.parametrize(("lead", "periods"), [(3, 0), (2, 1)])
def test_new_data_waits_for_a_period_that_starts_after_its_update(lead, periods):
    start = CLOCK.first_after(-3 * MS) + 3528 + 2 * PERIOD
    host = Host().set(CSB=0).wait(US).clock(Frame.write(ME, NINE).bits())
    host.time = CLOCK.time_of(start - lead)
    assert edges(host.set(CSB=1).run().seen["LED"].rises())[0] == start + periods * PERIOD


@pytest.mark.parametrize(("lead", "cycles"), [(3, 510), (2, 765)])
def test_pwmset_is_sampled_two_edges_before_a_period(lead, cycles):
    start = CLOCK.first_after(-3 * MS) + 3528 + 9 * PERIOD
    host = lit_host(1)
    host.time = CLOCK.time_of(start - lead)
    starts = edges(host.set(PWMSET=1).run().seen["LED"].rises())
    assert starts[starts > start][:2].tolist() == [start + cycles, start + cycles + 510]


def test_a_frame_cut_after_any_bit_changes_nothing():
    host = Host().send(*(Frame.write(ME, NINE).with_clocks(clocks) for clocks in range(88)), Frame.latch())
    assert (host.run().shown(), host.rules()) == (DARK, ["short-frame"] * 87)


def test_table_8_codes_need_their_option():
    host = Host().send(Frame(0b0010, ME, rw=1, line=Line.ALL, data=bytes(NINE)))
    assert (host.run().shown(), host.rules()) == (DARK, ["table8-code"])
    assert "--set table8_codes=1" in host.warnings[0].detail
    assert (host.run(TABLE8_CODES=1).shown(), host.rules()) == (NINE, [])


def test_table_9_shift_latch_enable_and_clear():
    host = Host(**CASCADE).shift(NINE)
    assert host.run().shown() == DARK
    assert host.latch().shift([255] * 9).run().shown() == NINE
    assert regroup(host.seen["RxD"].before(host.seen["SCK"].rises()), 1, 8).tolist() == DARK + NINE
    assert host.set(A4=1).latch().run().shown() == DARK
    assert host.wait(MS).set(A4=0).run().shown() == [255] * 9
    cleared = host.wait(MS).time
    host.set(A3=0).shift([255]).set(A3=1).wait(MS).shift([7]).latch().run()
    assert (host.seen["LED"].before(cleared), host.seen["RxD"].before(cleared)) == (0x1FF, 1)
    assert host.seen["LED"].between(cleared + 1, cleared + MS) == Trace.constant(0)
    assert host.seen["RxD"].between(cleared + 1, host.time) == Trace.constant(0)
    assert (host.shown(), host.rules()) == ([0] * 8 + [7], [])
    assert host.seen["RxD_OE"] == Trace.constant(1)


@pytest.mark.parametrize(("pin", "level", "after"), [("UVLO", 1, 0x1FF), ("TSD", 1, 0x1FF), ("POR_N", 0, 0)])
def test_table_14_only_a_reset_loses_the_data(pin, level, after):
    host = lit_host()
    start = host.time
    host.set(**{pin: level}).wait(MS).set(**{pin: 1 - level}).wait(3 * MS).send(Frame.latch()).run()
    assert list(host.seen["LED"])[1:] == [(start, 0), (start + MS, 0x1FF)][: 1 + bool(after)]
    assert list(host.seen["VDC1_EN"]) == ([(start, 0), (start + MS, 1)] if pin == "TSD" else [])


@pytest.mark.parametrize(("delay", "shown"), [(2400 * US, DARK), (2600 * US, NINE)])
def test_table_12_nothing_is_heard_during_t1(delay, shown):
    host = Host().set(POR_N=0).wait(US).set(POR_N=1).wait(delay).send(Frame.write(ME, NINE)).run()
    assert (host.shown(), host.rules()) == (shown, ["too-early"])


def test_table_15_three_retries_then_a_latch_until_power_returns():
    host = lit_host(DRSET=0)
    first = CLOCK.first_after(host.time) + 2
    host.set(OVERLOAD=1).wait(1.1 * S).set(OVERLOAD=0).wait(S).run()
    assert (edges(host.channel("LEDB0").times[1:]) - first).tolist() == [
        *(0, 420_000, 420_003, 840_003, 840_006, 1_260_006, 1_260_009)
    ]
    assert host.shown() == [255] * 8 + [0]
    host.set(POR_N=0).wait(US).set(POR_N=1).wait(3 * MS).send(Frame.write(ME, NINE))
    assert host.run().shown() == NINE


@pytest.mark.parametrize(("spacing", "level"), [(200, 0), (201, 255)])
def test_trips_far_enough_apart_never_latch(spacing, level):
    host = lit_host(DRSET=0)
    first = CLOCK.first_after(host.time)
    for trip in range(4):
        host.time = CLOCK.time_of(first + trip * spacing) - 1
        host.set(OVERLOAD=0x100).wait(1).set(OVERLOAD=0)
    assert host.run(RETRY_CYCLES=100).shown() == [level] + [255] * 8


def test_note_22_no_trip_in_constant_current_or_while_dark():
    assert lit_host(OVERLOAD=0x1FF).run().shown() == [255] * 9
    host = lit_host(0, DRSET=0, OVERLOAD=0x1FF).set(OVERLOAD=0).send(Frame.write(ME, NINE))
    assert host.run().shown() == NINE


def test_table_15_comparators_have_hysteresis():
    steps = range(1, 5)
    assert list(under_voltage(Trace.of(12.0, steps, [3.61, 3.6, 3.79, 3.8]))) == [(2, 1), (4, 0)]
    assert list(overheated(Trace.of(25.0, steps, [139.9, 140.0, 120.1, 120.0]))) == [(2, 1), (4, 0)]
    assert CHIP.flags({"vin": 3.7, "temperature": 130, "rled": 10}) == {"UVLO": 1, "TSD": 0, "OVERLOAD": 0}
    assert CHIP.flags({"vin": 3.8, "temperature": 140, "rled": 9.7}) == {"UVLO": 0, "TSD": 1, "OVERLOAD": 511}


def currents(led, drset, **parts):
    pins = Window(0, 1, {"LED": Trace.constant(led), "DRSET": Trace.constant(drset)})
    return {name: trace.initial for name, trace in CHIP.currents(pins, parts).items() if trace.initial}


def test_table_10_currents():
    kilohms = (
        "200.0 166.7 142.9 125.0 111.1 100.0 90.9 83.3 76.9 71.4 66.7 62.5 58.8 55.6 52.6 50.0 47.6 45.5 "
        "43.5 41.7 40.0 38.5 37.0 35.7 34.5 33.3 32.3 31.3 30.3 29.4 28.6 27.8 27.0 26.3 25.6 25.0 24.4 "
        "23.8 23.3 22.7 22.2 21.7 21.3 20.8 20.4 20.0"
    )
    for milliamps, riset in zip(range(5, 51), map(float, kilohms.split()), strict=True):
        # The table rounds each resistor to 0.1 kΩ.
        low, high = (currents(1, 1, riset=1e3 * riset + error)["LEDB0"] for error in (50, -50))
        assert low <= milliamps <= high
    assert currents(0b100_010_001, 1, riset=50e3, riset_g=100e3) == {"LEDR2": 20, "LEDG1": 10, "LEDB0": 20}
    assert currents(0b000_100_000, 0) == {"LEDR1": 20}


def test_parts_out_of_range():
    assert CHIP.check_parts(CHIP.parts) == CHIP.check_parts({"vin": 5, "riset": 20e3, "rled": 24}) == []
    found = CHIP.check_parts({"riset_b": 19e3, "riset": 201e3, "vin": 7.9, "rled": 23})
    assert [rule for rule, _ in found] == ["riset", "riset", "vin"]
    for part in ("riset", "rled"):
        with pytest.raises(InputError, match=part):
            CHIP.check_parts({part: -1})


@pytest.mark.parametrize(
    ("rule", "drset", "board", "part", "limit", "beyond"),
    [
        ("riset", 1, {}, "riset", 20e3, -1),
        ("riset", 1, {}, "riset_g", 200e3, 1),
        *(("vin", 1, {}, "vin", *end) for end in ((4.5, -0.01), (5.5, 0.01), (8, -0.01), (24, 0.01))),
        ("vled", 1, {}, "vled", 24, 0.01),
        ("temperature", 1, {}, "temperature", 0, -0.01),
        ("temperature", 1, {}, "temperature", 70, 0.01),
        ("open-drain-current", 0, {}, "rled", 24, -0.01),
        ("headroom", 1, {"riset_b": 20e3}, "vled", 3.4, -0.01),
        ("headroom", 1, {"riset": 66.7e3}, "vled", 2.5, -0.01),
    ],
)
def test_each_limit_on_a_part_warns_only_beyond_it(rule, drset, board, part, limit, beyond):
    pins = Window(0, MS, {"DRSET": Trace.constant(drset)})
    for value, rules in ((limit, []), (limit + beyond, [rule])):
        parts, watcher = board | {part: value}, CHIP.watcher("ap4202")
        found = [rule for rule, _ in CHIP.check_parts(parts)] + [
            each.rule for each in watcher.feed(pins, parts)
        ]
        assert (found, watcher.feed(pins, parts)) == (rules, [])


PROHIBITED = Frame.write(ME, [1, 2, 3], 0b0011)


@pytest.mark.parametrize(
    ("frames", "rules"),
    [
        (["000"], ["short-frame"]),
        ([Frame.read(ME).with_clocks(87), Frame.read(0).with_clocks(16)], ["short-frame"]),
        ([Frame(0b0111, ME), Frame(0b0111, 0)], ["unknown-instruction"]),
        ([PROHIBITED, Frame.latch(), Frame.read(0), PROHIBITED], ["prohibited-line", "test-mode"]),
        ([PROHIBITED, Frame.read(ME), PROHIBITED], ["prohibited-line"] * 2),
        *(([Frame.write(ME, [1, 2, 3], line)], ["prohibited-line"]) for line in (4, 5, 6, 7, 8, 14, 15)),
        ([Frame.read(ME, Line.EACH_COLOUR), Frame.read(ME, Line.EVERY_CHANNEL)], ["write-only-line"] * 2),
        ([Frame.write(ME, DARK).with_clocks(89), Frame.latch().with_clocks(17)], ["long-frame"] * 2),
        ([Frame.all_off(ME).with_clocks(200), Frame.latch().with_clocks(16), ""], []),
    ],
)
def test_frame_warnings(frames, rules):
    host = Host().send(*frames).run()
    assert (host.rules(), host.shown()) == (rules, DARK)
    assert {warning.time for warning in host.warnings} <= set(host.seen["CSB"].rises())


@pytest.mark.parametrize(
    ("host", "rules"),
    [
        (Host().set(A0=0).wait(US).set(CSB=0).wait(US).set(A1=0), ["address-changed"]),
        (Host(UVLO=1).send(Frame.latch()).set(UVLO=0).wait(3 * MS).send(Frame.latch()), ["supply-down"]),
        (Host(UVLO=1).set(UVLO=0).wait(MS).send(Frame.latch(), Frame.latch()), ["too-early"]),
        (Host(UVLO=1, **CASCADE).set(UVLO=0).wait(3 * MS - 1).latch(), ["too-early"]),
        (Host(UVLO=1, **CASCADE).set(UVLO=0).wait(3 * MS).latch(), []),
        (Host(TSD=1, **CASCADE).latch(), ["supply-down"]),
        (Host(**CASCADE).set(SCK=1).wait(US).latch(), ["latch-overlap"]),
        (Host(half=4 * US, **CASCADE).set(CSB=1).shift([0]), ["latch-overlap"]),
        (Host(SCIEN=0).set(SCIEN=1).send(Frame.latch()).set(SCIEN=0), ["scien-changed"]),
    ],
)
def test_pin_warnings(host, rules):
    assert host.run().rules() == rules
    finely_cut = run_model(CHIP, host.pins(), host.time + US, chunk=3 * US)
    assert finely_cut[1] == host.warnings


def broken(window):
    return [warning.rule for warning in TimingChecker("ap4202", CHIP.rules).feed(window)]


@pytest.mark.parametrize(
    ("rule", "straps", "nanoseconds", "step"),
    [
        ("tSCKP", {"CSB": 0}, {"SCK": [0, 100, 200]}, -1),
        ("tSCKW", {"CSB": 0}, {"SCK": [0, 60]}, -1),
        ("tSCKW", {"CSB": 0, "SCK": 1}, {"SCK": [0, 60]}, -1),
        ("tCSS", {}, {"CSB": [0], "SCK": [50]}, -1),
        ("tCSH", {"CSB": 0}, {"SCK": [0], "CSB": [70]}, -1),
        ("tDIS", {"CSB": 0}, {"TxD": [0], "SCK": [50]}, -1),
        ("tDIH", {"CSB": 0}, {"SCK": [0], "TxD": [70]}, -1),
        ("tPD", {"CSB": 0, "SCK": 1}, {"SCK": [0], "RxD": [80]}, 1),
        ("tCS", {"CSB": 0}, {"CSB": [0, 100]}, -1),
        ("tOZ", {"CSB": 0, "RxD_OE": 1}, {"CSB": [0], "RxD_OE": [250]}, 1),
        ("tCLP", CASCADE, {"SCK": [0, 50, 100]}, -1),
        ("tCLW", CASCADE, {"SCK": [0, 40]}, -1),
        ("tDIS", CASCADE, {"TxD": [0], "SCK": [25]}, -1),
        ("tDIH", CASCADE, {"SCK": [0], "TxD": [40]}, -1),
        ("tLAW", CASCADE, {"CSB": [0, 2000]}, -1),
        ("tCSS", {"SCIEN": 0}, {"CSB": [0], "SCK": [50]}, -1),
        ("tCSH", CASCADE, {"SCK": [0], "CSB": [70]}, -1),
        ("tPD", CASCADE, {"SCK": [0], "RxD": [50]}, 1),
    ],
)
def test_tables_1_and_2_pass_at_the_limit_and_fail_a_picosecond_beyond(rule, straps, nanoseconds, step):
    levels = CHIP.idle_levels() | {"RxD": 0, "RxD_OE": 0} | straps
    for error, rules in ((0, []), (step, [rule])):
        pins = {pin: Trace.constant(level) for pin, level in levels.items()}
        for pin, at in nanoseconds.items():
            times = np.array(at) * NS
            times[-1] += error if pin == [*nanoseconds][-1] else 0
            pins[pin] = Trace.of(levels[pin], times, (levels[pin] + 1 + np.arange(len(at))) % 2)
        assert broken(Window(0, MS, pins)) == rules


def test_so_on_fall_is_timed_from_the_fall():
    pins = {
        pin: Trace.constant(level) for pin, level in (CHIP.idle_levels() | CASCADE | {"RxD_OE": 1}).items()
    }
    pins["SCK"] = Trace.of(0, [0, US], [1, 0])
    for late, rules in ((0, []), (1, ["tPD"])):
        window = Window(0, MS, pins | {"RxD": Trace.of(0, [US + 50 * NS + late], [1])})
        found = TimingChecker("ap4202", CHIP.rules, parameters={"SO_ON_FALL": 1}).feed(window)
        assert ([warning.rule for warning in found], broken(window)) == (rules, ["tPD"])


def test_the_decoder_gives_back_what_was_sent_and_read():
    frames = [Frame.write(ME, NINE), Frame.latch(), Frame.all_off(4), Frame.write(2, [1], Line.REDS)]
    host = Host().send(*frames, Frame.read(ME, Line.RGB0), "101", "1010 00001 100 0001 1").run()
    assert host.decoded()[:4] == frames
    assert [str(frame) for frame in host.decoded()[1:]] == [
        "latch",
        "normal @4 all-off",
        "normal @2 write line 1001 0x01",
        "normal @31 read line 0000 0x46 0x50 0x5a",
        "cut short: 101",
        "normal @1 write line 0001 (17 clocks)",
    ]
    assert [frame.time for frame in host.decoded()] == host.seen["CSB"].falls().tolist()
    assert broken(host.seen) == []
    host = Host(half=70 * NS, **CASCADE).shift([1, *NINE]).latch().latch().run()
    assert (host.decoded(), broken(host.seen)) == ([Load(bytes(NINE), 80), Load(bytes(NINE), 0)], [])


def random_pins(random, straps):
    """Traffic, and faults that fall on bus edges and oscillator edges as well as between them."""
    host = Host(rest=int(random.integers(2)), DRSET=0, **straps)
    for _ in range(80):
        data = random.choice([0, 1, 255, *random.integers(256, size=5)], 9).tolist()
        line = int(random.choice([*Line, Line.ALL, 7]))
        read = Frame.read(int(random.choice([ME, ME, ME, 30])), line)
        write = Frame.write(read.address, data[: len(read.data)], line, reflect=random.random() < 0.7)
        frame = random.choice([read, write, write, write, Frame.latch(), Frame.all_off(ME)])
        host.send(frame if random.random() < 0.8 else frame.with_clocks(int(random.integers(100))))
        host.wait(random.choice([0, 0, 3 * US, 600 * US]))
    pins = host.pins()
    instants = np.union1d(pins["SCK"].times[::16], pins["CSB"].times)
    instants = np.union1d(instants, CLOCK.time_of(CLOCK.first_after(random.integers(host.time, size=400))))
    for pin in ("POR_N", "A0", "A3", "A4", "SCIEN", "DRSET", "PWMSET", "UVLO", "TSD", "OVERLOAD"):
        places = np.sort(random.choice(len(instants) // 20 - 1, 1 if pin in ("POR_N", "SCIEN") else 6, False))
        times = instants[20 * places[:, None] + [0, random.integers(1, 20)]]
        away = random.integers(512) if pin == "OVERLOAD" else 1 - pins[pin].initial
        pins[pin] = Trace.of(pins[pin].initial, times.ravel(), [away, pins[pin].initial] * len(places))
    return powered_up(CHIP, pins), host.time + MS


@pytest.mark.parametrize("straps", [{}, CASCADE], ids=["sci", "cascade"])
@pytest.mark.parametrize("seed", range(5))
def test_how_time_is_cut_never_matters(seed, straps):
    random = np.random.default_rng(seed)
    pins, end = random_pins(random, straps)
    whole = Window(CHIP.power_on, end, pins)
    setup = CHIP.setup({"BOOT_CYCLES": 4, "RETRY_CYCLES": 50, "SO_ON_FALL": seed % 2})
    model, cut_model, cut_decoder = CHIP.model(setup), CHIP.model(setup), CHIP.decoder()
    outputs = model.advance(whole)
    assert len(outputs["LED"]) > 10 and len(outputs["RxD"]) > 10 and model.warnings
    seen = whole.plus(outputs)
    cuts = np.concatenate([random.permutation(trace.times)[:80] for trace in seen.pins.values()])
    decoded = []
    for start, stop in pairwise(
        sorted({whole.start, end, *(cuts + random.integers(2, size=len(cuts))).tolist()})
    ):
        part = cut_model.advance(whole.between(start, stop))
        assert part == {pin: trace.between(start, stop) for pin, trace in outputs.items()}
        decoded += cut_decoder.feed(seen.between(start, stop))
    assert cut_model.warnings == model.warnings
    assert [(item, item.time) for item in decoded] == [
        (item, item.time) for item in CHIP.decoder().feed(seen)
    ]
