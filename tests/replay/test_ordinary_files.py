"""Files in the forms that real tools write. Most of those in `files/` hold the same three transfers."""

import csv
import io
import re
from pathlib import Path

import pytest

from ledverif.flows.commands.bench import captures
from ledverif.flows.readers import read_recording
from ledverif.models.units import US

FILES = Path(__file__).parent / "files"
TRAFFIC = ["w2@0x30 0x03 0x64", "w2@0x30 0x01 0x01", "w1@0x30 0x03 r1@0x30  # reads: 0x64"]
RATE = ("--sample-rate", "400kHz")
LEVELS = dict.fromkeys(("reference.csv", "named.csv", "sigrok_time_column.csv", "sigrok_24mhz_time.csv"), ())
LEVELS |= dict.fromkeys(("vivado_ila.vcd", "vivado_ila.csv", "no_samplerate.sr"), RATE)
DECODED = [
    *sorted(path.name for pattern in ("script_*", "paste_*", "saleae1_*") for path in FILES.glob(pattern)),
    *("ftrace_nostart.txt", "ftrace_dmesg.txt", "sigrok_cli_annotations.txt"),
]


@pytest.mark.parametrize("name", [*LEVELS, *DECODED])
def test_each_gives_the_three_transfers(replay, name):
    done = replay(FILES / name, *LEVELS.get(name, ()))
    assert (done.transfers, done.out, done.warnings, done.peak("LED1")) == (TRAFFIC, "0x64\n", [], 10.0)
    if name in LEVELS:
        assert float(re.search(r", ([\d.]+) ms, ", done.err)[1]) == pytest.approx(1.378, abs=0.0021)


def test_a_byte_with_no_ninth_clock_ends_its_transfer(replay):
    assert replay(FILES / "table_missing_ack.csv").transfers == [*TRAFFIC, "w1@0x50 0x12"]


def test_a_result_that_is_printed_unsigned_is_still_a_failure(replay):
    done = replay(FILES / "tracecmd_failed_write.txt")
    signed = replay((FILES / "tracecmd_failed_write.txt").read_text().replace("65415", "-121"))
    assert (done.log, done.warnings) == (signed.log, signed.warnings)
    assert (done.transfers[1], done.peak("LED1")) == ("w0@0x30  # no ACK from 0x30", 0)


def test_an_smbus_call_with_no_data_is_played_from_its_messages(replay):
    assert replay(FILES / "tracecmd_smbus.txt").transfers == ["w2@0x30 0x01 0x11"]


def test_lost_events_earn_a_warning(replay):
    assert "lost-events: line 4: events were lost" in replay(FILES / "ftrace_lost_events.txt").warnings[0]


def test_swapped_pins_earn_a_warning_with_the_cure(replay):
    (warning,) = replay(FILES / "reference.csv", "--pin", "SCL=SDA", "--pin", "SDA=SCL").warnings
    assert warning.endswith("no I²C transfer; swapping the pins would make 3: --pin SCL=SCL --pin SDA=SDA")


def test_edges_that_make_no_transfer_earn_a_warning_on_any_bus(replay):
    (warning,) = replay("Time [us],SI_CLK,SI_DATA\n0,0,0\n1,0,1\n2,1,1\n3,0,0\n", chip="tb62718af").warnings
    assert warning.startswith("1 µs: tb62718af: no-transfer: the edges on SI_CLK, SI_DATA make no transfer")


def test_a_gap_in_a_capture_is_an_idle_bus(replay):
    (warning,) = replay(FILES / "saleae_gap.csv").warnings
    assert "no-transfer: the 2 edges on SCL and SDA" in warning


def test_a_frame_that_was_under_way_is_logged_at_0(replay):
    assert replay(FILES / "ap4202_selected_at_start.csv", chip="ap4202").log == ["0.000000000 cut short: 0"]


@pytest.mark.parametrize(("rate", "time"), [("16MHz", "under one sample"), ("exact", "0 ns")])
def test_two_edges_in_one_sample_are_not_a_picosecond_apart(replay, rate, time):
    done = replay(FILES / "ap4202_same_sample.csv", "--sample-rate", rate, chip="ap4202")
    assert f"40 µs: ap4202: tCSH: CSB hold time is {time}, and must be at least 70 ns" in done.warnings


