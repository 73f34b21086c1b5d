"""One page of HTML that needs no other file, and no script."""

from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from ledverif.flows.reports.conformance import plots
from ledverif.flows.reports.conformance.result import WORST_FIRST, Result, when


def as_html(result: Result) -> str:
    templates = Environment(
        loader=FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    topics: dict[str, list[object]] = {}
    for finding in result.findings:
        topics.setdefault(finding.requirement.id.partition(".")[0], []).append(finding)
    by_verdict = {str(verdict): result.having(verdict) for verdict in WORST_FIRST}
    page = templates.get_template("page.html")
    return page.render(result=result, by_verdict=by_verdict, topics=topics, plots=plots, when=when)
