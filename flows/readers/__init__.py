"""Reading users' files. `read_recording` tells the formats apart by content."""

from ledverif.flows.readers.formats import read_recording
from ledverif.flows.readers.recording import Recording

__all__ = ["Recording", "read_recording"]
