"""When a channel's name, in a file, is that of a pin."""

import re

_PLACE = re.compile(r"(i[2²]c|iic|twi|spi|ch|channel|d|gpio)\d*|\d+|bus|pin|pad|line|wire|ibuf|io|in|i")
_NOT_THE_PIN = frozenset(("n", "not", "inv", "oe", "t", "dir", "prev", "last", "next", "sys"))
"""With one of these words, a name is the pin's inverse, its enable, or another signal."""


def name_key(name: str) -> str:
    """Case, spaces, underscores, dashes and leading zeros do not count."""
    return re.sub(r"(?<!\d)0+(?=\d)", "", re.sub(r"[\s_-]", "", name.lower()))


def name_keys(name: str) -> set[str]:
    """A name's key, and that of each half of `CSB/LAT`."""
    return {name_key(part) for part in (name, *name.split("/"))}


def loose_keys(name: str) -> set[str]:
    """The keys of a name's last words, past any that only say where it was probed."""
    words = re.findall(r"[a-z0-9²]+", name.rpartition(".")[2].lower())
    if "[" in name or not _NOT_THE_PIN.isdisjoint(words):
        return set()
    ends = [len(words)]
    while ends[-1] > 1 and _PLACE.fullmatch(words[ends[-1] - 1]):
        ends.append(ends[-1] - 1)
    return {name_key("".join(words[start:end])) for end in ends[:4] for start in range(max(end - 3, 0), end)}


def ends_with(name: str, wanted: str) -> bool:
    """Whether `wanted` is the name, with or without its outer scopes."""
    return f".{name_key(name)}".replace("/", ".").endswith(f".{name_key(wanted)}".replace("/", "."))