@pytest.mark.parametrize(
    ("name", "message"),
    [
        *((name, "give the rate, as in --sample-rate") for name, options in LEVELS.items() if options),
        (
            "rigol_volts.csv",
            "an oscilloscope's or an analog export, in volts; export digital channels as CSV",
        ),
        ("dsview.dsl", "a DSView capture (.dsl); in DSView, use File > Export"),
        ("digital_0.bin", "Saleae Logic 2's binary export; in Logic 2, use File > Export Raw Data"),
    ],
)
def test_what_cannot_be_read_is_named_with_the_cure(ledverif, name, message):
    done = ledverif("replay", FILES / name, "--chip", "an30259a", "--sim", "model")
    assert done.status == 2
    assert message in done.err


@pytest.mark.parametrize("name", ["saleae1_i2c_export.csv", "sigrok_cli_annotations.txt", "script_exit.sh"])
def test_decoded_traffic_is_refused_where_levels_are_needed(ledverif, name):
    for command in ("check", "conform"):
        done = ledverif(command, FILES / name, "--chip", "an30259a", "--pin", "LED1=2")
        assert done.status == 2
        assert "holds no pin levels, only I²C transfers, so there is nothing to measure; export" in done.err
    assert "and the ap4202 has no I²C" in ledverif("replay", FILES / name, "--chip", "ap4202").err


@pytest.mark.parametrize("write", [captures.write_ila_csv, captures.write_ila_vcd])
def test_an_ilas_capture_is_checked_and_judged_as_any_other(ledverif, replay, tmp_path, write):
    replay(
        "w2@0x30 3 100\nw5@0x30 0x89 0x77 8 0 0\nw2@0x30 1 0x11\nsleep 1e-3", "--waves", tmp_path / "waves"
    )
    board = read_recording(tmp_path / "waves").channels
    probes = {
        f"top/{pin}": captures.sampled(board[f"an30259a.{pin}"].between(0, 1199 * US), 10**7)
        for pin in ("SCL", "SDA", "LED1")
    }
    captures.write_sigrok_session(tmp_path / "sigrok", probes, 1200 * US, 10**7)
    write(tmp_path / "ila", probes, 1200 * US, 10**7)
    for command in ("check", "conform"):
        usual, ila = (
            ledverif(command, tmp_path / name, "--chip=an30259a", "--sample-rate=10MHz")
            for name in ("sigrok", "ila")
        )
        assert (ila.status, ila.out.replace("ila", "sigrok")) == (0, usual.out.replace("ila", "sigrok"))
        assert "give the rate" in ledverif(command, tmp_path / "ila", "--chip=an30259a").err


def resaved(rows, delimiter=",", **options):
    csv.writer(text := io.StringIO(), delimiter=delimiter, **options).writerows(rows)
    return text.getvalue()


def numbers(rows, spell):
    """With each number spelt anew."""
    plain = re.compile(r"-?\d+(\.\d+)?")
    return [[spell(cell) if plain.fullmatch(cell) else cell for cell in row] for row in rows]


def grouped(cell, mark):
    return f"{int(cell):,}".replace(",", mark) if cell.isdigit() else cell


SAVES = {
    "semicolons": lambda rows: resaved(numbers(rows, lambda cell: cell.replace(".", ",")), ";"),
    "tabs": lambda rows: resaved(rows, "\t"),
    "quotes": lambda rows: resaved(rows, quoting=csv.QUOTE_ALL),
    "exponents": lambda rows: resaved(
        numbers(rows, lambda cell: f"{float(cell):.8E}" if "." in cell else cell)
    ),
    "thousands commas": lambda rows: resaved(numbers(rows, lambda cell: grouped(cell, ","))),
    "thousands points": lambda rows: resaved(numbers(rows, lambda cell: grouped(cell, ".")), ";"),
    "a title": lambda rows: "sep=,\nBoard 2\nTime,14:05\n\n" + resaved(rows),
    "empty rows and columns": lambda rows: resaved([each for row in rows for each in ([*row, ""], [""] * 4)]),
    "upper case": lambda rows: resaved(rows).upper(),
    "German": lambda rows: resaved(rows, ";").replace("true", "WAHR").replace("false", "FALSCH"),
    "Markdown": lambda rows: f"```csv\n{resaved(rows)}```\n",
}
TABLES = ["reference.csv", "sigrok_24mhz_time.csv", "vivado_ila.csv", "table_missing_ack.csv"]
TABLES += ["saleae1_i2c_export.csv", "saleae1_decoded_protocols.csv"]


@pytest.mark.parametrize("name", TABLES)
def test_a_table_saved_again_by_a_spreadsheet_gives_the_same(replay, name):
    rows = list(csv.reader((FILES / name).read_text().splitlines()))
    clean = replay(FILES / name, *LEVELS.get(name, ()))
    for how, save in SAVES.items():
        done = replay(save(rows), *LEVELS.get(name, ()))
        assert (done.log, done.edges, done.warnings) == (clean.log, clean.edges, []), how
