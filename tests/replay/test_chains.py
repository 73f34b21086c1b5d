"""`--chips N`: a cascade or a shared bus, on the model and on both simulators."""

import pytest

from ledverif.flows.commands.bench import captures
from ledverif.models.trace import Trace
from ledverif.models.units import MS, US

# Chip 0 puts out its clock, and chip 1 pulses by that alone.
BUS = """
w2@0x30 0x03 10
w2@0x31 0x04 20
w5@0x31 0x8d 0x88 0x08 0 0
w2@0x31 0x02 0x60
w2@0x30 0x02 0x70
w2@0x31 0x01 0x22
sleep 0.0002
w2@0x30 0x01 0x01
w1@0x31 0x04 r1 w1@0x30 0x03 r1
sleep 0.0003
"""


def bits(data):
    return [byte >> shift & 1 for byte in data for shift in range(7, -1, -1)]


def shifted(words, start):
    """The points of a clock and its data, a word every 2 µs, and the time after."""
    times = [start + 2 * US * index for index in range(len(words))]
    clock = [point for time in times for point in ((time + US // 2, 1), (time + 3 * US // 2, 0))]
    return clock, list(zip(times, words, strict=True)), start + 2 * US * len(words) + US


def table(path, end, **points):
    """Each pin starts low, unless it has a point at time 0."""
    traces = {name: Trace.from_points(0, own).between(1, end) for name, own in points.items()}
    captures.write_saleae_csv(path, traces, end)
    return path


def ap4202_cascade(path):
    """The first nine bytes end up in the far chip."""
    clock, data, end = shifted(bits([255, *[0] * 16, 255]), US)
    return table(path, 6 * MS, CLK=clock, SI=data, LAT=[(end, 1), (end + 3 * US, 0)], SCIEN=[], ENB=[])


def tb62718af_cascade(path):
    """Greys on the parallel port, and the far chip's OUT15 first. Then a current code each, serially."""
    clock, words, end = shifted([200, *[0] * 46, 100], US)
    parallel = {f"PI_DATA0{bit}": [(time, word >> bit & 1) for time, word in words] for bit in range(8)}
    serial_clock, serial, serial_end = shifted(bits([0x00, 0x80, 0xFF]), US)
    return table(
        path,
        MS,
        **parallel,
        PI_CLK=clock,
        PI_LATCH=[(end, 1), (end + US, 0)],
        SI_CLK=serial_clock,
        SI_DATA=serial,
        SI_SEL=[(0, 1)],
        SI_LATCH=[(serial_end, 1), (serial_end + US, 0)],
        BLANK=[(0, 1), (end + 2 * US, 0)],
        PWMCLK=shifted([0] * 260, end + 3 * US)[0],
    )


def lit(done):
    return {row.split(",")[1] for row in done.edges[1:] if float(row.split(",")[2])}


CHAINS = {
    "an30259a": (lambda path: BUS, 2, [], {"0:LED1", "1:LED2"}),
    "ap4202": (ap4202_cascade, 2, ["--tie", "1:PWMSET=1"], {"1:LEDR2", "0:LEDB0"}),
    "tb62718af": (tb62718af_cascade, 3, ["--tie", "2:DOE=0"], {"2:OUT15", "0:OUT00"}),
}


@pytest.mark.parametrize("sim", ["verilator", "icarus"])
@pytest.mark.parametrize("chip", CHAINS)
def test_each_chip_gets_its_part_and_a_simulator_gives_what_the_model_gives(replay, tmp_path, chip, sim):
    source, count, ties, channels = CHAINS[chip]
    runs = []
    for each in ("model", sim):
        options = ["--chips", count, *ties, "--waves", tmp_path / "waves"]
        done = replay(source(tmp_path / "capture"), *options, chip=chip, sim=each)
        runs.append((done.edges, done.log, done.out, done.warnings, (tmp_path / "waves").read_text()))
    assert runs[0] == runs[1]
    assert lit(done) == channels
    # The far TB62718AF is sent the lowest current code.
    warned = [warning.split(": ")[1:3] for warning in done.warnings]
    assert warned == ([["tb62718af[2]", "low-current"]] if chip == "tb62718af" else [])
    assert f"{chip} × {count}: RTL and model agree on every cycle" in done.err


def test_chips_on_one_bus_answer_at_their_own_addresses_and_share_a_clock(replay):
    done = replay(BUS, "--chips", 2)
    assert done.out == "0x14\n0x0a\n"
    assert done.transfers[-1].endswith("# reads: 0x14; reads: 0x0a")
    assert "an30259a[1]: ADSEL1=1, ADSEL2=0" in done.err
    pulses = [row for row in done.edges if ",1:LED2," in row]
    unclocked = [row for row in replay(BUS.replace("0x70", "0x40"), "--chips", 2).edges if ",1:LED2," in row]
    assert len(pulses) > 10 > len(unclocked)


def test_a_chips_own_tie_comes_before_a_tie_for_all_and_that_before_the_usual_strap(replay):
    script = "".join(f"w2@{0x30 + n} 3 {n + 1}\nw2@{0x30 + n} 1 1\n" for n in range(4)) + "sleep 1e-5\n"
    done = replay(script, "--chips", 3, "--tie", "ADSEL2=1", "--tie", "2:ADSEL2=0")
    assert [done.peak(f"{chip}:LED1") for chip in range(3)] == [0.3, 0.4, 0.1]
    assert done.warnings[0].endswith("an30259a: no-ack: nobody answers at 0x31 (2 times)")


def test_a_warning_names_its_chip(replay):
    done = replay("$ w2@0x30 1 1\n$ w2@0x31 1 1\n$ w1@0x31 2 r1\n0x00\n", "--chips", 2)
    assert [warning.split(": ")[1:3] for warning in done.warnings] == [
        ["an30259a[0]", "zero-current"],
        ["an30259a[1]", "zero-current"],
        ["an30259a[1]", "read-differs"],
    ]


def test_a_cascades_log_has_each_chips_load(replay, tmp_path):
    done = replay(ap4202_cascade(tmp_path / "capture"), "--chips", 2, chip="ap4202")
    assert [line.split(" ", 1)[1] for line in done.log] == [
        f"ap4202[0]: load {'0x00 ' * 8}0xff (144 clocks)",
        f"ap4202[1]: load 0xff {'0x00 ' * 8}(144 clocks)",
    ]


@pytest.mark.parametrize("sim", ["model", "icarus"])
def test_chips_on_a_serial_bus_count_down_from_address_31(replay, project, sim):
    capture = project / "examples/ap4202/sci.csv"
    alone = replay(capture, chip="ap4202")
    assert {name[:2] for name in lit(replay(capture, "--chips", 2, chip="ap4202"))} == {"0:"}
    done = replay(capture, "--chips", 2, "--tie", "0:A0=0", "--tie", "1:A0=1", chip="ap4202", sim=sim)
    assert (lit(done), done.log) == ({f"1:{name}" for name in lit(alone)}, alone.log)


def test_a_chain_of_one_is_the_chip_alone_with_a_number(replay):
    assert [row.replace(",0:", ",") for row in replay(BUS, "--chips", 1).edges] == replay(BUS).edges


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--chips 5", "--chips 5: expected 1 to 4 for the an30259a"),
        ("--chips 0", "--chips 0: expected 1 to 4"),
        ("--chips 2 --chip sm8135b", "--chips: the sm8135b has neither a cascade nor an address"),
        ("--tie 0:ADSEL1=1", "--tie '0:ADSEL1=1': a chip's number needs replay --chips"),
        ("--chips 2 --tie 2:ADSEL1=1", "--tie '2:ADSEL1=1': the chips are numbered 0 to 1"),
        (
            "--chips 2 --tie 1:SCL=1",
            "--tie: SCL cannot be tied on one chip alone; each chip has only its own",
        ),
        (
            "--chips 9 --chip tb62718af --plot out.png",
            "--plot has room for 128 channels, and these chips have 144",
        ),
    ],
)
def test_a_bad_chain_is_refused(ledverif, tmp_path, monkeypatch, options, message):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "file").write_text("Time,SCL,SDA,BLANK\n0,1,1,1\n")
    done = ledverif("replay", "file", "--chip", "an30259a", *options.split())
    assert done.status == 2
    assert done.err.startswith(f"ledverif: {message}")
