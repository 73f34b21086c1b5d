"""`--chips N` and `--tie N:PIN=V`: how many chips there are, and what sets each apart."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence

from ledverif.flows.readers.text import quote
from ledverif.flows.readers.wiring import Wire, Wiring
from ledverif.models.chip import Chip
from ledverif.models.errors import InputError
from ledverif.models.trace import Trace


def split_ties(chip: Chip, count: int | None, ties: Sequence[str]) -> tuple[list[str], list[dict[Wire, int]]]:
    """The ties for every chip, and those for each chip of a chain alone."""
    if count is not None:
        if not chip.chain:
            raise InputError(f"--chips: the {chip.name} has neither a cascade nor an address")
        if not 1 <= count <= chip.chain.longest:
            raise InputError(f"--chips {count}: expected 1 to {chip.chain.longest} for the {chip.name}")
    common: list[str] = []
    own: list[list[str]] = [[] for _ in range(count or 0)]
    for text in ties:
        if not (found := re.fullmatch(r"\s*([0-9]{1,9})\s*:(.*)", text)):
            common.append(text)
        elif int(found[1]) < len(own):
            own[int(found[1])].append(found[2])
        else:
            cause = (
                f"the chips are numbered 0 to {len(own) - 1}"
                if own
                else "a chip's number needs replay --chips"
            )
            raise InputError(f"--tie {quote(text)}: {cause}")
    tied = [Wiring("", chip.inputs, ties=texts).tied for texts in own]
    for wire in (wire for each in tied for wire in each):
        if chip.chain and wire.pin.name not in chip.chain.own_pins:
            cause = f"each chip has only its own {', '.join(chip.chain.own_pins)}"
            raise InputError(f"--tie: {wire.name} cannot be tied on one chip alone; {cause}")
    return common, tied


def own_inputs(
    chip: Chip, common: Mapping[str, Trace], idle: Mapping[str, int], tied: Sequence[Mapping[Wire, int]]
) -> tuple[dict[str, Trace], ...]:
    """A chip's own tie comes first, then the file or a tie for all, and last the chain's usual strap."""
    levels = {**idle, **{name: trace.initial for name, trace in common.items()}}
    chips = []
    for index, ties in enumerate(tied):
        usual = chip.chain.straps(index, levels) if chip.chain else {}
        own = {name: Trace.constant(level) for name, level in usual.items() if name not in common}
        for wire, level in ties.items():
            name = wire.pin.name
            own[name] = _with_bit({name: Trace.constant(idle[name]), **common, **own}[name], wire.bit, level)
        chips.append(own)
    return tuple(chips)


def _with_bit(trace: Trace, bit: int, level: int) -> Trace:
    return trace.map(lambda levels: levels & ~(1 << bit) | level << bit)
