"""Seeded property tests: what is written is read back, and no damage gives a traceback."""

import io
from zipfile import ZipFile

import numpy as np
import pytest
from buses import read, transfers, wire, write
from hypothesis import HealthCheck, example, given, settings
from hypothesis import strategies as st

from ledverif.flows.commands.bench import captures
from ledverif.flows.readers import read_recording, text
from ledverif.flows.readers.hints import Hints
from ledverif.flows.readers.sda import split_sda
from ledverif.models.errors import InputError
from ledverif.models.i2c.transfer import Message, format_bytes
from ledverif.models.trace import Trace
from ledverif.models.units import MS, NS, US, S

RATE = 2_000_000
PERIOD = S // RATE
WRITERS = {
    "saleae": captures.write_saleae_csv,
    "sigrok": lambda path, lines, end: captures.write_sigrok_csv(path, lines, end, RATE),
    "sr": lambda path, lines, end: captures.write_sigrok_session(path, lines, end, RATE, chunk=17),
    "vcd": captures.write_vcd,
    "fst": captures.write_fst,
    "ila": lambda path, lines, end: captures.write_ila_csv(path, lines, end, RATE),
    "ila vcd": lambda path, lines, end: captures.write_ila_vcd(path, lines, end, RATE),
}
LOGGERS = {
    "script": lambda path, traffic: path.write_text("".join(f"{each}\nsleep 1e-4\n" for each in traffic)),
    "table": captures.write_i2c_table,
    "ftrace": captures.write_ftrace,
    "Logic 1": captures.write_i2c_export,
    "Logic 2": lambda path, traffic: captures.write_i2c_export(path, traffic, logic=2),
    "protocols": captures.write_decoded_protocols,
    "sigrok-cli": captures.write_annotations,
    "PulseView": lambda path, traffic: captures.write_annotations(path, traffic, RATE),
    "paste": lambda path, traffic: path.write_text("$ B=1\n" + "".join(map(pasted, traffic))),
}
BYTES_ONLY = {"Logic 1": 8, "Logic 2": 7, "protocols": 8}
"""The formats that show no START or STOP, and the bits of their addresses."""


def pasted(transfer):
    reads = "".join(f"{format_bytes(message.data)}\n" for message in transfer.messages if message.read)
    return f'me@board:~$ i2ctransfer -y "$B" {" ".join(map(str, transfer.messages))} || exit\n{reads}'


def seeded(examples):
    return settings(
        max_examples=examples,
        derandomize=True,
        database=None,
        deadline=None,
        suppress_health_check=list(HealthCheck),
    )


@st.composite
def levels(draw):
    initial = draw(st.integers(0, 1))
    samples = np.array(sorted(draw(st.sets(st.integers(1, 199), max_size=30))), np.int64)
    return Trace.of(initial, samples * PERIOD, (initial + 1 + np.arange(len(samples))) % 2)


messages = st.builds(Message, st.integers(0, 0x7F), st.booleans(), st.binary(min_size=1, max_size=6))
traffics = st.lists(st.lists(messages, min_size=1, max_size=3), min_size=1, max_size=4).map(
    lambda each: transfers(*each, gap=MS)
)


def contents(traffic):
    return [transfer.messages for transfer in traffic]


@pytest.mark.parametrize("kind", WRITERS)
def test_levels_are_read_back(tmp_path, monkeypatch, kind):
    @seeded(3 if kind == "fst" else 40)
    @given(st.lists(levels(), min_size=1, max_size=10), st.integers(8, 400))
    def check(traces, block):
        monkeypatch.setattr(text, "BLOCK", block)
        WRITERS[kind](tmp_path / "file", {f"D{n}": trace for n, trace in enumerate(traces)}, 200 * PERIOD)
        recording = read_recording(tmp_path / "file", hints=Hints(RATE))
        assert [trace for _, trace in sorted(recording.channels.items())] == traces
        assert recording.end // NS == 200 * PERIOD // NS

    check()


@pytest.mark.parametrize("kind", ["table", "ftrace", "sigrok-cli", "PulseView"])
@seeded(40)
@given(traffics)
def test_decoded_traffic_is_read_back(tmp_path, kind, traffic):
    LOGGERS[kind](tmp_path / "file", traffic)
    assert contents(read_recording(tmp_path / "file", hints=Hints(RATE)).answers) == contents(traffic)


