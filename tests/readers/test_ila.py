"""Vivado's ILA, as CSV and as VCD."""

import pytest

from ledverif.models.trace import UNKNOWN, Trace
from ledverif.models.units import US

HEADER = "Sample in Buffer,Sample in Window,TRIGGER,top/i2c/scl_IBUF,top/sda,top/d[8:1]\n"
PROBES = {
    "top.i2c.scl_IBUF": Trace.of(1, [2 * US], [0]),
    "top.d[1]": Trace.of(0, [US], [1]),
    "top.d[8]": Trace.of(0, [2 * US], [1]),
}


def table(radix, *values):
    radixes = f"Radix - UNSIGNED,UNSIGNED,UNSIGNED,HEX,HEX,{radix}\n" if radix else ""
    return HEADER + radixes + "".join(f"{n},{n},0,{int(n < 2)},1,{value}\n" for n, value in enumerate(values))


@pytest.mark.parametrize(
    "text",
    [
        table("HEX", "00", "11", "81"),
        table("UNSIGNED", 0, 17, 129),
        table("SIGNED", 0, 17, -127),
        table("BINARY", 0, 10001, 10000001),
        table("OCTAL", "000", "021", "201"),
        table("", "00", "11", "81"),
        table("", "00000000", "00010001", "10000001"),
    ],
)
def test_a_table_in_any_radix(read, text):
    recording = read(text, lambda channels: PROBES, sample_rate=1e6)
    assert (recording.channels, recording.end, recording.sample_period) == (PROBES, 3 * US, US)


def test_with_no_row_of_radixes_a_number_may_need_the_option(read, refusal):
    text = table("", 0, 17, 129)
    assert read(text, lambda channels: PROBES, sample_rate=1e6, radix="decimal").channels == PROBES
    message = refusal(text, "--sample-rate=1MHz", "--pin=ADSEL1=top/d[1]")
    assert message == "line 3: no row says if '17' is hex or decimal; say which with --radix"


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("2,2,0", "3,3,0", "line 5: this is sample 3, and 2 should be next"),
        (",81", ",181", "line 5: the value of 'top/d[8:1]' is '181', not 8 bits in hex"),
        (",81", ",8.10E+01", "line 5: the value of 'top/d[8:1]' is '8.10E+01', not 8 bits in hex"),
        ("1,81", "2,81", "line 5: the level of 'top/sda' is '2', not 0 or 1"),
        ("HEX\n", "ASCII\n", "line 3: 'top/d[8:1]' is in 'ascii'; set its radix to hex"),
    ],
)
def test_a_bad_table_is_refused(refusal, old, new, message):
    text = table("HEX", "00", "11", "81").replace(old, new)
    assert refusal(text, "--sample-rate=1MHz", "--pin=ADSEL1=d[1]") == message


def test_a_gap_is_unknown_and_a_second_window_earns_a_warning(read):
    recording = read(
        "Sample in Buffer,Sample in Window,TRIGGER,GAP,a\n0,0,1,0,1\n1,1,0,1,0\n2,0,1,0,1\n", sample_rate=1e6
    )
    assert recording.channels == {"a": Trace.of(1, [US, 2 * US], [UNKNOWN, 1])}
    assert recording.warnings[0].startswith("ila-windows: the 2 windows are played end to end")


def dump(version, marks=""):
    declared = f"$scope module dut $end $var reg 1 ! top/scl $end {marks} $upscope $end $enddefinitions $end"
    return f"$version {version} $end $timescale 1ps $end {declared}\n#0 1!\n#3 0!\n"


def test_a_tick_of_its_vcd_is_a_sample(read):
    marks = "$var reg 1 t _TRIGGER $end $var reg 1 w _WINDOW $end"
    for text in (dump("Vivado v2023.2"), dump("2023.2", marks)):
        recording = read(text, lambda channels: ["dut.top.scl"], sample_rate=1e6)
        assert (recording.channels, recording.end) == ({"dut.top.scl": Trace.of(1, [3 * US], [0])}, 4 * US)
    assert read(dump("", marks) + "0w\n#4 1w\n", sample_rate=1e6).warnings[0].startswith("ila-windows: the 2")


def test_the_simulators_vcd_means_what_it_states(read):
    for recording in (read(dump("Vivado Simulator 2023.2")), read(dump("Vivado"), exact=True)):
        assert recording.channels == {"dut.top/scl": Trace.of(1, [3], [0])}
