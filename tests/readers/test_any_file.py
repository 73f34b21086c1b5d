"""What holds for every format: encodings, foreign files and limits."""

import gzip
import io
import os
from pathlib import Path
from zipfile import ZipFile

import pytest

from ledverif.flows.readers import limits

TEXTS = {
    "script": "# Café\nsudo i2cset -y 1 0x30 0x0a 0xff b\nsleep {}\n",
    "Saleae CSV": "Café\nTime [s],SCL,SDA\n0,1,1\n1e-6,1,0\n{},0,0\n",
    "sigrok CSV": "; Café\n; Channels (2/8): SCL, SDA\n; Samplerate: 1 MHz\nlogic,logic\n1,1\n1,0\n",
    "VCD": "$comment Café $end\n$timescale 1 s $end $var wire 1 ! SCL $end $var wire 1 % SDA $end\n"
    "$enddefinitions $end\n#0 1! x%\n#{} 0%\n",
    "I²C table": "Café\nname,type,start_time,ack,address,read\nI2C,start,{0}\n"
    "I2C,address,{0},true,0x3a,false\n",
    "I²C export": "Café\nTime [s],Packet ID,Address,Data,Read/Write,ACK/NAK\n{},0,0xa0,0x0f,Write,ACK\n",
    "ftrace": "café-1 [000] 0.000000: i2c_write: i2c-1 #0 a=03a f=0000 l=1 [ff]\n"
    "café-1 [000] {}.000000: i2c_result: i2c-1 n=1 ret=1\n",
}
SAVES = {
    "BOM": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "UTF-16 BE": lambda text: ("\ufeff" + text).encode("utf-16-be"),
    "UTF-16 with no BOM": lambda text: text.encode("utf-16-le"),
    "UTF-32": lambda text: text.encode("utf-32"),
    "Windows-1252": lambda text: text.encode("cp1252"),
    "CRLF": lambda text: text.replace("\n", "\r\n"),
    "CR": lambda text: text.replace("\n", "\r"),
    "no last newline": str.rstrip,
    "upper case": str.upper,
    "lower case": str.lower,
    "from a web page": lambda text: text.replace(" ", "\xa0").replace("-", "−"),
}
KNOWN = "ledverif reads i2c-tools scripts, CSV pin tables"


@pytest.mark.parametrize("save", SAVES)
@pytest.mark.parametrize("kind", TEXTS)
def test_how_a_text_was_saved_changes_nothing(read, kind, save):
    def meaning(recording):
        return recording.kind, list(recording.channels.values()), recording.end, recording.answers

    text = TEXTS[kind].format(2)
    assert read(text).edges
    assert meaning(read(SAVES[save](text))) == meaning(read(text))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "the file is empty, or has only comments"),
        ("# Nothing yet.\n" + "\n" * 100_000, "the file is empty, or has only comments"),
        ('\n{"time": 0}\n', f"""line 2: '{{"time": 0}}' starts no known format; {KNOWN}"""),
        ("name,age\nx,3\n", f"line 1: 'name,age' starts no known format; {KNOWN}"),
        ("\x1b[2J" + "x" * 99, f"line 1: '\\x1b[2j{'x' * 36}...' starts no known format"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(256)), f"a binary file of an unknown kind; {KNOWN}"),
        (gzip.compress(b"r1@0x30\n"), "the file is compressed; unpack it first"),
    ],
    ids=["empty", "comments", "JSON", "other CSV", "terminal codes", "PNG", "gzip"],
)
def test_a_foreign_file_is_refused(refusal, content, message):
    assert refusal(content).startswith(message)


