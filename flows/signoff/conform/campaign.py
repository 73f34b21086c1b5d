"""Of some mutants that are not proved equivalent, how many `ledverif conform` gives a worse verdict."""

from __future__ import annotations

import random
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import partial

from ledverif.flows.signoff.conform.hearings import Build, Court, Hearing, NoVerdictError, Verdicts
from ledverif.flows.signoff.mutation import equivalence
from ledverif.flows.signoff.mutation.history import History
from ledverif.flows.signoff.mutation.netlist import Mutant, Netlist
from ledverif.flows.signoff.signoff import Signoff
from ledverif.flows.signoff.store import digest
from ledverif.scoreboards.datasheet.requirement import Verdict
from ledverif.scoreboards.metric import Item, Metric, State

TARGET = 0.9
_CHEAP = 4_000_000
"""A sequence of up to this many cycles takes less time than a proof."""
_JUDGING_CYCLES = 200_000  # a hearing's fixed cost


@dataclass
class Record:
    """A mutant, and what is known of it."""

    mutant: Mutant
    catch: str = ""
    proof: equivalence.Verdict | None = None
    unlike: dict[Hearing, Verdicts] = field(default_factory=dict)
    """Where its pins are not the core's."""
    troubles: dict[Hearing, str] = field(default_factory=dict)

    @property
    def is_equivalent(self) -> bool:
        return self.proof is equivalence.Verdict.EQUIVALENT

    @property
    def alive(self) -> bool:
        return not self.catch and not self.is_equivalent


def overall(runs: Iterable[Verdicts]) -> dict[str, Verdict]:
    worst: dict[str, Verdict] = {}
    for verdicts in runs:
        worst |= {name: max(verdict, worst.get(name, verdict)) for name, (verdict, _) in verdicts.items()}
    return worst


def is_worse(mutants: Verdict, cores: Verdict) -> bool:
    return Verdict.UNSEEN < cores < mutants


