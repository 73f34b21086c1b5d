"""The reports that programs read."""

import json

from ledverif.flows.reports.conformance.result import Result, measured
from ledverif.flows.reports.junit import JunitCase, junit_xml
from ledverif.scoreboards.datasheet.requirement import Verdict


def as_json(result: Result) -> str:
    rows = [
        {
            "id": finding.requirement.id,
            "behaviour": finding.requirement.behaviour,
            "source": finding.requirement.source,
            "verdict": str(finding.verdict),
            "measured": measured(finding),
            "allowed": finding.requirement.allowed,
        }
        for finding in result.findings
    ]
    return json.dumps({"chip": result.chip, "requirements": rows}, indent=2) + "\n"


def as_junit(result: Result) -> str:
    """A case for each requirement. One that is unseen is skipped, and one that differs passes."""
    cases = []
    for finding in result.findings:
        requirement = finding.requirement
        summary = f"{finding.verdict}: {measured(finding)}; allowed: {requirement.allowed}"
        cases.append(
            JunitCase(
                f"conform.{result.chip}",
                requirement.id,
                failure=summary if finding.verdict is Verdict.FAIL else "",
                skipped=summary if finding.verdict is Verdict.UNSEEN else "",
                output=f"{requirement.behaviour} ({requirement.source})\n{summary}",
            )
        )
    return junit_xml(f"conform {result.chip}", cases)
