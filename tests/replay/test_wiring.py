"""From a file's channels to each chip's pins: names, `--pin`, `--tie` and `--set`."""

import re

import pytest
from buses import read, transfers, wire, write

from ledverif.flows.commands.bench import captures
from ledverif.flows.readers import read_recording
from ledverif.models.chips import find_chip
from ledverif.models.trace import Trace
from ledverif.models.units import MS

RATE = 2_000_000
ON = transfers([write(3, 100, address=0x31)], [write(1, 1, address=0x31)])
CHIPS = {
    "an30259a": (None, ["--tie", "ADSEL1=1"], "LED1", 10.0),
    "an30259c": (None, ["--tie", "adsel_1=1", "--set", "clk_hz=24MHz"], "LED1", 10.0),
    "ap4202": ("ap4202/sci.csv", ["--tie", "PWMSET=1", "--set", "riset=50k"], "LEDR0", 20.0),
    "tb62718af": ("tb62718af/four_greys.csv", ["--tie", "DCEN=0", "--set", "rext=5k4"], "OUT03", 20.05),
    "sm8135b": (None, ["--tie", "ABOVE_170=0", "--set", "rset=240k", "--set", "vin=3600mV"], "DIN1", 10.0),
}


def write_logic_1(path, channels, end):
    captures.write_saleae_csv(path, {f"Channel {name}": trace for name, trace in channels.items()}, end)
    path.write_text(path.read_text().replace(",", ", ").replace("Time [s]", "Time[s]"))


FORMS = {
    "Logic 1": write_logic_1,
    "Logic 2": captures.write_saleae_csv,
    "sigrok": lambda path, channels, end: captures.write_sigrok_csv(path, channels, end, RATE),
}


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("chip", CHIPS)
def test_each_table_of_numbered_channels_lights_each_chip(replay, project, tmp_path, chip, form):
    example, options, channel, milliamps = CHIPS[chip]
    if example:
        recording = read_recording(project / "examples" / example)
        lines, end = recording.channels, recording.end - 1
    else:
        lines, end = ({"EN": Trace.of(0, [MS], [1])}, 5 * MS) if chip == "sm8135b" else wire(ON, rate=RATE)
    FORMS[form](tmp_path / "file", {str(number): trace for number, trace in enumerate(lines.values())}, end)
    pins = [f"--pin={name}={number}" for number, name in enumerate(lines)]
    done = replay(tmp_path / "file", *pins, *options, chip=chip)
    assert done.peak(channel) == pytest.approx(milliamps, rel=0.01)
    assert done.peak(channel) != replay(tmp_path / "file", *pins, chip=chip).peak(channel)
    assert not done.warnings


@pytest.mark.parametrize(
    ("chip", "titles", "options", "pins"),
    [
        ("an30259a", "s c l,S_D_A,Notes", [], "SCL, SDA; not used: Notes"),
        ("an30259a", "SDA,SCL", ["--pin=scl=SDA", "--pin=sda=SCL"], "SCL=SDA, SDA=SCL"),
        ("an30259a", "D0,D1", ["--pin=SCL=0", "--pin=SDA=!1"], "SCL=D0, SDA=!D1"),
        ("an30259a", "SCL,SDA,ADSEL1", ["--tie=ADSEL1=0"], "ADSEL1 tied to 0, SCL, SDA; not used: ADSEL1"),
        ("an30259a", "tb.u.scl_i,tb.u.sda_i", [], "SCL=tb.u.scl_i, SDA=tb.u.sda_i"),
        ("an30259a", "tb.u.scl,tb.scl,tb.sda", [], "SCL=tb.scl, SDA=tb.sda; not used: tb.u.scl"),
        (
            "an30259a",
            "a.scl,a.sda,b.scl,b.sda",
            ["--pin=SCL=b"],
            "SCL=b.scl, SDA=b.sda; not used: a.scl, a.sda",
        ),
        ("an30259a", "I2C1_SCL,SDA (ch 1),sda_oe", [], "SCL=I2C1_SCL, SDA=SDA (ch 1); not used: sda_oe"),
        ("an30259a", "SCL,SDA,old SCL,CPU POR_N", [], "SCL, SDA; not used: old SCL, CPU POR_N"),
        ("tb62718af", "d[1],d[8]", ["--pin=PI_DATA=d"], "PI_DATA00=d[1], PI_DATA07=d[8]"),
        ("ap4202", "clk,CSB/LAT,si", [], "SCK=clk, CSB=CSB/LAT, TxD=si"),
        ("ap4202", "SCK,TxD,7", ["--pin=LAT=7"], "CSB=7, SCK, TxD"),
        ("tb62718af", "si data,PI DATA 00,pi_data7", [], "SI_DATA, PI_DATA00, PI_DATA07"),
        ("tb62718af", "d[0],d[1]", ["--pin=PI_DATA=d"], "PI_DATA00=d[0], PI_DATA01=d[1]"),
    ],
)
def test_pins_are_found_by_name(replay, chip, titles, options, pins):
    table = f"Time,{titles}\n0{',1' * len(titles.split(','))}\n"
    assert replay(table, *options, chip=chip).err.splitlines()[1] == f"pins: {pins}"


