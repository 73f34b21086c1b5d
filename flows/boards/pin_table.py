"""Writing pins as the CSV that `ledverif replay` and `ledverif check` read."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np

from ledverif.models.trace import Trace
from ledverif.models.units import S


def write_pin_table(path: Path, pins: Mapping[str, Trace], end: int) -> None:
    """A row at time 0, one for each change, and one at `end`."""
    times = np.unique(np.concatenate([[0, end], *(trace.between(0, end).times for trace in pins.values())]))
    levels = np.stack([trace.at(times) for trace in pins.values()], axis=1)
    cells = np.full((len(times), 2 * len(pins)), ord(","), np.uint8)
    cells[:, 1::2] = levels + ord("0")
    with path.open("w") as file:
        file.write(",".join(["time_s", *pins]) + "\n")
        for time, row in zip(times.tolist(), cells, strict=True):
            file.write(f"{time // S}.{time % S:012}{row.tobytes().decode()}\n")
