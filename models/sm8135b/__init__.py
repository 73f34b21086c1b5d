"""Seiko NPC's SM8135B: a charge pump for four white LEDs, dimmed by pulses on one wire."""

from ledverif.models.chip import Chip, Pin
from ledverif.models.sm8135b import board as sm8135b_board
from ledverif.models.sm8135b.board import CHANNELS, PARTS, check_parts, currents, feedback, flags
from ledverif.models.sm8135b.control import Mode
from ledverif.models.sm8135b.decoder import PulseDecoder, PulseTrain
from ledverif.models.sm8135b.model import SHORTEST_PULSE, Sm8135b
from ledverif.models.sm8135b.watcher import Sm8135bWatcher
from ledverif.models.timing import Rule, falls, rises
from ledverif.models.units import US

__all__ = ["CHIP", "Mode", "PulseTrain", "sm8135b_board"]

CHIP = Chip(
    name="sm8135b",
    core="sm8135b",
    inputs=(
        Pin("POR_N", "rst_ni", idle=1),
        Pin("EN", "en_i", needed=True),
        Pin("LOW_CURRENT", "low_current_i", width=4),
        Pin("GROUNDED", "grounded_i", width=4),
        Pin("ABOVE_170", "above_170_i"),
        Pin("ABOVE_150", "above_150_i"),
    ),
    outputs=(
        Pin("MODE", "mode_o", width=2),
        Pin("LEVEL", "level_o", width=4),
        Pin("SINK", "sink_o", width=4, bit_names=CHANNELS),
        Pin("PUMP", "pump_o", gated_clock=True),
    ),
    reset="POR_N",
    model=Sm8135b,
    decoder=PulseDecoder,
    channels=CHANNELS,
    currents=currents,
    clock_hz=lambda parameters: 1_000_000,
    clock_tolerance=0.25,
    parameters={
        "POR_CYCLES": 50,
        "SOFT_START_CYCLES": 1430,
        "EN_HOLD_CYCLES": 1000,
        "MODE_HOLD_CYCLES": 140,
        "MODE_RESET_CYCLES": 1_000_000,
    },
    latencies=lambda parameters: {"pin": 2, "pump": 1},
    latency_ranges={"pin": range(9), "pump": range(5)},
    rules=(
        Rule("tENH", "EN high time", rises("EN"), falls("EN"), minimum=SHORTEST_PULSE),
        Rule("tENL", "EN low time", falls("EN"), rises("EN"), minimum=SHORTEST_PULSE),
    ),
    parts=PARTS,
    flags=flags,
    feedback=feedback,
    check_parts=check_parts,
    watcher=Sm8135bWatcher,
    reset_time=8 * US,  # more than three cycles of the slowest oscillator, at any phase
    boot_time=50 * US,
)
