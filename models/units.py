"""Time is a whole number of picoseconds everywhere: `3 * US`, `seconds(0.124)`."""

NS = 1_000
US = 1_000 * NS
MS = 1_000 * US
S = 1_000 * MS


def seconds(value: float) -> int:
    """A time in seconds as picoseconds."""
    return round(value * S)


def format_time(time: int) -> str:
    """A time in the largest unit that suits it, to the nanosecond or better."""
    for unit, name, digits in ((S, "s", 9), (MS, "ms", 6), (US, "µs", 3)):
        if abs(time) >= unit:
            return f"{time / unit:.{digits}f}".rstrip("0").rstrip(".") + f" {name}"
    return f"{time / NS:g} ns"
