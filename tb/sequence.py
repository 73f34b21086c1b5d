"""Stimulus for `ledverif conform`. It never waits on the chip, so it suits any core and any real part."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from importlib import import_module

from ledverif.models.window import Window


@dataclass(frozen=True)
class HostSequence:
    """One run from power-on, within the datasheet's rules for a host."""

    name: str
    make: Callable[[], Window]
    """The host's drive of the inputs, from time 0, when power-on reset ends. Those left out stay idle."""
    long: bool = False
    """Left to `--long`."""
    for_real_parts: bool = False
    """Each chip has one such. It drives only a real part's pins, and suits one logic-analyser capture."""


def sequences_of(core: str) -> Sequence[HostSequence]:
    """`SEQUENCES` in the core's `conformance` module or package."""
    sequences: Sequence[HostSequence] = import_module(f"ledverif.tb.{core}.conformance").SEQUENCES
    return sequences
