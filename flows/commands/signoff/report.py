"""The sign-off as one HTML page, with no script and nothing to fetch."""

from collections.abc import Iterator, Mapping, Sequence
from html import escape
from importlib.metadata import version
from pathlib import Path

from ledverif.flows.commands.signoff.measure import Item, Measure, State, met_if
from ledverif.flows.commands.signoff.subject import Settings

_MEASURES = {
    "plan": ("Test plan", "entries whose tests and proofs all exist"),
    "requirements": ("Requirements", "datasheet behaviours whose tests and proofs all pass"),
    "functional": ("Functional coverage", "bins seen on the pins"),
    "line": ("Lines and branches", "reached, as counted by Verilator"),
    "toggle": ("Toggles", "bits that both rose and fell"),
    "mutation": ("Mutation", "seeded faults that a test's scoreboard caught"),
    "proofs": ("Proofs", "proved by induction, with every cover reached"),
    "simulators": ("Two simulators", "tests with identical edges, and no X, on Icarus and Verilator"),
    "soak": ("Soak", "seeds on which the random tests pass"),
}
_TOOLS = ("ledverif", "cocotb", "verilator")


def render(results: Mapping[str, Sequence[Measure]], settings: Settings, verdict: str) -> str:
    passed = all(measure.passed for measures in results.values() for measure in measures)
    tools = ", ".join(f"{name} {version(name)}" for name in _TOOLS)
    page = [
        '<!doctype html>\n<html lang="en">\n<meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        "<title>ledverif sign-off</title>",
        f"<style>\n{Path(__file__).with_name('report.css').read_text()}</style>",
        "<h1>ledverif sign-off</h1>",
        f'<p class="verdict {met_if(passed).value}">{escape(verdict)}</p>',
        f'<p class="faint">Seed {settings.seed}{", without the long tests" * settings.short};',
        f"{escape(tools)}.",
        "All of this is simulation and proof. Nothing has been compared with real silicon.",
        "An excused item is out of scope, impossible, waived or proved equivalent, and is not counted.</p>",
        *_overview(results),
    ]
    for chip, measures in results.items():
        page.append(f"<h2>{escape(chip.upper())}</h2>")
        for measure in sorted(measures, key=lambda measure: list(_MEASURES).index(measure.name)):
            page += _section(chip, measure)
    return "\n".join([*page, "</html>\n"])


def _overview(results: Mapping[str, Sequence[Measure]]) -> Iterator[str]:
    heads = "".join(f"<th>{escape(chip.upper())}</th>" for chip in results)
    yield '<div class="scroll"><table class="overview">'
    yield f"<thead><tr><th></th><th>Target</th>{heads}</tr></thead>"
    for name, (title, meaning) in _MEASURES.items():
        row = {chip: each for chip, measures in results.items() for each in measures if each.name == name}
        if not row:
            continue
        target = next(iter(row.values())).target
        yield f"<tr><th>{title}<small>{escape(meaning)}</small></th><td>{100 * target:g} %</td>"
        for chip, measure in row.items():
            figure = f"<b>{_mark(measure.passed)} {measure.percent}</b><small>{measure.tally}</small>"
            link = f'<a href="#{escape(chip)}-{name}">{figure}</a>'
            yield f'<td class="{met_if(measure.passed).value}">{link}</td>'
        yield "</tr>"
    yield "</table></div>"


def _section(chip: str, measure: Measure) -> Iterator[str]:
    """Whatever holds a hole starts open. Browsers open the rest when a link leads inside."""
    yield _fold(f"<b>{_MEASURES[measure.name][0]}</b>", measure)
    yield f'<div id="{escape(chip)}-{measure.name}" style="scroll-margin: 5rem">'
    yield from (f'<pre class="hole">{escape(fault)}</pre>' for fault in measure.faults)
    for group, items in measure.groups().items():
        yield _fold(escape(group), Measure(measure.name, items))
        yield from _items(items)
        yield "</details>"
    yield "</div></details>"


def _fold(title: str, measure: Measure) -> str:
    troubled = measure.faults or measure.count(State.HOLE)
    state = met_if(measure.passed) if measure.total or measure.faults else State.EXCUSED
    tally = f'<span class="{state.value}">{measure.tally}</span>'
    return f"<details{' open' if troubled else ''}><summary>{tally}{title}</summary>"


def _items(items: Sequence[Item]) -> Iterator[str]:
    """Holes first. Items with nothing to explain are packed as tags."""
    items = sorted(items, key=lambda item: [State.HOLE, State.EXCUSED, State.MET].index(item.state))
    tags = [
        f'<li class="{item.state.value}">{_mark(item.state is State.MET)} {escape(item.name)}</li>'
        for item in items
        if not item.detail
    ]
    rows = [
        f'<tr><td class="{item.state.value}">{item.state.value}</td>'
        f"<td>{escape(item.name)}</td><td>{escape(item.detail)}</td></tr>"
        for item in items
        if item.detail
    ]
    yield from ['<ul class="tags">', *tags, "</ul>"] if tags else []
    yield from ['<table class="items">', *rows, "</table>"] if rows else []


def _mark(good: bool) -> str:
    return "✓" if good else "✗"
