"""Making captures out of simulations, to try the judges on. Each function gives a new `Observation`.

capture = resampled(scaled(as_captured(simulated("sm8135b", "dimming")), 1.2), 24e6)
assert verdicts(capture)["dim.first"] == "pass"
"""

from dataclasses import replace
from functools import cache

import numpy as np

from ledverif.flows.conformance.core import load_core
from ledverif.flows.conformance.export import every_edge
from ledverif.flows.conformance.verdicts import choose_sequences, judge_observation, judge_of
from ledverif.models.chips import find_chip
from ledverif.models.trace import Trace
from ledverif.models.units import S
from ledverif.tb.sequence import sequences_of


@cache
def simulated(part, sequence=None):
    """Our core's pins in a sequence: by default, the one for real parts."""
    chip = find_chip(part)
    name = sequence or next(each.name for each in sequences_of(chip.core) if each.for_real_parts)
    return load_core(chip).observe(choose_sequences(chip, name)[0])


def findings(observation):
    return judge_observation(find_chip(observation.part), observation).findings


def verdicts(observation):
    """Each requirement's id, with `pass`, `fail`, `differs` or `unseen`."""
    return {name: str(finding.verdict) for name, finding in findings(observation).items()}


def failures(observation):
    """The ids that fail, with what was measured."""
    return {
        name: found.measured for name, found in findings(observation).items() if str(found.verdict) == "fail"
    }


def as_captured(observation, pins=None):
    """Only these pins, by default the judge's probes, with every edge of their clocks."""
    names = judge_of(find_chip(observation.part)).probes if pins is None else pins
    traces = {name: observation.pins[name] for name in names}
    for name, clock in observation.clocks.items():
        if name in traces:
            traces[name] = every_edge(clock, observation.end)
    return replace(observation, pins=traces, currents={}, clocks={}, captured=True)


def retimed(observation, move, pins=None):
    """`move` takes a pin's times and gives new ones. Edges keep their order. By default, all pins move."""

    def moved(trace):
        times = np.maximum.accumulate(np.rint(move(trace.times)).astype(np.int64))
        return Trace.of(trace.initial, times, trace.values).between(1, end)

    end = observation.end if pins else round(float(move(np.array([observation.end]))[0]))
    traces = {
        name: moved(trace) if not pins or name in pins else trace for name, trace in observation.pins.items()
    }
    return replace(observation, pins=traces, end=end)


def scaled(observation, factor):
    """Everything takes `factor` times as long, as with a slow oscillator. The host slows with it."""
    return retimed(observation, lambda times: times * factor)


def drifting(observation, first, last):
    """As `scaled`, with a factor that goes evenly from `first` to `last`."""
    return retimed(
        observation, lambda times: times * (first + (last - first) / 2 * (times / observation.end))
    )


def delayed(observation, pins, delay):
    return retimed(observation, lambda times: times + delay, pins)


def jittered(observation, pins, most, seed=1):
    """Each edge of these pins comes from 0 to `most` late."""
    random = np.random.default_rng(seed)
    return retimed(observation, lambda times: times + random.integers(0, most + 1, len(times)), pins)


def resampled(observation, hz):
    """As an analyser sees it: each edge at the next sample, and a pulse between two samples not at all."""
    period = S / hz
    sampled = retimed(observation, lambda times: np.ceil(times / period) * period)
    return replace(sampled, resolution=int(np.ceil(period)))


def cut(observation, start, end=None):
    """A capture that begins at `start`, which becomes its time 0."""
    end = observation.end if end is None else end
    pins = {name: trace.between(start + 1, end).shifted(-start) for name, trace in observation.pins.items()}
    whole = observation.from_power_on and start == 0
    return replace(observation, pins=pins, end=end - start, from_power_on=whole)


def forced(observation, pin, level, start=0, end=None):
    """One pin is stuck for a while."""
    stuck = Trace.of(0, [start, observation.end if end is None else end], [1, 0]).between(1, observation.end)
    trace = Trace.combine(lambda held, own: np.where(held, level, own), stuck, observation.pins[pin])
    return replace(observation, pins={**observation.pins, pin: trace})


def write_csv(observation, path, active_low=()):
    """As an analyser exports it, with a row a change."""
    pins = observation.pins
    times = np.unique(np.concatenate([[0, observation.end], *(trace.times for trace in pins.values())]))
    columns = [times, *(trace.at(times) ^ (name in active_low) for name, trace in pins.items())]
    np.savetxt(path, np.stack(columns, axis=1), "%d", ",", header=f"Time [ps],{','.join(pins)}", comments="")
    return path
