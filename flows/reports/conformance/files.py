"""The reports that programs read."""

import json
import re
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from ledverif.flows.reports.conformance.result import Result, measured
from ledverif.scoreboards.datasheet.requirement import Verdict

_NOT_IN_XML = re.compile("[^\t\n\x20-\ud7ff\ue000-\ufffd]")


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
    suites = Element("testsuites")
    counts = {"failures": Verdict.FAIL, "skipped": Verdict.UNSEEN}
    suite = SubElement(suites, "testsuite", name=f"conform {result.chip}", tests=str(len(result.findings)))
    suite.attrib |= {"errors": "0"} | {
        key: str(len(result.having(verdict))) for key, verdict in counts.items()
    }
    for finding in result.findings:
        requirement = finding.requirement
        case = SubElement(suite, "testcase", classname=f"conform.{result.chip}", name=requirement.id)
        summary = f"{finding.verdict}: {measured(finding)}; allowed: {requirement.allowed}"
        if finding.verdict in (Verdict.FAIL, Verdict.UNSEEN):
            SubElement(case, "failure" if finding.verdict is Verdict.FAIL else "skipped", message=summary)
        SubElement(case, "system-out").text = f"{requirement.behaviour} ({requirement.source})\n{summary}"
    indent(suites)
    return _NOT_IN_XML.sub("?", tostring(suites, "unicode", xml_declaration=True)) + "\n"
