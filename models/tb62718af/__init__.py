"""Toshiba's TB62718AF: sixteen constant-current outputs with 8-bit PWM, for full-colour panels."""

from ledverif.models.chip import Chip
from ledverif.models.tb62718af.analog import PARTS, check_parts, current_ma, currents, flags
from ledverif.models.tb62718af.chain import CHAIN
from ledverif.models.tb62718af.decoder import Transfer, TransferDecoder
from ledverif.models.tb62718af.low_current import LowCurrentWatcher
from ledverif.models.tb62718af.model import LATENCIES, LATENCY_RANGES, Tb62718af
from ledverif.models.tb62718af.pins import CHANNELS, INPUTS, OUTPUTS
from ledverif.models.tb62718af.rules import CASCADE_RULES, RULES

__all__ = ["CASCADE_RULES", "CHIP", "Transfer", "current_ma"]

CHIP = Chip(
    name="tb62718af",
    core="tb62718af",
    inputs=INPUTS,
    outputs=OUTPUTS,
    reset="RESET",
    model=Tb62718af,
    chain=CHAIN,
    decoder=TransferDecoder,
    channels=CHANNELS,
    currents=currents,
    latencies=lambda parameters: LATENCIES,
    latency_ranges=LATENCY_RANGES,
    rules=RULES,
    parts=PARTS,
    flags=flags,
    check_parts=check_parts,
    watcher=LowCurrentWatcher,
)