@pytest.mark.parametrize("kind", BYTES_ONLY)
@seeded(40)
@given(traffics)
def test_a_log_of_bytes_gives_back_every_message(tmp_path, kind, traffic):
    LOGGERS[kind](tmp_path / "file", traffic)
    hints = Hints(address_bits=BYTES_ONLY[kind], write_gap=30 * US)
    found = read_recording(tmp_path / "file", hints=hints).answers
    assert sum(contents(found), ()) == sum(contents(traffic), ())


@seeded(40)
@given(traffics)
def test_a_paste_gives_back_what_was_read(tmp_path, traffic):
    LOGGERS["paste"](tmp_path / "file", traffic)
    reading = [each for each in contents(traffic) if any(message.read for message in each)]
    assert contents(read_recording(tmp_path / "file").answers) == reading


@seeded(60)
@given(traffics)
def test_the_controllers_side_of_a_wire_is_what_its_script_plays(tmp_path, traffic):
    lines, end = wire(traffic)
    controller, heard = split_sda(lines["SCL"], lines["SDA"], end)
    assert contents(heard) == contents(traffic)

    LOGGERS["script"](tmp_path / "file", traffic)
    script = read_recording(tmp_path / "file").channels
    for edges in (Trace.rises, Trace.falls):
        bits = controller.before(edges(lines["SCL"]))
        assert bits.tolist() == script["SDA"].before(edges(script["SCL"])).tolist()


AWKWARD = [b"", b"\n", b"\0", b'"', b",", b";", b"#", b"-", b" ", b"[", b"$end", b"1e99", b"nan", b"9" * 30]
AWKWARD += [b"\xff", b"0", b"1", b"'", b"$", b"(", b"x", b"\\", "²".encode(), "٣".encode()]
damages = st.lists(
    st.tuples(
        st.integers(0, 400) | st.integers(0, 9999),
        st.sampled_from([0, 1, 1, 2, 8, 9999]),
        st.sampled_from(AWKWARD) | st.binary(max_size=3),
    ),
    min_size=1,
    max_size=3,
)


def damaged(content, damage):
    for place, length, new in damage:
        at = place % (len(content) + 1)
        content = content[:at] + new + content[at + length :]
    return content


def with_damaged_metadata(content, damage):
    with ZipFile(io.BytesIO(content)) as old, ZipFile(result := io.BytesIO(), "w") as new:
        for name in old.namelist():
            new.writestr(name, damaged(old.read(name), damage if name == "metadata" else []))
    return result.getvalue()


@pytest.mark.parametrize("kind", [*WRITERS, *LOGGERS, "metadata"])
def test_a_damaged_file_plays_or_gets_one_line(ledverif, tmp_path, monkeypatch, kind):
    monkeypatch.setattr("ledverif.flows.readers.limits.CHIP_TIME", S)
    path, traffic = tmp_path / "file", transfers([write(1, 1)], [write(2), read(0x40)], gap=MS // 10)
    if kind in LOGGERS:
        LOGGERS[kind](path, traffic)
    else:
        WRITERS.get(kind, WRITERS["sr"])(path, *wire(traffic, rate=RATE))
    sound, statuses = path.read_bytes(), set()

    @seeded(6 if kind == "fst" else 60)
    @given(damages)
    @example([])
    def check(damage):
        path.write_bytes((with_damaged_metadata if kind == "metadata" else damaged)(sound, damage))
        done = ledverif("replay", path, "--chip", "an30259a", "--sim", "model", "--sample-rate", RATE)
        statuses.add(done.status)
        if done.status:
            assert done.err.startswith(f"ledverif: {path}: ")
            assert done.err[:-1].isprintable()

    check()
    assert statuses == {0, 2}


@pytest.mark.parametrize("kind", sorted({*WRITERS, *LOGGERS} - {"fst"}))
def test_a_file_cut_anywhere_is_read_or_refused(tmp_path, kind):
    path, traffic = tmp_path / "file", transfers([write(2), read(0x40)])
    if kind in LOGGERS:
        LOGGERS[kind](path, traffic)
    else:
        WRITERS[kind](path, {"SCL": Trace.of(1, [PERIOD, 3 * PERIOD], [0, 1])}, 5 * PERIOD)
    whole, refused = path.read_bytes(), []
    for length in range(len(whole) + 1):
        path.write_bytes(whole[:length])
        try:
            read_recording(path, hints=Hints(RATE, address_bits=BYTES_ONLY.get(kind)))
        except InputError:
            refused.append(length)
    assert 0 in refused
    assert len(whole) not in refused
