"""Formats that are not read: what each is, and what to export instead."""

import re
from collections.abc import Collection
from pathlib import Path

KNOWN = (
    "ledverif reads i2c-tools scripts, CSV pin tables with a time column or a sample rate, sigrok .sr, "
    "VCD, FST, Vivado ILA, I²C as Saleae or sigrok decode it, and ftrace"
)
VOLTS = (
    "an oscilloscope's or an analog export, in volts; export digital channels as CSV, "
    "or import it in PulseView, convert it to logic by a threshold, and export that as VCD"
)
_FROM_LOGIC_2 = "in Logic 2, use File > Export Raw Data, and choose CSV"
_AS_CSV = "a spreadsheet; save the sheet as CSV"

_BINARY = (
    (rb"<SALEAE>", f"Saleae Logic 2's binary export; {_FROM_LOGIC_2}"),
    (
        rb"\x7f.{0,8}Data save",
        "a Saleae Logic 1 capture (.logicdata); in Logic, export the data as CSV or VCD",
    ),
    (rb"GHDLwave\n", "a GHDL waveform (GHW); run the simulation with --vcd=FILE or --fst=FILE"),
    (rb"\xd0\xcf\x11\xe0", _AS_CSV),
    (
        rb"\x1f\x8b|\xfd7zXZ|BZh[1-9]1AY|\x28\xb5\x2f\xfd|7z\xbc\xaf",
        "the file is compressed; unpack it first",
    ),
    (rb"\x17\x08\x44tracing", "trace-cmd's binary trace; save the output of trace-cmd report"),
    (rb"PERFILE2", "perf's binary recording; save the output of perf script"),
)
_BY_SUFFIX = {".logicdata": _BINARY[1][1], ".ghw": _BINARY[2][1]}
_ARCHIVES = (
    (r"L-\d+/\d+|header", "a DSView capture (.dsl); in DSView, use File > Export, and choose VCD or CSV"),
    (r"meta\.json|digital-\d+\.bin", f"a Saleae Logic 2 capture (.sal); {_FROM_LOGIC_2}"),
    (r"waveform\.(csv|vcd|dmp)", "a Vivado ILA capture (.ila); export it with write_hw_ila_data -csv_file"),
    (r"xl/workbook\.(xml|bin)|content\.xml", _AS_CSV),
)
_CELL = r'(?:^|[,;\t])[ "]*(?:{})[ "]*(?=[,;\t]|$)'
_DECODED = (
    "a protocol analyser's export of a kind that is not read; export the channels' levels as CSV or VCD"
)
_TEXT = (
    (_CELL.format("packet id|parity error|\\d+:[^,;\n]{1,40}: address/data"), _DECODED),
    (_CELL.format("increment|record length|x-axis|sample interval|vertical units?|volt"), VOLTS),
)


def name_binary(path: Path, start: bytes) -> str | None:
    """A capture with no documented signature is known by its name, if it is not text."""
    named = next((what for magic, what in _BINARY if re.match(magic, start, re.S)), None)
    return named or (_BY_SUFFIX.get(path.suffix.lower()) if b"\0\0\0\0" in start else None)


def name_archive(members: Collection[str]) -> str:
    for pattern, what in _ARCHIVES:
        if any(re.fullmatch(pattern, member) for member in members):
            return what
    return "a zip archive, but no sigrok session; unpack it first"


def name_table(lines: str) -> str | None:
    """From the first lines of a text, or from a header."""
    return next((what for pattern, what in _TEXT if re.search(pattern, lines, re.M)), None)
