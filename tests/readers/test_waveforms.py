"""sigrok sessions, VCD and FST."""

import io
from zipfile import ZIP_DEFLATED, ZipFile

import pytest

from ledverif.flows.commands.bench.captures import dump_fst
from ledverif.flows.readers import fst, limits, text
from ledverif.models.trace import UNKNOWN, Trace
from ledverif.models.units import NS, US, S

METADATA = "[device 1]\ncapturefile=logic-1\nsamplerate=1 MHz\nunitsize=1\nprobe1=SCL\n probe2 = SDA\n"


def session(members, metadata=METADATA):
    with ZipFile(content := io.BytesIO(), "w", ZIP_DEFLATED) as archive:
        for name, data in ({"metadata": metadata} | members).items():
            archive.writestr(name, data)
    return content.getvalue()


def test_a_session_in_one_piece(read):
    recording = read(session({"logic-1": bytes([3, 1, 0xFC, 3])}))
    assert recording.channels == {
        "SCL": Trace.of(1, [2 * US, 3 * US], [0, 1]),
        "SDA": Trace.of(1, [US, 3 * US], [0, 1]),
    }
    assert (recording.kind, recording.end, recording.sample_period) == ("sigrok session", 4 * US, US)


def test_chunks_are_taken_in_numeric_order(read):
    chunks = dict(sorted((f"logic-1-{number}", bytes([number >= 10])) for number in range(1, 12)))
    assert read(session(chunks)).channels["SCL"] == Trace.of(0, [9 * US], [1])


def test_a_wide_sample_may_straddle_two_chunks(read):
    metadata = METADATA.replace("unitsize=1", "unitsize=2").replace("probe2", "probe10")
    recording = read(session({"logic-1-1": bytes([1, 0, 1]), "logic-1-2": bytes([2, 0, 2])}, metadata))
    assert recording.channels == {"SCL": Trace.of(1, [2 * US], [0]), "SDA": Trace.of(0, [US], [1])}


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("[device 1]", "", "metadata: not an INI file with a [device 1] section"),
        ("1 MHz", "fast", "metadata: the samplerate is 'fast'; give the rate, as in --sample-rate 24MHz"),
        ("1 MHz", "0 Hz", "metadata: the samplerate is '0 Hz'; give the rate, as in --sample-rate 24MHz"),
        ("unitsize=1", "unitsize=0", "metadata: the unitsize is '0', not 1 to 64"),
        ("unitsize=1", "unitsize=2", "the samples are cut short"),
        ("=logic-1", "=analog-1", "the session holds no logic samples"),
        ("SDA", "SDA\nprobe3=SDA", "SDA could be any of probe2.SDA, probe3.SDA; choose with --pin SDA=..."),
    ],
)
def test_bad_metadata_is_refused(refusal, old, new, message):
    assert refusal(session({"logic-1": b"abc"}, METADATA.replace(old, new))) == message


def test_a_damaged_session_is_refused(refusal):
    whole = session({"logic-1-1": b"a", "logic-1-3": b"a"})
    assert refusal(whole) == "the samples in 'logic-1-2' are missing"
    assert refusal(whole[:-30]).startswith("the zip archive is damaged or cut short")
    assert refusal(whole.replace(b"metadata", b"workbook")).startswith("a zip archive, but no sigrok session")


def test_a_session_past_a_limit_is_refused_before_it_is_unpacked(refusal, monkeypatch):
    """The samples are spoilt, so unpacking them would give another message."""

    def spoilt(metadata):
        content = bytearray(session({"logic-1": bytes(4000)}, metadata))
        content[content.index(b"logic-1") + 8] ^= 0xFF
        return bytes(content)

    assert "damaged" in refusal(spoilt(METADATA))
    assert refusal(spoilt(METADATA.replace("MHz", "Hz"))).startswith(
        "the last sample: this is more than 3600 s"
    )
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 3999)
    assert refusal(spoilt(METADATA)).startswith("the samples unpack to 4e-06 GB; the limit is")


HEADER = """$version Icarus Verilog $end
$timescale
  10 ns
$end
$scope module tb $end
$var wire 1 ! SCL $end
$var real 64 r volts $end
$scope module dut $end
$var wire 1 # SDA $end
$var reg 3 $ data [2:0] $end
$upscope $end
$upscope $end
$enddefinitions $end
"""
VCD = f"""{HEADER}#0
$dumpvars 1! z# bx $ r3.3 r $end
#1 0! 0#
$comment 1! is no change $end
#2
b10
$
#3 b1z1 $ 1!
#5
"""
DUMPED = {
    "tb.SCL": Trace.of(1, [10 * NS, 30 * NS], [0, 1]),
    "tb.dut.SDA": Trace.of(UNKNOWN, [10 * NS], [0]),
    "tb.dut.data[0]": Trace.of(UNKNOWN, [20 * NS, 30 * NS], [0, 1]),
    "tb.dut.data[1]": Trace.of(UNKNOWN, [20 * NS, 30 * NS], [1, UNKNOWN]),
    "tb.dut.data[2]": Trace.of(UNKNOWN, [20 * NS, 30 * NS], [0, 1]),
}
VERILOG = """`timescale 10ns/10ns
module part; reg SDA = 1'bz; reg [2:0] data;
  initial begin #1 SDA = 0; #1 data = 2; #1 data = 3'b1z1; end
endmodule
module tb; reg SCL = 1; real volts = 3.3; part dut();
  initial begin $dumpfile("top.fst"); $dumpvars; #1 SCL = 0; #2 SCL = 1; #{} $finish; end
endmodule
"""


