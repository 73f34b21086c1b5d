"""Building and running a player: `player.cpp` on Verilator, `ledverif_player.v` on Icarus.

A score is big-endian 64-bit numbers: the end; the first `host_i`; a count of clocks, and each one's bit, rate
and start; a count of edges, and each one's time and `lsb << 40 | width << 32 | value`.
The log is a `_RECORD` for each change of a word of `sense_o`, with heartbeats between.
"""

from __future__ import annotations

import hashlib
import os
import select
import subprocess
import tempfile
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ledverif.flows.conformance.harness import TOP, Harness
from ledverif.flows.conformance.sources import Sources
from ledverif.flows.toolchain.build import NATIVE, compile_icarus, compile_verilator
from ledverif.flows.toolchain.cache import cached
from ledverif.flows.toolchain.design import Design
from ledverif.flows.toolchain.tools import Command, icarus
from ledverif.models.clock import Clock
from ledverif.models.errors import InputError
from ledverif.models.trace import Trace
from ledverif.models.units import format_time

Progress = Callable[[int], object]
_HERE = Path(__file__).parent
_RECORD = np.dtype([("time", "<i8"), ("word", "<i4"), ("value", "<u4")])
_MOST_RECORDS = 60_000_000
_START_STATES = {"zeros": 0, "ones": 1, "random": 2}


class SimulationError(InputError):
    """The core hung, crashed, or ended the simulation."""


@dataclass(frozen=True)
class Score:
    """All that is played to `host_i`, from `start`, which is before power-on reset ends, until `end`."""

    start: int
    end: int
    lanes: Mapping[tuple[int, int], Trace]
    """By their lowest bit and their width."""
    clocks: Mapping[int, Clock]

    def to_bytes(self) -> bytes:
        lanes = {key: trace.between(self.start, self.end) for key, trace in self.lanes.items()}
        head = [self.end - self.start, sum(int(trace.initial) << lsb for (lsb, _), trace in lanes.items())]
        head.append(len(self.clocks))
        for lsb, clock in self.clocks.items():
            head += [lsb, clock.hz, clock.time_of(max(clock.first_after(self.start), 0)) - self.start]
        times = np.concatenate([trace.times for trace in lanes.values()]) - self.start
        changes = np.concatenate(
            [lsb << 40 | width << 32 | trace.values.astype(np.int64) for (lsb, width), trace in lanes.items()]
        )
        edges = np.stack((times, changes), axis=1)[np.argsort(times, kind="stable")]
        return np.concatenate(([*head, len(edges)], edges.ravel())).astype(">i8").tobytes()


@dataclass(frozen=True)
class Conditions:
    """How a simulation is run."""

    seed: int = 1
    """For the clocks' phases, and Verilator's random start state."""
    start_state: str = "random"
    """What Verilator puts in place of X: also `zeros` or `ones`."""
    timeout: float = 60
    """How many seconds chip time may stand still."""
    environment: Mapping[str, str] | None = None


@dataclass(frozen=True)
class Player:
    command: Command
    words: int
    folder: Path | None

    def play(self, score: Score, conditions: Conditions, progress: Progress) -> list[Trace]:
        """Each word of `sense_o`. Raises `SimulationError`."""
        with tempfile.NamedTemporaryFile() as score_file, tempfile.TemporaryFile() as said:
            score_file.write(score.to_bytes())
            score_file.flush()
            reading, writing = os.pipe()
            plusargs = [f"+score={score_file.name}", f"+log=/dev/fd/{writing}"]
            plusargs += [f"+verilator+rand+reset+{_START_STATES[conditions.start_state]}"]
            # As on Icarus, a failed assertion in the core is only a message.
            plusargs += [f"+verilator+error+limit+{2**31 - 1}"]
            plusargs += [f"+verilator+seed+{conditions.seed % (2**31 - 1) + 1}"]
            with os.fdopen(reading, "rb", buffering=0) as pipe:
                with os.fdopen(writing, "wb"):
                    process = subprocess.Popen(
                        [*self.command, *plusargs],
                        cwd=self.folder,
                        env={**os.environ, **(conditions.environment or {})},
                        stdin=subprocess.DEVNULL,
                        stdout=said,
                        stderr=said,
                        pass_fds=[writing],
                    )
                try:
                    log, trouble = _follow(
                        pipe.fileno(), conditions.timeout, lambda t: progress(t + score.start)
                    )
                finally:
                    process.kill()
                    process.wait()
            reached = int(log["time"][-1]) + score.start if len(log) else score.start
            if trouble or reached < score.end:
                said.seek(max(said.seek(0, os.SEEK_END) - 1000, 0))
                words = said.read().decode(errors="replace").splitlines()[-8:]
                cause = trouble or "the core ended the simulation, as $finish does, or crashed it"
                when = f"after {format_time(reached)}" if reached > 0 else "at the start"
                raise SimulationError("\n  ".join([f"{when}, {cause}", *words]))
        own = (log[log["word"] == word] for word in range(self.words))
        return [Trace.of(0, rows["time"] + score.start, rows["value"]) for rows in own]


def _follow(pipe: int, timeout: float, progress: Progress) -> tuple[np.ndarray, str | None]:
    """The log, and what cut it short."""
    log, trouble, size = bytearray(), None, _RECORD.itemsize
    while not trouble:
        if not select.select([pipe], [], [], timeout)[0]:
            trouble = f"the core hung: chip time stood still for {timeout:g} s"
        elif not (more := os.read(pipe, 1 << 20)):
            break
        elif len(log) > _MOST_RECORDS * size:
            trouble = f"the core's outputs had changed {_MOST_RECORDS:,} times, which is too many to judge"
        else:
            log += more
            whole = len(log) // size * size
            progress(int.from_bytes(log[whole - size : whole - 8], "little"))
    return np.frombuffer(log, _RECORD, len(log) // size), trouble


def build_player(harness: Harness, sources: Sources, simulator: str, compiler_flags: Sequence[str]) -> Player:
    text = harness.verilog(simulator)
    folder = cached("harness", [text], lambda folder: (folder / "harness.v").write_text(text))
    files = (*sources.files, folder / "harness.v")
    # The build cache knows only the files that are compiled, so what they include goes in by its digest.
    digest = hashlib.sha256(b"\0".join(header.read_bytes() for header in sources.headers)).hexdigest()
    defines = (f"LEDVERIF_HEADERS_{digest[:16]}",)
    if simulator == "icarus":
        design = Design(
            "ledverif_player",
            (*files, _HERE / "ledverif_player.v"),
            {"WORDS": harness.words},
            defines=defines,
            include_folders=sources.include_folders,
        )
        return Player([*icarus().vvp, "-n", compile_icarus(design), "-none"], harness.words, sources.folder)
    design = Design(
        TOP,
        files,
        defines=defines,
        verilator_flags=("--x-assign", "unique", "-Wno-ENUMVALUE", "--timing"),
        compiler_flags=tuple(compiler_flags),
        include_folders=sources.include_folders,
    )
    program = compile_verilator(design, [_HERE / "player.cpp", NATIVE / "engine.h"])
    return Player([program], harness.words, sources.folder)
