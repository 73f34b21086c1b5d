"""What a datasheet asks of a chip, and the verdicts on it."""

from dataclasses import dataclass
from enum import IntEnum


class Verdict(IntEnum):
    """Of several verdicts on one requirement, the greatest stands."""

    UNSEEN = 0
    """Nothing exercised it, or the capture is too coarse to tell."""
    PASS = 1
    DIFFERS = 2
    """Unlike our reading, where the datasheet is open or gives only a typical value."""
    FAIL = 3

    def __str__(self) -> str:
        return self.name.lower()


@dataclass(frozen=True)
class Requirement:
    id: str
    """Stable, since users store it: `pwm.rate`."""
    behaviour: str
    source: str
    """Its place in the datasheet."""
    allowed: str
    unit: str = ""
    """Of its measurements. With `ps` they are times, and are shown in the unit that suits them."""
    breach: Verdict = Verdict.FAIL
    """`DIFFERS` where the datasheet leaves the matter open."""
