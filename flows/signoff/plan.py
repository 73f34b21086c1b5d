"""A chip's test plan: each behaviour in its datasheet, and the tests and proofs that check it."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from ledverif.flows.signoff.tables import read_toml, record, records, value_of
from ledverif.models.errors import InputError
from ledverif.tb.case import Case


@dataclass(frozen=True)
class Requirement:
    behaviour: str
    source: str
    tests: tuple[str, ...] = ()
    proofs: tuple[str, ...] = ()


@dataclass(frozen=True)
class OutOfScope:
    subject: str
    source: str
    reason: str


@dataclass(frozen=True)
class Proof:
    claim: str
    depth: int = 8
    cover_depth: int = 40
    multiclock: bool = False


@dataclass(frozen=True)
class Plan:
    requirements: Sequence[Requirement]
    out_of_scope: Sequence[OutOfScope]
    proofs: Mapping[str, Proof]
    soak: tuple[str, ...]


def read_plan(path: Path) -> Plan:
    data = read_toml(path, ("soak", "requirement", "out_of_scope", "proof"))
    proofs = data.get("proof", {})
    if not isinstance(proofs, dict) or not all(re.fullmatch(r"[A-Za-z_]\w*", name) for name in proofs):
        raise InputError(f"{path}: write each proof as [proof.NAME], with the name of its module")
    return Plan(
        records(Requirement, data, "requirement", path),
        records(OutOfScope, data, "out_of_scope", path),
        {name: record(Proof, table, f"{path}: proof.{name}") for name, table in proofs.items()},
        value_of(tuple[str, ...], data.get("soak", []), f"{path}: soak"),
    )


def select(names: Iterable[str], cases: Sequence[Case]) -> list[Case]:
    """The cases that these names stand for: a function's, one case's, or a pattern with `*`."""
    patterns = [re.compile(".*".join(map(re.escape, name.split("*")))) for name in names]
    return [
        case
        for case in cases
        if any(
            each.fullmatch(case.name) or each.fullmatch(str(case.function).split(":")[1]) for each in patterns
        )
    ]
