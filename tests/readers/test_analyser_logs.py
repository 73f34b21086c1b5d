"""Saleae's I²C export, and sigrok's annotations."""

import pytest

from ledverif.models.units import MS, US

HEADER = "Time [s],Packet ID,Address,Data,Read/Write,ACK/NAK\n"
TRAFFIC = ["w2@0x30 0x03 0x64", "w1@0x30 0x2c r2@0x30  # reads: 0x20 0x22", "w0@0x51  # no ACK from 0x51"]
ROWS = [
    (1000, 0, 0x60, 0x03, "ACK"),
    (1090, 0, 0x60, 0x64, "ACK"),
    (2000, 1, 0x60, 0x2C, "ACK"),
    (2195, 2, 0x61, 0x20, "ACK"),
    (2285, 2, 0x61, 0x22, "NAK"),
    (3000, "", 0xA2, None, "NAK"),
]


def character(byte):
    return {0x2C: "COMMA", 0x20: "' '"}.get(byte, chr(byte) if 0x20 < byte < 0x7F else f"'{byte}'")


RADIXES = {
    "hex": "0x{:02X}".format,
    "decimal": str,
    "binary": lambda byte: f"0b  {byte >> 4:04b}  {byte & 15:04b}",
    "ASCII": character,
    "ASCII and hex": lambda byte: f"{character(byte)} (0x{byte:02X})",
}


def export(rows=ROWS, show=RADIXES["hex"], logic=1):
    lines = []
    for time, packet, address, data, ack in rows:
        cells = [packet and 0, show(address >> 1)] if logic == 2 else [packet, show(address)]
        cells += ["" if data is None else show(data), "Read" if address & 1 else "Write", ack]
        lines.append(f"{time / 1e6:.9f},{','.join(map(str, cells))}\n")
    return HEADER + "".join(lines)


def writes(*times):
    return export([(time, 0, 0x62, index, "ACK") for index, time in enumerate(times)], logic=2)


def answers(recording):
    return [str(transfer) for transfer in recording.answers]


@pytest.mark.parametrize("logic", [1, 2])
@pytest.mark.parametrize("radix", RADIXES)
def test_an_export_in_any_radix(read, radix, logic):
    recording = read(export(show=RADIXES[radix], logic=logic))
    assert (recording.kind, answers(recording)) == ("Saleae I²C export", TRAFFIC)
    assert [transfer.time for transfer in recording.answers] == [900 * US, 1900 * US, 2990 * US]


def test_kingsts_header_and_a_missing_ack(read):
    table = export().replace("ACK/NAK", "ACK").replace("0x64,Write,ACK", "0x64,Write,Missing ACK/NAK")
    assert [transfer.messages[0].refused for transfer in read(table).answers] == [1, 0, 0]


def test_a_read_long_after_a_write_is_a_transfer_of_its_own(read):
    late = [*ROWS[:3], *((time + 500, *rest) for time, *rest in ROWS[3:])]
    assert answers(read(export(late)))[1:3] == ["w1@0x30 0x2c", "r2@0x30  # reads: 0x20 0x22"]


def test_only_the_gap_parts_two_writes_in_logic_2(read):
    recording = read(writes(100, 190, 285, 480, 570))
    assert answers(recording) == ["w3@0x31 0x00 0x01 0x02", "w2@0x31 0x03 0x04"]
    assert "writes parted at gaps over 135 µs (--write-gap)" in recording.remarks