@pytest.mark.parametrize(
    ("chip", "titles", "message"),
    [
        ("an30259a", "I2C0 SCL,I2C1 SCL,SDA", "SCL could be any of I2C0 SCL, I2C1 SCL; choose with --pin"),
        ("an30259a", "n_scl,scl_en,SDA", "no channel for SCL"),
        ("tb62718af", "PI_DATA[1],PI_DATA[8]", "not numbered from 0, as the chip's are; say which is meant"),
    ],
)
def test_a_name_that_may_mean_something_else_is_not_taken(ledverif, tmp_path, chip, titles, message):
    (tmp_path / "file").write_text(f"Time,{titles}\n0{',1' * len(titles.split(','))}\n")
    assert message in ledverif("replay", tmp_path / "file", "--chip", chip).err


def test_an_inverted_channel_and_an_undriven_one_play_as_the_plain_ones(replay, tmp_path):
    lines, end = wire(transfers([write(2), read(0x40)]))
    captures.write_vcd(
        tmp_path / "file", {"SCL": lines["SCL"].map(lambda level: 1 - level), "SDA": lines["SDA"]}, end
    )
    dump = (tmp_path / "file").read_text().replace(' 1"', ' z"')
    assert replay(dump, "--pin", "SCL=!SCL").out == "0x40\n"


def test_of_several_buses_the_one_that_addresses_the_chip_is_played(replay, ledverif, tmp_path):
    script = "i2cget -y 0 0x50 2\ni2cget -y 1 0x30 2\ni2cget -y 2 0x31 6\n"
    assert replay(script).out == "0x40\n"
    assert replay(script, "--tie", "ADSEL1=1").out == "0x88\n"
    assert replay(script, "--pin", "SCL=i2c-0").transfers[0].startswith("w1@0x50")
    done = ledverif("replay", tmp_path / "text", "--chip", "an30259a", "--tie", "ADSEL2=1")
    assert done.status == 2
    assert "SCL could be any of i2c-0.SCL, i2c-1.SCL, i2c-2.SCL; choose with --pin SCL=..." in done.err


def test_a_part_outside_the_datasheets_range_is_a_warning(replay):
    (warning,) = replay("Time,EN\n0,0\n", "--set", "vin=9", chip="sm8135b").warnings
    assert re.fullmatch("0 ns: sm8135b: .*9 V.*", warning)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--pin EN", "--pin 'EN': expected the form PIN=CHANNEL"),
        ("--pin SCL=0", "--pin: there is no pin 'SCL' to set; the pins are POR_N, EN, "),
        ("--pin EN=7", "file: there is no channel '7'; the file has EN, other"),
        ("--pin GROUNDED=other", "file: there is no vector 'other'; the file has EN, other"),
        ("--pin EN=other --tie EN=1", "EN is given twice, by --pin or --tie"),
        ("--tie EN=high", "--tie 'EN=high': the level must be 0 or 1"),
        ("--tie GROUNDED=16", "--tie 'GROUNDED=16': the level must be 0 to 15"),
        ("--set rext=1k", "--set 'rext=1k': sm8135b has no such setting; it has rset, vin, "),
        ("--set rset=2,7k", "--set 'rset=2,7k': expected a value such as 120k, 2.7k or 3.6"),
        ("--set vin=nan", "--set 'vin=nan': expected a value such as"),
        ("--chip ap4202 --set table8_codes=2", "--set 'table8_codes=2': expected a whole number from 0 to 1"),
        ("--write-gap 150", "--write-gap '150': expected a time such as 150us"),
        ("--sample-rate 0", "--sample-rate '0': expected a rate such as 24MHz, or exact"),
        (
            "--chip ap4202",
            "file: no channel for SCK, CSB, TxD; the file has EN, other. Name one with --pin SCK=",
        ),
        ("--chip tb62718af", "file: no channel is a pin of this chip (RESET, SI_CLK, "),
    ],
)
def test_a_bad_option_is_refused(ledverif, tmp_path, monkeypatch, options, message):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "file").write_text("Time,EN,other\n0,0,0\n")
    done = ledverif("replay", "file", "--chip", "sm8135b", *options.split())
    assert done.status == 2
    assert done.err.startswith(f"ledverif: {message}")


@pytest.mark.parametrize("value", ["0", "-1", "0.5", "1e-9", "1e11"])
@pytest.mark.parametrize("chip", ["ap4202", "tb62718af", "sm8135b"])
def test_no_value_of_any_part_gives_a_traceback(ledverif, tmp_path, chip, value):
    (tmp_path / "file").write_text("Time,EN,SCK,CSB,TxD,BLANK\n0,1,0,1,0,0\n0.003,1,0,1,0,0\n")
    for part in find_chip(chip).parts:
        options = ["--sim", "model", "--set", f"{part}={value}", "--edges", tmp_path / "edges"]
        done = ledverif("replay", tmp_path / "file", "--chip", chip, *options)
        assert done.status == 0 or (done.status == 2 and part in done.err.lower()), done.err
