"""Code that the suite need not reach, each piece with its reason."""

import re
from dataclasses import dataclass
from pathlib import Path

from ledverif.flows.signoff.tables import read_toml, records


@dataclass(frozen=True)
class LineWaiver:
    file: str
    text: str
    reason: str

    def covers(self, file: str, source_line: str) -> bool:
        return file == self.file and " ".join(self.text.split()) in " ".join(source_line.split())

    def __str__(self) -> str:
        return f"{self.file}: {self.text}"


@dataclass(frozen=True)
class ToggleWaiver:
    file: str
    signal: str
    reason: str

    def covers(self, file: str, bit: str) -> bool:
        names = [self.signal]
        if span := re.fullmatch(r"(.+)\[(\d{1,4}):(\d{1,4})\]", self.signal):
            low, high = sorted(map(int, span.group(2, 3)))
            names = [f"{span[1]}[{index}]" for index in range(low, high + 1)]
        return file == self.file and any(bit == name or bit.startswith(f"{name}[") for name in names)

    def __str__(self) -> str:
        return f"{self.file}: {self.signal}"


def read_waivers(path: Path) -> tuple[list[LineWaiver], list[ToggleWaiver]]:
    data = read_toml(path, ("line", "toggle")) if path.exists() else {}
    return records(LineWaiver, data, "line", path), records(ToggleWaiver, data, "toggle", path)
