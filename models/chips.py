"""The table of chips."""

from dataclasses import replace
from importlib import import_module

from ledverif.models.chip import Chip
from ledverif.models.errors import InputError

CORES = {
    "an30259a": "an30259",
    "an30259c": "an30259",
    "ap4202": "ap4202",
    "tb62718af": "tb62718af",
    "sm8135b": "sm8135b",
}
"""Each chip's name, and the core that implements it."""


def find_chip(name: str) -> Chip:
    """The chip of that name, in any letter case."""
    if name.lower() not in CORES:
        raise InputError(f"unknown chip {name!r}; the chips are {', '.join(CORES)}")
    chip: Chip = import_module(f"ledverif.models.{CORES[name.lower()]}").CHIP
    return replace(chip, name=name.lower())


def one_name_per_core() -> list[str]:
    """The first chip of each core: what a run over all chips covers."""
    first: dict[str, str] = {}
    for name, core in CORES.items():
        first.setdefault(core, name)
    return list(first.values())