@pytest.mark.parametrize(
    ("table", "message", "hints", "meant"),
    [
        (
            export(ROWS[:3]),
            "line 2: the address 0x60 may have 7 bits, or have 8 and stand for 0x30; "
            "say which with --address-bits",
            {"address_bits": 8},
            ["w2@0x30 0x03 0x64", "w1@0x30 0x2c"],
        ),
        (
            writes(100, 330, 560),
            "line 3: bytes 230 µs apart may be one write or two, and no Packet ID tells; say how long a gap",
            {"write_gap": 150 * US},
            ["w1@0x31 0x00", "w1@0x31 0x01", "w1@0x31 0x02"],
        ),
        (
            writes(100, 190, 350),
            "line 4: a gap of 160 µs, where a byte takes 90 µs, may end a write or not; say how long a gap",
            {"write_gap": 180 * US},
            ["w3@0x31 0x00 0x01 0x02"],
        ),
        (
            HEADER + "0.001,0,1,4,Write,ACK\n",
            "'1' may be a number or a character; say which with --radix",
            {"radix": "ascii"},
            ["w1@0x31 0x34"],
        ),
    ],
    ids=["address bits", "even gaps", "a middling gap", "radix"],
)
def test_where_the_file_cannot_tell_an_option_does(read, refusal, table, message, hints, meant):
    assert refusal(table).startswith(message)
    assert answers(read(table, **hints)) == meant


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("0.002195", "0.001", "line 5: time runs backwards, by 1 ms"),
        ("0x64", "0x164", "line 3: the data 0x164 is more than 0xff"),
        ("0x64", "", "line 3: the data is missing"),
        ("0x64,Write", "0x64,Wrote", "line 3: Read/Write is 'Wrote'"),
        ("0x22,Read,NAK", "0x22,Read", "line 6: '' is neither ACK nor NAK"),
        ("Time [s]", "Index", "line 1: an I²C analyser's export needs the columns Time [s] and ACK/NAK"),
    ],
)
def test_a_bad_export_is_refused(refusal, old, new, message):
    assert refusal(export().replace(old, new)) == message


def test_the_options_reach_the_reader(refusal):
    assert refusal(export(), "--address-bits", "7") == "line 7: the address 0xa2 is more than 0x7f"


def test_decoded_protocols_skip_other_analysers_and_warn_of_a_transfer_under_way(read):
    rows = ["I2C,0x11 + ACK", "Async Serial,0x55", "I2C,Setup Write to [0xA0] + ACK", "I2C,COMMA + NAK"]
    table = "".join(f"0.00{time},{row}\n" for time, row in enumerate(rows, 1))
    recording = read("Time [s], Analyzer Name, Decoded Protocol Result\n" + table)
    assert answers(recording) == ["w1@0x50 0x2c"]
    assert recording.warnings == ["no-start: line 2: traffic with no START before it is not played"]


EVENTS = ["Start", "Address write: 30", "Write", "ACK", "Data write: 10", "ACK", "Start repeat"]
EVENTS += ["Address read: 30", "Read", "ACK", "Data read: 64", "NACK", "Stop"]
READ = "w1@0x30 0x10 r1@0x30  # reads: 0x64"
CLI = "".join(f"i2c-1: {event}\n" for event in EVENTS)
PULSEVIEW = [f"{1000 + 9 * n}-{1008 + 9 * n} I²C: Address/data: {event}\n" for n, event in enumerate(EVENTS)]


@pytest.mark.parametrize(
    "text",
    [
        CLI,
        "$ sigrok-cli -i bus.sr -P i2c\n" + CLI.replace("\n", "\ni2c-1: 0\neeprom24xx-1: Control word\n"),
        CLI.replace("write: 30", "write: 60").replace("read: 30", "read: 61"),
        "".join(f'i2c: "{event}" "{event[0]}"\n' for event in EVENTS),
    ],
    ids=["plain", "bits and another decoder", "unshifted addresses", "every text"],
)
def test_sigrok_clis_annotations(read, text):
    assert answers(read(text)) == [READ]


def test_pulseviews_annotations_are_put_in_order_and_need_a_rate(read, refusal):
    text = "7-8 I²C: Bits: 1\n" * 5000 + "".join(reversed(PULSEVIEW))
    recording = read(text.encode("cp1252"), sample_rate=1e6)
    assert (answers(recording), recording.answers[0].time) == ([READ], MS)
    assert refusal(text) == "the annotations are timed in samples; give the rate, as in --sample-rate 24MHz"


def test_annotations_of_bytes_alone_are_played_but_not_compared(read, played):
    text = "".join(line for line in CLI.splitlines(True) if line.count(":") == 2)
    assert (played(text), read(text).answers) == (["w1@0x30 0x10", "r1@0x30"], [])


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("write: 10", "write: 1", "line 5: 'data write: 1' is no annotation of the I²C decoder"),
        ("i2c-1: Data write: 10", "10", "line 5: '10' is not an annotation"),
        ("Data write", "Data read", "line 5: the data goes the other way than its address says"),
        ("i2c-1: Address read: 30\n", "", "line 10: data with no address before it"),
        ("i2c-1: Stop", "5-5 i2c-1: Stop", "line 13: only some of the annotations have sample numbers"),
    ],
)
def test_bad_annotations_are_refused(refusal, old, new, message):
    assert refusal(CLI.replace(old, new)) == message
