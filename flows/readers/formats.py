"""Which reader a file needs."""

from pathlib import Path

from ledverif.flows.readers.recording import Choose, Recording, every_channel
from ledverif.flows.readers.script import read_script
from ledverif.flows.readers.text import TextFile


def read_recording(path: Path | str, choose: Choose = every_channel) -> Recording:
    """Read the chosen channels of a file. Raises `InputError` if it cannot be read."""
    return read_script(TextFile(Path(path)), choose)
