"""What the command line says of a file that cannot say it itself."""

from __future__ import annotations

import argparse
from dataclasses import dataclass

from ledverif.flows.readers.sample_rate import parse_rate, period_of
from ledverif.flows.readers.text import UNITS, quote
from ledverif.flows.readers.times import parse_time
from ledverif.models.errors import InputError


@dataclass(frozen=True)
class Hints:
    """A reader looks here where the file is ambiguous, and names the option if it finds nothing."""

    sample_rate: float | None = None
    exact: bool = False
    """The file's times are true, and not samples."""
    time_unit: str | None = None
    radix: str | None = None
    address_bits: int | None = None
    write_gap: int | None = None
    chip: str = "CHIP"
    """For a message that suggests another command."""

    @staticmethod
    def of(args: argparse.Namespace) -> Hints:
        """A command may offer only some of the options."""
        given = vars(args)
        rate, gap = given.get("sample_rate"), given.get("write_gap")
        exact = rate is not None and rate.lower() == "exact"
        return Hints(
            None if rate is None or exact else _rate(rate),
            exact,
            given.get("time_unit"),
            given.get("radix"),
            given.get("address_bits"),
            None if gap is None else _gap(gap),
            args.chip.lower(),
        )

    @property
    def resolution(self) -> int | None:
        """How late an edge may be, if that is not left to the file."""
        return period_of(self.sample_rate) if self.sample_rate else 0 if self.exact else None

    def needed_rate(self, place: object, cause: str) -> float:
        """The sample rate, for a file that has none."""
        if not self.sample_rate:
            raise InputError(f"{place}: {cause}; give the rate, as in --sample-rate 24MHz")
        return self.sample_rate


NO_HINTS = Hints()


def add_hint_arguments(parser: argparse.ArgumentParser, decoded: bool = True) -> None:
    """Without `decoded`, only those for files of pin levels."""
    group = parser.add_argument_group("where the file cannot tell")
    group.add_argument(
        "--sample-rate", metavar="RATE", help="as in 24MHz, or 'exact' (default: from the file)"
    )
    group.add_argument("--time-unit", choices=[*UNITS, "samples"], help="of a column headed just Time")
    group.add_argument("--radix", choices=["hex", "decimal", "binary", "ascii"], help="of bare numbers")
    if not decoded:
        return
    group.add_argument("--address-bits", type=int, choices=[7, 8], help="of an analyser's I²C addresses")
    group.add_argument(
        "--write-gap", metavar="TIME", help="bytes further apart, as in 150us, are in two I²C writes"
    )


def _rate(text: str) -> float:
    if not (rate := parse_rate(text)):
        raise InputError(f"--sample-rate {quote(text)}: expected a rate such as 24MHz, or exact")
    return rate


def _gap(text: str) -> int:
    try:
        if text.lower().endswith("s") and (gap := parse_time(text.lower().replace("µ", "u"))) > 0:
            return gap
    except ValueError:
        pass
    raise InputError(f"--write-gap {quote(text)}: expected a time such as 150us")