@pytest.mark.parametrize("block", [text.BLOCK, 5], ids=["whole", "in blocks"])
def test_a_vcd_with_scopes_vectors_x_and_z(read, monkeypatch, block):
    monkeypatch.setattr(text, "BLOCK", block)
    recording = read(VCD)
    assert recording.channels == DUMPED
    assert (recording.kind, recording.end, recording.sample_period) == ("VCD", 50 * NS + 1, 0)


@pytest.mark.parametrize(("scale", "time"), [("1 s", 1000 * S), ("100us", S // 10), ("1 fs", 1)])
def test_any_timescale(read, scale, time):
    dump = HEADER.replace("10 ns", scale) + "#0 1!\n#1000 0!\n"
    assert read(dump).channels["tb.SCL"] == Trace.of(1, [time], [0])


def test_sigroks_vcd_gives_its_sample_rate(read):
    assert read("$comment Acquisition with 2/8 channels at 4 MHz $end\n" + VCD).sample_period == 250 * NS


@pytest.mark.parametrize(
    ("dump", "message"),
    [
        (VCD + "#4\n", "line 23: time runs backwards, from #5 to #4"),
        (VCD + "#6.5\n", "line 23: '#6.5' is not a time"),
        (VCD + "1?\n", "line 23: '1?' changes no declared signal"),
        (VCD + "b1 ?\n", "line 23: '?' is no declared signal"),
        (VCD + "b11 !\n", "line 23: 'b11' is not a value of 1 bits"),
        (VCD + "2!\n", "line 23: '2!' is neither a time nor a change"),
        (
            VCD + "#60 1",
            "line 23: '1' changes no declared signal; the file ends in this line, and may be cut",
        ),
        (VCD + "b10", "the dump is cut short, or holds no changes"),
        (HEADER, "the dump is cut short, or holds no changes"),
        (HEADER[:100], "the dump is cut short: there is no $enddefinitions"),
        (VCD.replace("10 ns", "1 day"), "line 4: '1 day' is not a timescale"),
        (VCD.replace("$timescale", "$date"), "line 13: there is no $timescale, so the times have no unit"),
        (VCD.replace("1 ! SCL", "! SCL"), "line 6: a $var needs a type, a width, a code and a name"),
        (VCD.replace("3 $ data", "3 ! data"), "line 10: the code '!' is declared with two widths"),
    ],
    ids=lambda value: value[-24:],
)
def test_a_bad_vcd_is_refused(refusal, dump, message):
    assert refusal(dump).startswith(message)


@pytest.fixture(scope="module")
def icarus_dump(tmp_path_factory):
    def dump(last_delay=2):
        path = tmp_path_factory.mktemp("fst") / "dump"
        dump_fst(path, VERILOG.format(last_delay))
        return path.read_bytes()

    return dump


def test_an_fst_from_icarus_reads_as_the_vcd_does(read, icarus_dump):
    recording = read(icarus_dump())
    assert (recording.kind, recording.channels, recording.end) == ("FST", DUMPED, 50 * NS + 1)


@pytest.mark.parametrize("kept", [20, 340, -20])
def test_an_fst_cut_short_is_refused(refusal, icarus_dump, kept):
    assert refusal(icarus_dump()[:kept]).startswith("the FST file is damaged or cut short")


def test_an_fst_past_a_limit_is_refused_from_its_header(refusal, icarus_dump):
    assert refusal(icarus_dump("(64'd360000000000)")[:330]).startswith("the end: this is more than 3600 s")
    wrapper = b"\xfe" + bytes(8) + (17 * 10**9).to_bytes(8, "big")
    assert refusal(wrapper) == "the file unpacks to 17 GB; the limit is 16 GB"


def test_without_pywellen_the_message_says_what_to_install(refusal, icarus_dump, monkeypatch):
    monkeypatch.setattr(fst, "find_spec", lambda name: None)
    assert refusal(icarus_dump()) == "reading FST needs pywellen: pip install 'ledverif[waves]'"


RANGES = """module part; reg [8:1] d = 1; reg [5:5] one = 1; endmodule
module tb; reg [0:3] up = 1; reg [1:-1] low = 1; part dut();
  initial begin $dumpfile("top.fst"); $dumpvars; #1 $finish; end
endmodule
"""


def test_an_fsts_bits_have_the_numbers_that_were_declared(read, tmp_path):
    dump_fst(tmp_path / "dump", RANGES)
    channels = read((tmp_path / "dump").read_bytes()).channels
    high = {name.removesuffix("[5]") for name, trace in channels.items() if trace.initial == 1}
    assert high == {"tb.dut.d[1]", "tb.dut.one", "tb.up[3]", "tb.low[-1]"}
