"""How much a file may hold. Each limit is far above real use, and is checked as early as it can be."""

from ledverif.models.errors import InputError
from ledverif.models.units import S

FILE_BYTES = 2 * 10**9
UNPACKED_BYTES = 16 * 10**9
LINE_CHARACTERS = 1_000_000
EDGES = 50_000_000
CHIP_TIME = 3600 * S


def check_time(time: float, place: str) -> None:
    """Refuse a time, in picoseconds from the start, that is past the limit."""
    if time > CHIP_TIME:
        raise InputError(f"{place}: this is more than {CHIP_TIME // S} s from the start, which is the limit")


def check_edges(count: int, place: str) -> None:
    """Refuse more edges than the limit."""
    if count > EDGES:
        raise InputError(f"{place}: more than {EDGES:,} edges, which is the limit; use a part of the file")


def check_size(size: int, limit: int, what: str) -> None:
    """Refuse a size in bytes. `what` reads like `x.sr: unpacks to`."""
    if size > limit:
        raise InputError(f"{what} {size / 1e9:.3g} GB; the limit is {limit / 1e9:g} GB")
