"""Saleae's I²C table, and Linux ftrace."""

import pytest

from ledverif.models.units import MS

HEADER = 'name,type,start_time,duration,"ack","address","read","data"\n'
ROWS = """"I2C","start",0.001,2e-09,,,,
"I2C","address",0.00101,2e-05,true,0x30,false,
"I2C","data",0.00104,2e-05,true,,,0x82
"I2C","start",0.00107,2e-09,,,,
"I2C","address",0.00108,2e-05,true,0x30,true,
"I2C","data",0.0011,2e-05,true,,,0x40
"I2C","data",0.00113,2e-05,false,,,0x07
"I2C","stop",0.00116,2e-09,,,,
"I2C","start",0.002,2e-09,,,,
"I2C","address",0.00201,2e-05,false,0x51,false,
"I2C","stop",0.00204,2e-09,,,,
"""
TABLE = HEADER + ROWS
ANSWERS = ["w1@0x30 0x82 r2@0x30  # reads: 0x40 0x07", "w0@0x51  # no ACK from 0x51"]
UART = '"Async Serial","data",0.0001,1e-05,,,,0x55\n'
SPI = '"SPI","result",0.0001,1e-05,,,,\n'


def answers(recording):
    return [str(transfer) for transfer in recording.answers]


@pytest.mark.parametrize(
    "table",
    [
        TABLE,
        TABLE.replace(",", ";").replace(".", ","),
        "".join(",".join(line.split(",")[::-1]) + "\n" for line in TABLE.splitlines()),
        TABLE.replace("0x30", "48").replace("0x82", "0b10000010"),
        HEADER + '"I2C","data",0.0001,2e-05,true,,,0x11\n"I2C","stop",0.0002,2e-09,,,,\n' + ROWS,
        HEADER + SPI + UART + ROWS + SPI + UART,
        TABLE.rpartition('"I2C","stop"')[0],
    ],
    ids=[
        "plain",
        "decimal commas",
        "columns reversed",
        "other bases",
        "mid-transfer",
        "other analysers",
        "no stop",
    ],
)
def test_a_table_gives_its_transfers_at_their_times(read, played, table):
    recording = read(table)
    assert (recording.kind, answers(recording)) == ("Saleae I²C table", ANSWERS)
    assert [transfer.time for transfer in recording.answers] == [MS, 2 * MS]
    assert played(table) == ["w1@0x30 0x82 r2@0x30", "w0@0x51"]


def test_a_written_byte_with_no_ack_is_kept_as_such(read):
    assert read(TABLE.replace("true,,,0x82", "false,,,0x82")).answers[0].messages[0].refused == 1


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"ack",', '"nak",', "line 1: an I²C analyser's table needs the columns ack"),
        ('"start",0.001,', '"strat",0.001,', "line 2: the type 'strat' is not start, address, data or stop"),
        ('"start",0.002', '"error",0.002', "line 10: the type 'error' is not start, address, data or stop"),
        ('"I2C","start",0.00107,2e-09,,,,\n', "", "line 5: an address with no start before it"),
        ('"address",0.00101', '"data",0.00101', "line 3: data with no address before it"),
        ("0.00104", "0.00100", "line 4: time runs backwards, by 10 µs"),
        ("0x51", "0xA2", "line 11: the address 0xa2 is more than 0x7f"),
        ("0x82", "R", "line 4: the data 'R' is not a number; export the table in hexadecimal"),
        ("0x82", "0x82,1", "line 4: the header has 8 cells, and this row has 9"),
        ("false,0x51", "no,0x51", "line 11: ack is 'no', not true or false"),
        (ROWS, SPI, "the table holds no I²C transfer"),
    ],
)
def test_a_bad_table_is_refused(refusal, old, new, message):
    assert refusal(TABLE.replace(old, new)) == message


def trace(*events, prefix="kworker/0:1-42 [000] ..... "):
    """The events are 1 ms apart."""
    return "".join(f"{prefix}{81.25 + index / 1000:.6f}: {event}\n" for index, event in enumerate(events))