class Campaign:
    def __init__(self, signoff: Signoff) -> None:
        self.signoff = signoff
        self.records: list[Record] = []
        self.faults: dict[str, None] = {}
        self._netlist = Netlist(signoff.chip.core, signoff.rtl, signoff.chip.parameters)
        self._court = Court(signoff, self._netlist)
        hearings = self._court.hearings
        self._cores = dict(
            zip(hearings, signoff.map("conform, the core", self._court.verdicts, hearings), strict=True)
        )
        self._bar = overall(self._cores.values())
        self._history: History = signoff.store.get("conform-history") or History()

    def run(self) -> None:
        """Cheap sequences first. Proofs come before the dear ones, and a proved mutant is replaced."""
        wanted, seed = self.signoff.settings.judged, self.signoff.settings.seed
        # Yosys lists its mutants kind by kind, so only a shuffled list has fair beginnings.
        waiting = self._netlist.draw(3 * wanted, seed)
        random.Random(seed).shuffle(waiting)
        cheap = [hearing for hearing in self._cores if hearing.cycles <= _CHEAP and not hearing.probes_x]
        build = Build(self.signoff, self._netlist, [])
        while waiting and (lacking := wanted - sum(not record.is_equivalent for record in self.records)):
            if not set(waiting[:lacking]) <= set(build.mutants or []):
                build = Build(self.signoff, self._netlist, waiting[: lacking + wanted // 5])
            fresh, waiting = [self._recall(mutant) for mutant in waiting[:lacking]], waiting[lacking:]
            self.records += fresh
            self._run_stage("short sequences", fresh, cheap, build)
            alike = [record for record in fresh if record.alive and not record.unlike]
            self.signoff.map(
                "conform, equivalence", partial(self._prove, [each.mutant for each in alike]), alike
            )
        # A build with few mutants in it runs faster.
        build = Build(self.signoff, self._netlist, [record.mutant for record in self.records if record.alive])
        self._run_stage("the rest", self.records, [each for each in self._cores if each not in cheap], build)

    def notes(self, record: Record) -> list[str]:
        """What became of a mutant."""
        if not record.alive or not (record.unlike or record.troubles):
            proof = record.proof.value if record.proof else ""
            return [record.catch or "Its pins are the core's in every sequence. " * record.alive + proof]
        notes = [f"Its pins differ in: {', '.join(each.name for each in record.unlike)}."] * bool(
            record.unlike
        )
        verdicts = overall((self._cores | record.unlike).values())
        notes += [
            f"{name}: {was} to {verdicts[name]}" for name, was in self._bar.items() if verdicts[name] != was
        ]
        return notes + [f"{each.name} gave no verdict: {why}" for each, why in record.troubles.items()][:2]

    def goes_unseen(self, record: Record) -> bool:
        verdicts = overall((self._cores | record.unlike).values())
        return any((was, verdicts[name]) == (Verdict.PASS, Verdict.UNSEEN) for name, was in self._bar.items())

    def _catch_key(self, mutant: Mutant) -> str:
        return digest("conform", self._netlist.folder.name, self.signoff.settings.seed, mutant.fault)

    def _recall(self, mutant: Mutant) -> Record:
        earlier = self.signoff.settings.survivors and self.signoff.store.get(self._catch_key(mutant))
        return Record(mutant, f"{earlier} (in an earlier run)" if earlier else "")

    def _run_stage(
        self, title: str, records: Sequence[Record], hearings: Sequence[Hearing], build: Build
    ) -> None:
        alive = [record for record in records if record.alive]
        self.signoff.map(f"conform, {title}", partial(self._hear_all, hearings, build), alive)
        self.signoff.store.put("conform-history", self._history)

    def _hear_all(self, hearings: Sequence[Hearing], build: Build, record: Record) -> None:
        def promise(hearing: Hearing) -> float:
            return self._history.promise(record.mutant, hearing.name, hearing.cycles + _JUDGING_CYCLES)

        for hearing in sorted(hearings, key=promise, reverse=True):
            try:
                self._hear(hearing, build, record)
            except NoVerdictError as error:
                record.troubles[hearing] = str(error).rstrip()
            self._history.note(record.mutant, hearing.name, bool(record.catch))
            if record.catch:
                break
        self.signoff.store.put(self._catch_key(record.mutant), record.catch)

    def _hear(self, hearing: Hearing, build: Build, record: Record) -> None:
        court = self._court
        if court.pins(hearing, build, record.mutant) == court.pins(hearing):
            return
        verdicts = record.unlike[hearing] = court.verdicts(hearing, build, record.mutant)
        for name, (verdict, measured) in verdicts.items():
            if is_worse(verdict, self._bar[name]):
                if court.pins(hearing, build) == court.pins(hearing):
                    record.catch = f"Caught by {hearing.name}: {name}, {verdict}: {measured}"
                else:
                    self.faults[f"in {hearing.name}, the build with no mutant selected is not the core"] = (
                        None
                    )
                return

    def _prove(self, batch: Sequence[Mutant], record: Record) -> None:
        record.proof = equivalence.compare(self.signoff, self._netlist, record.mutant, batch)


def conform_score(signoff: Signoff) -> list[Metric]:
    campaign = Campaign(signoff)
    campaign.run()
    unseen = [record for record in campaign.records if record.alive and campaign.goes_unseen(record)]
    items = []
    for record in sorted(
        campaign.records, key=lambda each: (each in unseen, each.mutant.file, each.mutant.line)
    ):
        mutant = record.mutant
        group = (
            f"Not caught, though a pass becomes unseen: {len(unseen)}" if record in unseen else mutant.file
        )
        state = State.MET if record.catch else State.HOLE if record.alive else State.EXCUSED
        detail = "\n".join([mutant.fault, *campaign.notes(record)])
        items.append(Item(group, mutant.title(signoff.source_line(mutant.file, mutant.line)), state, detail))
    return [Metric("conform", items, TARGET, list(campaign.faults))]
