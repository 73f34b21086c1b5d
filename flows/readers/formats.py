"""Which reader a file needs."""

import os
import stat
from pathlib import Path

from ledverif.flows.readers import foreign, limits
from ledverif.flows.readers.annotations import is_annotations, read_annotations
from ledverif.flows.readers.fst import is_fst, read_fst
from ledverif.flows.readers.ftrace import is_ftrace, read_ftrace
from ledverif.flows.readers.hints import NO_HINTS, Hints
from ledverif.flows.readers.i2c_export import is_i2c_export, read_i2c_export
from ledverif.flows.readers.i2c_table import is_i2c_table, read_i2c_table
from ledverif.flows.readers.ila import is_ila_table, read_ila_table
from ledverif.flows.readers.pin_table import is_pin_table, read_pin_table
from ledverif.flows.readers.recording import Choose, Recording, every_channel
from ledverif.flows.readers.script import has_shebang, is_script, read_script
from ledverif.flows.readers.sigrok import read_sigrok
from ledverif.flows.readers.text import TextFile, quote
from ledverif.flows.readers.vcd import is_vcd, read_vcd
from ledverif.models.errors import InputError

_TEXT_FORMATS = (
    (has_shebang, read_script),
    (is_vcd, read_vcd),
    (is_ftrace, read_ftrace),
    (is_annotations, read_annotations),
    (is_i2c_table, read_i2c_table),
    (is_i2c_export, read_i2c_export),
    (is_ila_table, read_ila_table),
    (is_pin_table, read_pin_table),
    (is_script, read_script),  # Last, since a table's title may look like a command.
)


def read_recording(path: Path | str, choose: Choose = every_channel, hints: Hints = NO_HINTS) -> Recording:
    """Read the chosen channels of a file. Raises `InputError` if it cannot be read."""
    path = Path(path)
    try:
        return _read(path, choose, hints)
    except OSError as error:
        raise InputError(f"{path}: {os.strerror(error.errno) if error.errno else error}") from None


def _read(path: Path, choose: Choose, hints: Hints) -> Recording:
    status = path.stat()
    if not stat.S_ISREG(status.st_mode):
        raise InputError(f"{path}: not a regular file")
    limits.check_size(status.st_size, limits.FILE_BYTES, f"{path}: the file holds")
    with path.open("rb") as file:
        start = file.read(1024)
    if start.startswith(b"PK\x03\x04"):
        return read_sigrok(path, choose, hints)
    if is_fst(start):
        return read_fst(path, choose)
    if what := foreign.name_binary(path, start):
        raise InputError(f"{path}: {what}")
    text = TextFile(path)
    if "\0" in text.head[:1000]:
        raise InputError(f"{path}: a binary file of an unknown kind; {foreign.KNOWN}")
    for matches, read in _TEXT_FORMATS:
        if matches(text.head):
            return read(text, choose, hints)
    if what := foreign.name_table(text.head[:2000]):
        raise InputError(f"{path}: {what}")
    for number, line in text.lines():
        if line.strip() and not line.lstrip().startswith("#"):
            raise text.error(number, f"{quote(line.strip())} starts no known format; {foreign.KNOWN}")
    raise InputError(f"{path}: the file is empty, or has only comments")
