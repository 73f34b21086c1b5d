"""Sound boards with random hosts, oscillators and analysers; and faults to give them."""

from random import Random

import numpy as np
from boards import on_model, probes
from hosts import Host

from ledverif.models.chips import find_chip
from ledverif.models.trace import Trace
from ledverif.models.units import MS, NS, US


def random_host(chip, rng, steps=12):
    """Traffic at random instants, so that some of it lands on a tick of the oscillator or ends a period."""
    host = Host(chip)
    if chip == "ap4202":
        host.points["PWMSET"] = [(US, rng.randrange(2))]
    if chip.startswith("an30259"):
        host.i2c(0x83, 10, 20, 30).i2c(0x89, *[0x84, 0x01, 0x00, 0x00] * 3)
    for _ in range(steps):
        if chip == "ap4202":
            levels = [rng.choice([0, 255, rng.randrange(256), rng.randrange(256)]) for _ in range(9)]
            host.sci(levels if rng.random() < 0.8 else [0] * 9, write=rng.random() < 0.8)
        elif chip == "tb62718af":
            host.frame([rng.randrange(256) for _ in range(16)]).wait(rng.randrange(US))
            continue
        elif chip == "sm8135b":
            host.pulses(rng.randrange(5)) if rng.random() < 0.7 else host.set(2 * MS, EN=0)
        elif rng.random() < 0.6:
            host.i2c(0x01, rng.choice([0x70, rng.randrange(8) << 4]) | rng.randrange(8))
        else:
            host.i2c(0x09 + 4 * rng.randrange(3), rng.randrange(256))
        host.wait(rng.randrange(rng.choice([100 * US] * 4 + [3 * MS] * 4 + [100 * MS])))
    return host.pwm_clock(100 * NS) if chip == "tb62718af" else host.wait(3 * MS)


def random_board(chip, seed):
    """A sound board with a random host, oscillator and analyser: its channels, their end, and the rate."""
    rng = Random(seed)
    host = random_host(chip, rng)
    reach = find_chip(chip).clock_tolerance
    scale, drift = 1 + (reach - 0.002) * rng.uniform(-1, 1), rng.choice([0, rng.uniform(-0.002, 0.002)])
    scale, drift = (scale, drift) if reach else (1, 0)
    board = on_model(host, scale, rng.random(), rng.randrange(5 * MS), drift, rng.randrange(20 * NS))
    # The TB62718AF's PWMCLK runs at 10 MHz, and a step must span more than two samples.
    rate = rng.choice([24, 24, 50, 100] + [12, 16] * (chip != "tb62718af")) * 1_000_000
    return probes(host, board, rate), host.time, rate


FAULTS = ("duty", "width", "missing", "extra")
STEPS = {"an30259a": 520 * NS, "an30259c": 520 * NS, "ap4202": 1590 * NS, "tb62718af": 100 * NS}


def with_fault(chip, channels, end, fault, rng):
    """One light has each pulse a step off, or one pulse so, or one missing, or one too many.

    Gives the channels and the time of the fault, or None if no light has a pulse to spoil.
    """
    step = STEPS.get(chip, 5 * US)
    lights = [name for name in find_chip(chip).channels if len(channels[name]) > 2]
    if not lights:
        return None
    name = rng.choice(lights)
    times = channels[name].times
    gaps = np.diff(times, append=end)
    falls = [index for index in range(1, len(times), 2) if min(gaps[index - 1 : index + 1]) > 4 * step]
    if not falls:
        return None
    fall, times = rng.choice(falls), times.copy()
    if fault in ("duty", "width"):
        falls = falls if fault == "duty" else [fall]
        time = times[falls[0]]
        times[falls] += rng.choice([step, -step])
    elif fault == "missing":
        time, times = times[fall - 1], np.delete(times, [fall - 1, fall])
    else:
        time = times[fall] + gaps[fall] // 2
        times = np.insert(times, fall + 1, [time, time + step])
    return channels | {name: Trace.of(0, times, 1 - np.arange(len(times)) % 2)}, int(time)
