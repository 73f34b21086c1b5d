"""The datasheet's figures, and the few that it leaves to us."""

from ledverif.models.units import MS, US, S

OFF, X1, X1_5, X2 = range(4)
MODE_NAMES = ("off", "×1", "×1.5", "×2")

COUNTS = 16
FIRST_DARK_COUNT = 14

PUMP_KHZ = (750, 1250)
POWER_ON_RESET_TYPICAL = 50 * US
POWER_ON_RESET_MAX = 1 * MS
SOFT_START_MIN, SOFT_START_MAX = 700 * US, 3 * MS
EN_HOLD_MIN, EN_HOLD_MAX = 500 * US, 1500 * US
SHORTEST_PULSE = 3 * US
MODE_HOLD_MIN, MODE_HOLD_MAX = 80 * US, 200 * US
MODE_HOLD_MIN_IN_TEXT = 85 * US


def over_oscillator_range(typical: int) -> tuple[int, int]:
    """A time that has only a typical value, with the fastest oscillator and with the slowest."""
    return typical * 1000 // PUMP_KHZ[1], typical * 1000 // PUMP_KHZ[0]


MODE_RESET_MIN, MODE_RESET_MAX = over_oscillator_range(1 * S)
CURRENT_SETTLED = over_oscillator_range(2 * MS)[1]

PROMPT = 12 * US
"""Ours: nine cycles of the slowest oscillator, for an answer that has no deadline."""
PATIENCE = 500 * US
"""Ours: how long an answer must stay away before we say that it never came."""
NO_MODE_RESET = 3 * S
"""Ours: how long a boost must last before we say that there is no mode reset at all."""