WRITE = ("i2c_write: i2c-1 #0 a=030 f=0000 l=2 [01-11]", "i2c_result: i2c-1 n=1 ret=1")
READ = (
    "i2c_write: i2c-1 #0 a=030 f=0000 l=1 [82]",
    "i2c_read: i2c-1 #1 a=030 f=0001 l=2",
    "i2c_reply: i2c-1 #1 a=030 f=0001 l=2 [40-07]",
    "i2c_result: i2c-1 n=2 ret=2",
)
SIXTY_FOUR = "-".join(["ab"] * 64)
UNPLAYABLE = {
    f"i2c_write: i2c-1 #0 a=030 f=0000 l=65 [{SIXTY_FOUR}]": "a write of 65 bytes, of which the kernel",
    "i2c_write: i2c-1 #0 a=150 f=0010 l=1 [00]": "the address 0x150 has ten bits, which is not supported",
    "i2c_write: i2c-1 #0 a=030 f=0010 l=1 [00]": "the address 0x30 has ten bits",
    "i2c_write: i2c-1 #0 a=030 f=4000 l=1 [00]": "I2C_M_NOSTART is supported only where it carries on",
    "i2c_write: i2c-1 #0 a=030 f=2000 l=1 [00]": "the flag I2C_M_REV_DIR_ADDR is not supported",
    "smbus_write: i2c-1 a=030 f=0004 c=1 BYTE_DATA l=1 [00]": "SMBus calls with a PEC byte are not supported",
    "smbus_write: i2c-1 a=030 f=0000 c=1 BYTE_DATA l=1 [ARG TYPE]": "the SMBus call's data is not printed",
    "smbus_write: i2c-1 a=030 f=0000 c=1 PROC_CALL l=2 [00-00]": "SMBus calls of type 'PROC_CALL' are not",
}


def smbus(action, call):
    return f"smbus_{action}: i2c-1 a=030 f=0000 {call}"


@pytest.mark.parametrize("prefix", ["kworker/0:1-42 [000] ..... ", "  my 2.5 app-7 (  7) [001] d.h1 ", ""])
def test_a_trace_gives_its_transfers_from_the_first(read, played, prefix):
    content = "# tracer: nop\n#\n" + trace(*WRITE, "sched_switch: prev_comm=i2c_hid", *READ, prefix=prefix)
    recording = read(content)
    assert (recording.kind, recording.origin) == ("ftrace", "81.25 s")
    assert answers(recording) == ["w2@0x30 0x01 0x11", ANSWERS[0]]
    assert recording.answers[1].time == 3 * MS
    assert played(content) == ["w2@0x30 0x01 0x11", "w1@0x30 0x82 r2@0x30"]


@pytest.mark.parametrize(
    ("events", "expected"),
    [
        ([WRITE[0], "i2c_result: i2c-1 n=1 ret=-6"], "w0@0x30  # no ACK from 0x30"),
        ([WRITE[0], "i2c_result: i2c-1 n=1 ret=4294967290"], "w0@0x30  # no ACK from 0x30"),
        (
            [smbus("write", "c=1 BYTE_DATA l=1 [11]"), smbus("result", "c=1 BYTE_DATA wr res=65530")],
            "w0@0x30  # no ACK from 0x30",
        ),
        ([*READ[1:], *WRITE], "w2@0x30 0x01 0x11"),
        (
            [smbus("write", "c=1 BYTE_DATA l=1 [11]"), *WRITE, smbus("result", "c=1 BYTE_DATA wr res=0")],
            "w2@0x30 0x01 0x11",
        ),
        (
            [
                smbus("write", "c=82 I2C_BLOCK_DATA l=3 [02-40-07]"),
                smbus("result", "c=82 I2C_BLOCK_DATA wr res=0"),
            ],
            "w3@0x30 0x82 0x40 0x07",
        ),
        (
            [
                smbus("read", "c=82 WORD_DATA"),
                smbus("reply", "c=82 WORD_DATA l=2 [40-07]"),
                smbus("result", "c=82 WORD_DATA rd res=0"),
            ],
            ANSWERS[0],
        ),
        (
            [
                smbus("read", "c=82 I2C_BLOCK_DATA"),
                *READ,
                smbus("reply", "c=82 I2C_BLOCK_DATA l=3 [02-40-07]"),
                smbus("result", "c=82 I2C_BLOCK_DATA rd res=0"),
            ],
            ANSWERS[0],
        ),
    ],
    ids=[
        "failure",
        "unsigned",
        "unsigned SMBus",
        "mid-transfer",
        "emulated write",
        "block write",
        "word read",
        "emulated read",
    ],
)
def test_these_events_are_one_transfer(read, played, events, expected):
    assert answers(read(trace(*events))) == [expected]
    assert played(trace(*events)) == [expected.partition("  #")[0]]


