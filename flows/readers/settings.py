"""`--set`: the parts around a chip, and the few parameters of its core that a board may differ in."""

from collections.abc import Sequence

from ledverif.flows.readers.text import quantity, quote
from ledverif.models.chip import Chip
from ledverif.models.errors import InputError

_FASTEST_CLOCK = 200_000_000
_LARGEST_PART = 1e12


def parse_settings(chip: Chip, settings: Sequence[str]) -> tuple[dict[str, float], dict[str, int]]:
    """Every part, and the parameters that were set."""
    # The other parameters only shorten simulations.
    ranges = {
        name: (default, _FASTEST_CLOCK) if default else (0, 1)
        for name, default in chip.parameters.items()
        if default == 0 or name.endswith("_HZ")
    }
    parts, parameters = dict(chip.parts), {}
    for text in settings:
        name, _, written = (part.strip() for part in text.lower().partition("="))
        value = quantity(written, "ω|ohms?|r|v|°?c|hz")
        if name not in parts and name.upper() not in ranges:
            known = ", ".join([*parts, *map(str.lower, ranges)])
            raise InputError(f"--set {quote(text)}: {chip.name} has no such setting; it has {known}")
        if value is None or not (value == 0 or 1 / _LARGEST_PART < abs(value) < _LARGEST_PART):
            raise InputError(f"--set {quote(text)}: expected a value such as 120k, 2.7k or 3.6")
        if name in parts:
            parts[name] = value
            continue
        least, most = ranges[name.upper()]
        if not least <= value <= most or abs(value - round(value)) > 1e-6:
            raise InputError(f"--set {quote(text)}: expected a whole number from {least} to {most}")
        parameters[name.upper()] = round(value)
    return parts, parameters
