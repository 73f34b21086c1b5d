"""How the readers' time and memory grow with the size of a file."""

import argparse
import resource
import sys
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial
from importlib.util import find_spec
from multiprocessing import get_context
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from ledverif.flows.commands.bench.captures import (
    sampled,
    write_annotations,
    write_decoded_protocols,
    write_fst,
    write_ftrace,
    write_i2c_export,
    write_i2c_table,
    write_ila_csv,
    write_ila_vcd,
    write_saleae_csv,
    write_sigrok_csv,
    write_sigrok_session,
    write_vcd,
)
from ledverif.flows.playback import run_on_model
from ledverif.flows.readers import read_recording
from ledverif.flows.readers.hints import Hints
from ledverif.flows.reports.reporter import Request
from ledverif.flows.stimulus import add_input_arguments, load, speaks_i2c
from ledverif.models.chips import CORES, find_chip
from ledverif.models.i2c.transfer import Message, Transfer
from ledverif.models.i2c.waveform import I2cWaveform
from ledverif.models.trace import Trace
from ledverif.models.units import US
from ledverif.tb.cost import peak_memory_mb

_BURST = Transfer((Message(0x30, False, bytes([0x83, *range(0x41, 0x53)])),))
_BURST_PERIOD = 460 * US
_RATE = 2_000_000
_HINTS = Hints(sample_rate=_RATE, address_bits=8)


def benchmark_readers(sizes: Sequence[int] = (1_000_000, 10_000_000)) -> dict[str, Any]:
    """For each format, the cost of reading a busy I²C bus with that many edges, and of one whole replay.

    Growth is the cost of an edge in the largest file over that in the smallest, so 1 is proportional.
    """
    costs: dict[str, list[dict[str, float]]] = {}
    with TemporaryDirectory(prefix="ledverif-") as folder:
        path = Path(folder) / "capture"
        for size in sizes:
            for name, write in _writers(size).items():
                write(path)
                tasks = {name: _read} | ({"whole_replay_of_sr": _replay} if name == "sr" else {})
                for title, task in tasks.items():
                    with ProcessPoolExecutor(1, get_context("spawn")) as fresh:
                        costs.setdefault(title, []).append(fresh.submit(_cost, task, path).result())
    return {
        name: {f"{size}_edges": cost for size, cost in zip(sizes, each, strict=True)}
        | {
            f"{what}_growth": each[-1][key] / each[0][key] * sizes[0] / sizes[-1]
            for what, key in (("time", "cpu_s"), ("memory", "added_mb"))
        }
        for name, each in costs.items()
    }


def _writers(size: int) -> dict[str, Callable[[Path], object]]:
    wave = I2cWaveform(time=2 * US)
    wave.transfer(_BURST)
    one = {name: sampled(trace, _RATE) for name, trace in wave.take().items()}
    count = size // sum(map(len, one.values()))
    starts, end = np.arange(count) * _BURST_PERIOD, count * _BURST_PERIOD
    bus = {
        name: Trace(1, np.add.outer(starts, trace.times).ravel(), np.tile(trace.values, count))
        for name, trace in one.items()
    }
    transfers = [replace(_BURST, time=start) for start in starts.tolist()]
    writers: dict[str, Callable[[Path], object]] = {
        "script": lambda path: path.write_text(f"{_BURST}\n" * count),
        "shell_script": lambda path: path.write_text(
            "BUS=1\n" + f"i2ctransfer -y $BUS {_BURST} || exit\n" * count
        ),
        "saleae_csv": partial(write_saleae_csv, channels=bus, end=end),
        "sigrok_csv": partial(write_sigrok_csv, channels=bus, end=end, rate=_RATE),
        "sr": partial(write_sigrok_session, channels=bus, end=end, rate=_RATE),
        "vcd": partial(write_vcd, channels=bus, end=end),
        "i2c_table": partial(write_i2c_table, transfers=transfers),
        "i2c_export": partial(write_i2c_export, transfers=transfers, logic=2),
        "decoded_protocols": partial(write_decoded_protocols, transfers=transfers),
        "annotations": partial(write_annotations, transfers=transfers, rate=_RATE),
        "ila_csv": partial(write_ila_csv, channels=bus, end=end, rate=_RATE),
        "ila_vcd": partial(write_ila_vcd, channels=bus, end=end, rate=_RATE),
        "ftrace": partial(write_ftrace, transfers=transfers),
    }
    if find_spec("pywellen"):
        writers["fst"] = partial(write_fst, channels=one, end=_BURST_PERIOD, repeats=count)
    return writers


def _read(path: Path) -> None:
    read_recording(path, hints=_HINTS)


def _replay(path: Path) -> None:
    """On the model of the first chip that speaks I²C."""
    parser = argparse.ArgumentParser()
    add_input_arguments(parser)
    chip = next(name for name in CORES if speaks_i2c(find_chip(name)))
    stimulus = load(parser.parse_args([str(path), "--chip", chip]))[0]
    run_on_model(stimulus, Request(path.parent), lambda time: None)


def _cost(task: Callable[[Path], None], path: Path) -> dict[str, float]:
    """In a fresh process. Memory is the peak, less that after imports. The child that reads FST counts."""

    def cpu() -> float:
        return sum(
            sum(resource.getrusage(who)[:2]) for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN)
        )

    started, resting_mb = cpu(), peak_memory_mb()
    task(path)
    child_mb = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 2 ** (
        20 if sys.platform == "darwin" else 10
    )
    return {"cpu_s": cpu() - started, "added_mb": max(peak_memory_mb(), child_mb) - resting_mb}
