"""Lengths for the cores' timers, other than the datasheets'."""

from collections.abc import Mapping


def patterned(defaults: Mapping[str, int], pattern: str) -> dict[str, int]:
    """Timers as wide as the default ones, each with this pattern repeated through its bits.

    A counter that takes its steps in the wrong order can still be right for one length, but not for many.
    """
    return {name: int((pattern * 32)[: cycles.bit_length()], 2) for name, cycles in defaults.items()}
