"""Running the suite on every mutant, until a test catches it or a proof shows that none can.

A test's pin log is replayed on the mutant first. If the outputs are those in the log, the test would pass.
If not, the test itself runs, and only its scoreboard's mismatch is a catch.
"""

from __future__ import annotations

import threading
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

from ledverif.flows.signoff.mutation.equivalence import Verdict, compare
from ledverif.flows.signoff.mutation.history import History
from ledverif.flows.signoff.mutation.netlist import Mutant, Netlist
from ledverif.flows.signoff.mutation.trials import Servers
from ledverif.flows.signoff.runs import Run, reference_runs
from ledverif.flows.signoff.signoff import Signoff
from ledverif.flows.signoff.store import digest
from ledverif.flows.toolchain.build import Program, build
from ledverif.flows.toolchain.design import design_for
from ledverif.flows.toolchain.tools import package_folder
from ledverif.scoreboards.metric import Item, Metric, State
from ledverif.tb.case import Case

TARGET = 0.99
_FIRST_LOOK = 3_000_000
"""Cycles to spend on a mutant in the build that holds them all, which is slower than the later ones."""
_CHEAP = 3_000_000
"""A test of up to this many cycles takes less time than a proof."""
_CROWD = 60
"""With more mutants than this left, a first look pays."""
_UNMUTATED = Mutant(0, "top none none 1/1", "", 0, "inv", None, "", "", 0)
_FORK_CYCLES = 30_000  # a trial's fixed cost


def cost(run: Run) -> int:
    """Of a replay, in clock cycles."""
    return run.cycles + run.case.chips * _FORK_CYCLES


@dataclass
class MutantRecord:
    """A mutant, and what is known of it."""

    mutant: Mutant
    key: str
    results: dict[str, str]
    """For each test tried, by `Campaign.identity`: its mismatch, or "" if it passes."""
    catch: str = ""
    verdicts: dict[Netlist, Verdict] = field(default_factory=dict)
    troubles: dict[str, str] = field(default_factory=dict)
    """Tests that ended in some other way. These are no catches, and are not remembered."""

    @property
    def verdict(self) -> Verdict | None:
        """Equivalent only if it is so under every set of parameters."""
        return min(self.verdicts.values(), key=lambda each: each is Verdict.EQUIVALENT, default=None)

    @property
    def alive(self) -> bool:
        return not self.catch and self.verdict is not Verdict.EQUIVALENT


class Builds:
    """Harnesses around one netlist with some mutants in it, each compiled when first needed."""

    def __init__(self, signoff: Signoff, netlist: Netlist, mutants: Sequence[Mutant]) -> None:
        self.mutants = mutants
        self.sound: set[str] = set()
        """Cases that have been seen to pass here with no mutant selected."""
        self._signoff, self._netlist = signoff, netlist
        self._programs: dict[str, Program] = {}
        self._lock = threading.Lock()

    def for_test(self, case: Case) -> Program:
        chip = self._signoff.chip
        key = repr(sorted(design_for(chip, case).parameters.items()))
        with self._lock:
            if key not in self._programs:
                others = [path for path in self._signoff.rtl if path.stem != chip.core]
                design = design_for(chip, case, (*others, self._netlist.verilog(self.mutants)))
                self._programs[key] = build(replace(design, compiler_flags=("-O1",)), "verilator")
            return self._programs[key]

    def for_replay(self, case: Case) -> Program:
        return self.for_test(replace(case, chips=1, parameters=self._netlist.parameters))


