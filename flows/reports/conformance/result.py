"""All that a report says."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from ledverif.models.units import format_time
from ledverif.models.warning import ChipWarning
from ledverif.scoreboards.datasheet.ledger import Finding, Ledger
from ledverif.scoreboards.datasheet.requirement import Verdict

WORST_FIRST = Verdict.FAIL, Verdict.DIFFERS, Verdict.UNSEEN, Verdict.PASS


@dataclass(frozen=True)
class Result:
    chip: str
    subject: str
    """The core or the file that was judged."""
    ledger: Ledger
    facts: Mapping[str, str] = field(default_factory=dict)
    """How it was wired and run."""
    warnings: Sequence[ChipWarning] = ()
    """Rules for the host that were broken."""

    @property
    def findings(self) -> list[Finding]:
        """In the judge's order."""
        return list(self.ledger.findings.values())

    def having(self, verdict: Verdict) -> list[Finding]:
        return [finding for finding in self.findings if finding.verdict is verdict]

    @property
    def tally(self) -> str:
        counts = ", ".join(f"{len(self.having(verdict))} {verdict}" for verdict in WORST_FIRST)
        return f"{len(self.findings)} requirements: {counts}"


def when(finding: Finding) -> str:
    """As in `at 1.5 ms in fades`. Empty unless it fails or differs."""
    if not (breach := finding.breach):
        return ""
    return f"at {format_time(breach.time)}" + (f" in {breach.run}" if breach.run else "")


def measured(finding: Finding) -> str:
    return ", ".join(filter(None, (finding.measured, when(finding))))