def test_a_read_too_long_for_the_kernel_to_log_is_played_but_not_compared(read, played):
    events = [event.replace("l=2", "l=128").replace("40-07", SIXTY_FOUR) for event in READ]
    assert played(trace(*events)) == ["w1@0x30 0x82 r128@0x30"]
    assert not read(trace(*events)).answers


@pytest.mark.parametrize("event", UNPLAYABLE)
def test_what_cannot_be_played_matters_only_on_the_chosen_bus(refusal, played, event):
    assert refusal(trace(*WRITE, event)).startswith(f"line 3: {UNPLAYABLE[event]}")
    two_buses = trace(*WRITE, event.replace("i2c-1", "i2c-2"))
    assert played(two_buses, lambda channels: ["i2c-1.SCL", "i2c-1.SDA"]) == ["w2@0x30 0x01 0x11"]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("# tracer: nop\n", "the trace holds no I²C transfer; enable events/i2c"),
        (trace(*WRITE) + trace(*WRITE), "line 3: time runs backwards, by 1 ms"),
        (WRITE[0] + "\n", "line 1: the event has no time in seconds before it"),
        (trace(WRITE[0].replace("l=2", "l=3")), "line 1: l=3, but 2 bytes follow"),
        (trace(WRITE[0].replace(" [01-11]", "")), "line 1: the event has no length or no bytes"),
        (trace(READ[0], READ[2]), "line 2: message #1 is out of order; were events lost?"),
        (trace(smbus("result", "c=1 BYTE_DATA")), "line 1: smbus_result has no res="),
        (
            trace(WRITE[0])[:-4],
            "line 1: i2c_write has 'i2c-1 #0 a=030 f=0000 l=2 [01-', which is malformed; "
            "the file ends in this line, and may be cut short",
        ),
    ],
    ids=lambda value: value[-24:],
)
def test_a_bad_trace_is_refused(refusal, content, message):
    assert refusal(content) == message


def test_the_flag_for_a_stop_parts_two_messages(played):
    assert played(trace(READ[0].replace("f=0000", "f=8000"), *READ[1:])) == ["w1@0x30 0x82", "r2@0x30"]


@pytest.mark.parametrize(
    "sign",
    [
        "CPU:1 [LOST 212 EVENTS]",
        "CPU:1 [212 EVENTS DROPPED]",
        "##### CPU 1 buffer started ####",
        "# entries-in-buffer/entries-written: 20/200   #P:4",
        "  ledctl 7 [000] 81.250000: PERF_RECORD_LOST lost 12",
    ],
)
def test_lost_events_earn_a_warning(read, sign):
    whole = "# entries-in-buffer/entries-written: 20/20   #P:4\n"
    (warning,) = read(f"{whole}{sign}\n{trace(*WRITE)}").warnings
    assert warning.startswith("lost-events: line 2: ")


def test_bytes_with_no_start_earn_a_warning(read):
    stray = read(TABLE.replace('"start",0.002', '"stop",0.002'))
    assert answers(stray) == ANSWERS[:1]
    assert stray.warnings == ["no-start: line 11: traffic with no START before it is not played"]
    assert read(trace(*READ[1:], *WRITE)).warnings[0].startswith("no-start: line 1: ")
    assert not read(HEADER + UART + ROWS).warnings


def test_a_table_in_ascii_does_not_take_the_character_0_for_the_number(read):
    table = TABLE
    for byte, shown in (("30", "0"), ("51", "Q"), ("40", "@"), ("82", r"\x82"), ("07", r"\x07")):
        table = table.replace(f"0x{byte}", shown)
    assert answers(read(table)) == ANSWERS
