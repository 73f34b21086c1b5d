"""What a model says when the host relies on something that the datasheet does not promise."""

from dataclasses import dataclass

from ledverif.models.units import format_time


@dataclass(frozen=True, order=True)
class ChipWarning:
    """`rule` is a short stable name, such as `zero-current` or `tSU:DAT`; `detail` is for people.

    One warning stands for `count` breaches of its rule, of which it describes the first.
    """

    time: int
    chip: str
    rule: str
    detail: str
    count: int = 1

    def __str__(self) -> str:
        repeats = f" ({self.count} times)" if self.count > 1 else ""
        return f"{format_time(self.time)}: {self.chip}: {self.rule}: {self.detail}{repeats}"
