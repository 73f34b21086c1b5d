"""`--expect`: failures that are known, so that CI notices both a new one and a mended one."""

from collections.abc import Collection
from pathlib import Path

from ledverif.flows.conformance.request import read_toml
from ledverif.flows.conformance.verdicts import new_ledger
from ledverif.flows.readers.text import quote
from ledverif.flows.reports.conformance.result import Result
from ledverif.models.chip import Chip
from ledverif.models.errors import InputError
from ledverif.scoreboards.datasheet.requirement import Verdict


def read_expected(path: Path, chip: Chip) -> list[str]:
    """From a file, or from a folder with a file for each core that has any."""
    if path.is_dir():
        path /= f"{chip.core}.toml"
        if not path.exists():
            return []
    table = read_toml(path)
    names = table.pop("fails", [])
    if table or not isinstance(names, list):
        raise InputError(f'{path}: expected only fails = ["id", ...]')
    if strange := [str(name) for name in names if str(name) not in new_ledger(chip).findings]:
        raise InputError(f"{path}: {chip.name} has no requirement {quote(strange[0])}")
    return names


def surprises(result: Result, expected: Collection[str]) -> list[str]:
    return [
        f"unexpected: {name} fails" if failed else f"unexpected: {name} does not fail"
        for name, finding in result.ledger.findings.items()
        if (failed := finding.verdict is Verdict.FAIL) != (name in expected)
    ]