class Campaign:
    def __init__(self, signoff: Signoff, runs: Sequence[Run]) -> None:
        self.signoff = signoff
        self.faults: dict[str, None] = {}
        self.runs: dict[Netlist, list[Run]] = {}
        netlists: dict[str, Netlist] = {}

        def netlist_for(changes: Mapping[str, int]) -> Netlist:
            parameters = {name: changes.get(name, value) for name, value in signoff.chip.parameters.items()}
            if repr(parameters) not in netlists:
                netlists[repr(parameters)] = Netlist(signoff.chip.core, signoff.rtl, parameters)
                self.runs[netlists[repr(parameters)]] = []
            return netlists[repr(parameters)]

        default = netlist_for({})
        for run in runs:
            self.runs[netlist_for(run.case.parameters)].append(run)
        self.runs = dict(sorted(self.runs.items(), key=lambda entry: -len(entry[1])))

        mutants = default.draw(signoff.settings.mutants, signoff.settings.seed)
        checks = [package_folder("ledverif.scoreboards") / name for name in ("checker.py", "compare.py")]
        common = digest(default.folder.name, signoff.settings.seed, *checks, *_harness(signoff))
        self.records = []
        for mutant in [_UNMUTATED, *mutants]:
            key = digest(common, mutant.fault)
            self.records.append(MutantRecord(mutant, key, signoff.store.get(key) or {}))
        self._history: History = signoff.store.get("history") or History()
        self._builds: dict[Netlist, Builds] = {}

    @staticmethod
    def identity(run: Run) -> str:
        """A test that puts the same edges on the same build is the same test, whatever its source."""
        return f"{run.case.name} {sorted(run.case.parameters.items())} {run.digest}"

    def run(self) -> None:
        """Cheap tests first. Proofs come before the dear ones, which cannot catch an equivalent mutant."""
        for record in self.records:
            for runs in self.runs.values():
                for run in runs:
                    self._recall(record, run)
        cheap = {
            netlist: [run for run in runs if run.case.chips == 1 and cost(run) <= _CHEAP]
            for netlist, runs in self.runs.items()
        }
        if sum(record.alive for record in self.records) > _CROWD:
            self._run_stage("first look", *next(iter(cheap.items())), _FIRST_LOOK)
        for netlist, runs in cheap.items():
            self._run_stage("short tests", netlist, runs)
        alive = [each for each in self.records[1:] if each.alive]
        self.signoff.map("mutants, equivalence", partial(self._prove, [each.mutant for each in alive]), alive)
        for netlist, runs in self.runs.items():
            self._run_stage("several chips", netlist, [run for run in runs if not run.case.long])
        # The unmutated build meets a long test only where a mutant's replay differs: see `_try`.
        for netlist, runs in self.runs.items():
            self._run_stage("long tests", netlist, runs, unmutated=False)

    def _recall(self, record: MutantRecord, run: Run) -> None:
        if not record.catch and (mismatch := record.results.get(self.identity(run))):
            record.catch = f"Caught by {run.case.name}: {mismatch}"

    def _run_stage(
        self,
        title: str,
        netlist: Netlist,
        runs: Sequence[Run],
        budget: float = float("inf"),
        *,
        unmutated: bool = True,
    ) -> None:
        def untried(record: MutantRecord) -> list[Run]:
            fresh = [run for run in runs if self.identity(run) not in record.results]
            return [run for run in fresh if run.case.name not in record.troubles]

        present = [each for each in self.records if each.mutant is _UNMUTATED or netlist.has(each.mutant)]
        present = [each for each in present if each.verdicts.get(netlist) is not Verdict.EQUIVALENT]
        mutants = [each.mutant for each in present[1:] if each.alive]
        if not mutants:
            return
        builds = self._builds.get(netlist)
        if not builds or len(builds.mutants) > max(_CROWD, 2 * len(mutants)):
            builds = Builds(self.signoff, netlist, mutants)

        def try_tests(record: MutantRecord) -> None:
            self._builds[netlist] = builds
            left = budget
            try:
                for run in sorted(
                    untried(record),
                    key=lambda run: -self._history.promise(record.mutant, run.case.name, cost(run)),
                ):
                    if cost(run) <= left and not record.catch:
                        left -= cost(run)
                        self._try(record, run, builds, servers)
            finally:
                self.signoff.store.put(record.key, record.results)

        wanted = present if unmutated else present[1:]
        if records := [each for each in wanted if each.alive and untried(each)]:
            with Servers(self.signoff) as servers:
                self.signoff.map(f"mutants, {title}", try_tests, records)
            self.signoff.store.put("history", self._history)

    def _try(self, record: MutantRecord, run: Run, builds: Builds, servers: Servers) -> None:
        number, case = record.mutant.number, run.case
        mismatch = ""
        if not servers.of(builds.for_replay(case)).replays_alike(
            number, case, self.signoff.store.path(run.digest)
        ):
            server = servers.of(builds.for_test(case))
            if case.name not in builds.sound:
                if error := server.run(0, case).error:
                    self.faults[f"{case.name} fails on the build with no mutant selected:\n{error}"] = None
                    return
                builds.sound.add(case.name)
            outcome = server.run(number, case)
            if outcome.error and not outcome.mismatch:
                record.troubles[case.name] = outcome.error.splitlines()[-1]
                return
            mismatch = " ".join(" ".join((outcome.error or "").splitlines()[:2]).split()[1:])
        record.results[self.identity(run)] = mismatch
        self._recall(record, run)
        if number:
            self._history.note(record.mutant, case.name, bool(mismatch))

    def _prove(self, batch: Sequence[Mutant], record: MutantRecord) -> None:
        for netlist in (each for each in self.runs if each.has(record.mutant)):
            record.verdicts[netlist] = compare(self.signoff, netlist, record.mutant, batch)


def _harness(signoff: Signoff) -> list[Path]:
    return sorted(signoff.folder.glob("*.v"))


def mutation_score(signoff: Signoff) -> list[Metric]:
    runs = reference_runs(signoff)
    campaign = Campaign(signoff, [run for run in runs if not run.error and run.simulator == "verilator"])
    campaign.run()
    items = []
    for record in sorted(campaign.records[1:], key=lambda each: (each.mutant.file, each.mutant.line)):
        mutant = record.mutant
        name = mutant.title(signoff.source_line(mutant.file, mutant.line))
        state = State.MET if record.catch else State.HOLE if record.alive else State.EXCUSED
        notes = [mutant.fault, record.catch or (record.verdict.value if record.verdict else "")]
        if state is State.HOLE:
            notes += [f"{case} ended without a mismatch: {why}" for case, why in record.troubles.items()][:3]
        items.append(Item(mutant.file, name, state, "\n".join(notes)))
    faults = [run.failure for run in runs if run.error] + list(campaign.faults)
    return [Metric("mutation", items, TARGET, faults)]
