"""JUnit XML, which CI systems read."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from xml.etree.ElementTree import Element, SubElement, tostring

_NOT_IN_XML = re.compile("[^\t\n\r\x20-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")


@dataclass(frozen=True)
class JunitCase:
    group: str
    name: str
    seconds: float = 0
    failure: str = ""
    skipped: str = ""
    """The reason, if it was."""
    output: str = ""


def junit_xml(name: str, cases: Sequence[JunitCase], properties: Mapping[str, object] | None = None) -> str:
    totals = {
        "tests": len(cases),
        "failures": sum(bool(case.failure) for case in cases),
        "errors": 0,
        "skipped": sum(bool(case.skipped) for case in cases),
        "time": round(sum(case.seconds for case in cases), 3),
    }
    root = Element("testsuites")
    suite = SubElement(root, "testsuite", {"name": name} | {key: str(total) for key, total in totals.items()})
    if properties:
        listed = SubElement(suite, "properties")
        for key, value in properties.items():
            SubElement(listed, "property", name=key, value=str(value))
    for case in cases:
        entry = SubElement(
            suite, "testcase", classname=case.group, name=case.name, time=f"{case.seconds:.3f}"
        )
        if case.failure:
            SubElement(entry, "failure", message=case.failure.partition("\n")[0]).text = case.failure
        if case.skipped:
            SubElement(entry, "skipped", message=case.skipped)
        if case.output:
            SubElement(entry, "system-out").text = case.output
    return _NOT_IN_XML.sub("\ufffd", tostring(root, "unicode", xml_declaration=False)) + "\n"
