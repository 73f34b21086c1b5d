"""Playing `ledverif conform`'s sequences to a mutant, and judging its pins. Each step's result is kept."""

from __future__ import annotations

import hashlib
import pickle
import threading
import traceback
import zlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

import numpy as np

from ledverif.flows.conformance.core import Core, Simulated, load_core
from ledverif.flows.conformance.player import Conditions, SimulationError
from ledverif.flows.conformance.readout import Lapse
from ledverif.flows.conformance.sources import Sources
from ledverif.flows.conformance.verdicts import LEVELS, choose_sequences, hidden_x, judge_observation
from ledverif.flows.signoff.mutation.netlist import MUTANT_VARIABLE, Mutant, Netlist
from ledverif.flows.signoff.signoff import Signoff
from ledverif.flows.signoff.store import digest
from ledverif.flows.toolchain.tools import package_folder
from ledverif.models.chips import CORES
from ledverif.models.trace import Trace
from ledverif.models.units import S
from ledverif.models.window import Window
from ledverif.scoreboards.datasheet.requirement import Verdict

Verdicts = Mapping[str, tuple[Verdict, str]]
"""For each requirement, its verdict and what was measured."""

_MOST_BYTES_KEPT = 4_000_000
"""Of one run's pins. A larger run is simulated again when the judge changes."""


class NoVerdictError(Exception):
    """The simulation or the judge crashed, or ran out of time."""


@dataclass(frozen=True)
class Hearing:
    """One sequence, or the probe for X that `conform` adds to it."""

    sequence: str
    host: Window = field(compare=False)
    cycles: int = field(compare=False)
    probes_x: bool = False

    @property
    def name(self) -> str:
        return f"{self.sequence}'s probe for X" if self.probes_x else self.sequence

    @cached_property
    def identity(self) -> str:
        return digest(self.host.end, _traces_digest(self.host.pins), self.host.clocks, self.probes_x)


class Build:
    """A core with these mutants in it, or with None the RTL itself. It is compiled when first needed."""

    def __init__(self, signoff: Signoff, netlist: Netlist, mutants: Sequence[Mutant] | None) -> None:
        self.mutants = mutants
        self._signoff, self._netlist = signoff, netlist
        self._core: Core | None = None
        self._lock = threading.Lock()

    @property
    def core(self) -> Core:
        chip = self._signoff.chip
        with self._lock:
            if not self._core and self.mutants is None:
                self._core = load_core(chip, Sources(chip.core, self._signoff.rtl))
            if not self._core:
                sources = Sources(chip.core, (self._netlist.verilog(self.mutants or []),))
                self._core = load_core(chip, sources, compiler_flags=("-O1",))
            return self._core


class Court:
    """Pins are kept until the core or the sequence changes, and verdicts until the judge does too."""

    def __init__(self, signoff: Signoff, netlist: Netlist) -> None:
        self._signoff = signoff
        player = sorted(package_folder("ledverif.flows.conformance").glob("*.*"))
        self._player = digest(Path(__file__), *player, netlist.folder.name, signoff.settings.seed)
        self._judge = digest(Path(__file__), *_judge_files(signoff.chip.core))
        self._rtl = Build(signoff, netlist, None)

    @cached_property
    def hearings(self) -> list[Hearing]:
        chip, found = self._signoff.chip, []
        own_hz = chip.clock_hz(chip.parameters) if chip.clock_hz else 0
        for sequence in choose_sequences(chip):
            host = sequence.make()
            hz = own_hz + sum(clock.hz for clock in host.clocks.values())
            cycles = host.end * hz // S + sum(map(len, host.pins.values()))
            found += [Hearing(sequence.name, host, cycles, probes_x) for probes_x in (False, True)]
        return found

    def pins(self, hearing: Hearing, build: Build | None = None, mutant: Mutant | None = None) -> str:
        """A digest of what the core did. The default is the RTL itself. Raises `NoVerdictError`."""
        build = build or self._rtl
        subject = mutant.fault if mutant else [each.fault for each in build.mutants or []]
        key = digest(self._player, hearing.identity, subject)
        if not (seen := self._signoff.store.get(key)):
            seen = self._keep(self._play(hearing, build, mutant))
            self._signoff.store.put(key, seen)
        return str(seen)

    def verdicts(
        self, hearing: Hearing, build: Build | None = None, mutant: Mutant | None = None
    ) -> Verdicts:
        """Pins that were judged before, on whichever core, are not judged again."""
        store, seen = self._signoff.store, self.pins(hearing, build, mutant)
        key = digest(self._judge, seen)
        if (verdicts := store.get(key)) is None:
            kept = store.get(seen)
            played = pickle.loads(zlib.decompress(kept)) if kept else None
            verdicts = self._judged(played or self._play(hearing, build or self._rtl, mutant))
            store.put(key, verdicts)
        return dict(verdicts)

    def _play(self, hearing: Hearing, build: Build, mutant: Mutant | None) -> Simulated | list[Lapse]:
        core, settings = build.core, self._signoff.settings
        choice = {MUTANT_VARIABLE: str(mutant.number if mutant else 0)}
        conditions = Conditions(settings.seed, timeout=settings.timeout, environment=choice)
        try:
            if hearing.probes_x:
                return list(hidden_x(core, hearing.host, conditions))
            return core.simulate(hearing.host, conditions)
        except SimulationError as error:
            raise NoVerdictError(str(error)) from None

    def _keep(self, played: Simulated | list[Lapse]) -> str:
        if isinstance(played, list):
            seen, edges = digest(played), 0
        else:
            observation = played.observation
            traces = map(_traces_digest, (observation.pins, observation.currents))
            rest = observation.part, observation.end, observation.clocks, observation.parts
            seen, edges = digest(*traces, *rest, played.lapses), sum(map(len, observation.pins.values()))
        if 16 * edges < _MOST_BYTES_KEPT and not self._signoff.store.path(seen).exists():
            self._signoff.store.put(seen, zlib.compress(pickle.dumps(played), 1))
        return seen

    def _judged(self, played: Simulated | list[Lapse]) -> Verdicts:
        verdicts = {}
        if isinstance(played, Simulated):
            try:
                findings = judge_observation(self._signoff.chip, played.observation).findings
            except Exception:
                raise NoVerdictError(f"the judge crashed:\n{traceback.format_exc(limit=-2)}") from None
            verdicts = {name: (finding.verdict, finding.measured) for name, finding in findings.items()}
        lapses = played.lapses if isinstance(played, Simulated) else played
        return verdicts | {LEVELS.id: (Verdict.FAIL, min(lapses).detail) if lapses else (Verdict.PASS, "")}


def _traces_digest(traces: Mapping[str, Trace]) -> str:
    total = hashlib.sha1(usedforsecurity=False)
    for name, trace in sorted(traces.items()):
        total.update(f"{name},{float(trace.initial)},{len(trace)};".encode())
        total.update(np.ascontiguousarray(trace.times, np.int64).data)
        total.update(np.ascontiguousarray(trace.values, np.float64).data)
    return total.hexdigest()


def _judge_files(core: str) -> list[Path]:
    """All that a judge may import: no model, and no other core's judge."""
    cores = set(CORES.values())
    files = []
    for package, foreign in (("scoreboards", cores - {core}), ("models", cores)):
        root = package_folder(f"ledverif.{package}")
        files += [path for path in root.rglob("*.py") if not foreign & set(path.relative_to(root).parts)]
    return sorted(files)
