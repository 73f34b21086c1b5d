"""The sign-off as one HTML page, with no script and nothing to fetch."""

from collections.abc import Iterator, Mapping, Sequence
from html import escape
from importlib.metadata import version
from pathlib import Path

from ledverif.flows.signoff.signoff import Settings
from ledverif.scoreboards.metric import Item, Metric, State, met_if

_METRICS = {
    "plan": ("Test plan", "entries whose tests and proofs all exist"),
    "requirements": ("Requirements", "datasheet behaviours whose tests and proofs all pass"),
    "functional": ("Functional coverage", "bins seen on the pins"),
    "line": ("Lines and branches", "reached, as counted by Verilator"),
    "toggle": ("Toggles", "bits that both rose and fell"),
    "mutation": ("Mutation", "seeded faults that a test's scoreboard caught"),
    "conform": ("Datasheet judge", "seeded faults that get a worse verdict from ledverif conform"),
    "proofs": ("Proofs", "proved by induction, with every cover reached"),
    "simulators": ("Two simulators", "tests with identical edges, and no X, on Icarus and Verilator"),
    "soak": ("Soak", "seeds on which the random tests pass"),
}
_TOOLS = ("ledverif", "cocotb", "verilator")


def render(results: Mapping[str, Sequence[Metric]], settings: Settings, verdict: str) -> str:
    passed = all(metric.passed for metrics in results.values() for metric in metrics)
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
    for chip, metrics in results.items():
        page.append(f"<h2>{escape(chip.upper())}</h2>")
        for metric in sorted(metrics, key=lambda metric: list(_METRICS).index(metric.name)):
            page += _section(chip, metric)
    return "\n".join([*page, "</html>\n"])


def _overview(results: Mapping[str, Sequence[Metric]]) -> Iterator[str]:
    heads = "".join(f"<th>{escape(chip.upper())}</th>" for chip in results)
    yield '<div class="scroll"><table class="overview">'
    yield f"<thead><tr><th></th><th>Target</th>{heads}</tr></thead>"
    for name, (title, meaning) in _METRICS.items():
        row = {chip: each for chip, metrics in results.items() for each in metrics if each.name == name}
        if not row:
            continue
        target = next(iter(row.values())).target
        yield f"<tr><th>{title}<small>{escape(meaning)}</small></th><td>{100 * target:g} %</td>"
        for chip, metric in row.items():
            figure = f"<b>{_mark(metric.passed)} {metric.percent}</b><small>{metric.tally}</small>"
            link = f'<a href="#{escape(chip)}-{name}">{figure}</a>'
            yield f'<td class="{met_if(metric.passed).value}">{link}</td>'
        yield "</tr>"
    yield "</table></div>"


def _section(chip: str, metric: Metric) -> Iterator[str]:
    """Whatever holds a hole starts open. Browsers open the rest when a link leads inside."""
    yield _fold(f"<b>{_METRICS[metric.name][0]}</b>", metric)
    yield f'<div id="{escape(chip)}-{metric.name}" style="scroll-margin: 5rem">'
    yield from (f'<pre class="hole">{escape(fault)}</pre>' for fault in metric.faults)
    for group, items in metric.groups().items():
        yield _fold(escape(group), Metric(metric.name, items))
        yield from _items(items)
        yield "</details>"
    yield "</div></details>"


def _fold(title: str, metric: Metric) -> str:
    troubled = metric.faults or metric.count(State.HOLE)
    state = met_if(metric.passed) if metric.total or metric.faults else State.EXCUSED
    tally = f'<span class="{state.value}">{metric.tally}</span>'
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