def zipped(*names):
    with ZipFile(content := io.BytesIO(), "w") as archive:
        for name in names:
            archive.writestr(name, "")
    return content.getvalue()


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (
            zipped("meta.json", "digital-0.bin"),
            "a Saleae Logic 2 capture (.sal); in Logic 2, use File > Export",
        ),
        (zipped("xl/workbook.xml"), "a spreadsheet; save the sheet as CSV"),
        (zipped("waveform.csv"), "a Vivado ILA capture (.ila); export it with write_hw_ila_data -csv_file"),
        (b"\x7f\x01\x0a\x01\x0aData save2\0", "a Saleae Logic 1 capture (.logicdata); in Logic, export"),
        (b"GHDLwave\n\x10\0\1", "a GHDL waveform (GHW); run the simulation with --vcd=FILE"),
        (b"\x17\x08\x44tracing6\0", "trace-cmd's binary trace; save the output of trace-cmd report"),
        ("Time [s],Channel 0\n0,3.28\n1e-6,0.04\n", "an oscilloscope's or an analog export, in volts"),
        ("Time [s],Packet ID,MOSI,MISO\n0.2,0,0x05,0xFF\n", "a protocol analyser's export of a kind that"),
        ("Id,Time[ns],1:I²C: Address/Data\n1,0,Start\n", "a protocol analyser's export of a kind that"),
    ],
    ids=["sal", "xlsx", "ila", "logicdata", "GHW", "trace.dat", "analog", "SPI", "DSView"],
)
def test_a_known_format_that_is_not_read_is_named(refusal, content, message):
    assert refusal(content).startswith(message)


@pytest.mark.parametrize(
    "content",
    [
        "Sample in Buffer,Sample in Window,SCL,SDA\n" + "".join(f"{n},{n},{n % 2},1\n" for n in range(3601)),
        "$version Vivado $end $timescale 1ps $end $var reg 1 ! SCL $end $var reg 1 % SDA $end\n"
        "$enddefinitions $end #0 1! 1% #3601 0!\n",
        "0-0 i2c-1: Start\n3601-3601 i2c-1: Address write: 30\n",
    ],
    ids=["ILA table", "ILA VCD", "annotations"],
)
def test_the_limits_hold_for_files_that_count_samples(refusal, monkeypatch, content):
    assert "more than 3600 s" in refusal(content, "--sample-rate", "1Hz")
    monkeypatch.setattr(limits, "EDGES", 1)
    assert "more than 1 edges" in refusal(content, "--sample-rate", "1kHz")


def test_what_is_not_a_file_is_refused(refusal):
    assert refusal(Path("input")) == "No such file or directory"
    assert refusal(Path()) == "not a regular file"
    os.mkfifo("input")
    assert refusal(Path("input")) == "not a regular file"


def test_a_file_past_the_size_limit_is_refused_unread(refusal, saved):
    path = saved("not even a known format\n")
    os.truncate(path, 2_500_000_000)
    assert refusal(path) == "the file holds 2.5 GB; the limit is 2 GB"


def test_an_endless_line_is_refused(refusal):
    assert refusal("r1@0x30\n#" + "x" * 1_000_000) == "line 2: longer than 1,000,000 characters"


@pytest.mark.parametrize(
    ("kind", "place"),
    [
        ("script", "line 3"),
        ("Saleae CSV", "line 5"),
        ("VCD", "#3601"),
        ("I²C table", "line 3"),
        ("I²C export", "line 3"),
        ("ftrace", "line 2"),
    ],
)
def test_chip_time_is_limited_to_an_hour(read, refusal, kind, place):
    assert read(TEXTS[kind].format(3599)).edges
    message = refusal(TEXTS[kind].format(3601))
    assert message == f"{place}: this is more than 3600 s from the start, which is the limit"


def test_a_row_a_sample_is_limited_to_an_hour_too(refusal):
    assert "more than 3600 s" in refusal(TEXTS["sigrok CSV"].replace("MHz", "Hz") + "1,1\n" * 3600)


def test_a_short_script_of_too_many_edges_is_refused_before_they_are_made(refusal):
    message = refusal("r65535@0x30\n" * 1000)
    assert message == "line 34: more than 50,000,000 edges, which is the limit; use a part of the file"


@pytest.mark.parametrize("kind", TEXTS)
def test_every_reader_counts_its_edges(refusal, monkeypatch, kind):
    monkeypatch.setattr(limits, "EDGES", 1)
    assert "more than 1 edges, which is the limit" in refusal(TEXTS[kind].format(2))
