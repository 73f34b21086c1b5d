"""Data that tells every output, and every bit, from the others."""

from random import Random

RAMP = [3 + 2 * output for output in range(16)]
"""Short pulses, each of another width."""


def noise(seed: int, count: int = 16, below: int = 256) -> list[int]:
    """The same bytes on every run and every Python."""
    source = Random(seed)
    return [int(source.random() * below) for _ in range(count)]


def inverse(data: list[int]) -> list[int]:
    return [byte ^ 0xFF for byte in data]


def walking(step: int) -> list[int]:
    """One bit set in each byte. Eight steps give every output every bit."""
    return [1 << (output + output // 8 + step) % 8 for output in range(16)]
