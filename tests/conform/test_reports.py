"""The table, the files and the exit status."""

import json
import re
from html.parser import HTMLParser
from xml.etree import ElementTree

import numpy as np
import pytest
from captures import as_captured, forced, simulated, write_csv

from ledverif.flows.reports.conformance.files import as_json, as_junit
from ledverif.flows.reports.conformance.page import as_html
from ledverif.flows.reports.conformance.plots import drawings
from ledverif.flows.reports.conformance.result import Result
from ledverif.flows.reports.conformance.table import table
from ledverif.models.units import MS, US
from ledverif.scoreboards.datasheet.ledger import Ledger
from ledverif.scoreboards.datasheet.requirement import Requirement, Verdict

HOSTILE = '<script>alert("&")</script>\x07'
SOUND, QUIET, OPEN, LATE = REQUIREMENTS = [
    Requirement("a.sound", "It is sound", "p. 1", "1 to 3"),
    Requirement("a.quiet", "It is quiet", "p. 2", "always"),
    Requirement("b.open", "It is as we read it", "p. 3", "so", breach=Verdict.DIFFERS),
    Requirement("b.late", "It is prompt", "Table 4", "10 to 20 µs", "ps"),
]


@pytest.fixture
def result():
    ledger = Ledger(REQUIREMENTS, "a_run")
    ledger.within(SOUND, [0, 1], [1, 3], 1, 3)
    ledger.holds(OPEN, 5 * US, False, HOSTILE)
    ledger.within(LATE, np.arange(4) * MS, np.array([12, 15, 25, 5]) * US, 10 * US, 20 * US)
    return Result("chip", HOSTILE, ledger, {"pins": HOSTILE})


def test_the_table_has_the_failures_first(result):
    text = table(result, 80)
    assert re.findall(r"(?m)^(\w+) +[ab]\.", text) == ["fail", "differs", "unseen", "pass"]
    assert "25 µs, not 10 µs to 20 µs, at 2 ms in a_run" in text
    assert text.endswith("4 requirements: 1 fail, 1 differs, 1 unseen, 1 pass")
    assert max(map(len, text.splitlines())) <= 80
    assert "a.sound" not in table(result, 80, passes=False)


def test_json_has_the_promised_keys(result):
    report = json.loads(as_json(result))
    assert list(report) == ["chip", "requirements"]
    assert report["requirements"][3] == {
        "id": "b.late",
        "behaviour": "It is prompt",
        "source": "Table 4",
        "verdict": "fail",
        "measured": "25 µs, not 10 µs to 20 µs, at 2 ms in a_run",
        "allowed": "10 to 20 µs",
    }


def test_junit_fails_only_failures_and_skips_what_is_unseen(result):
    [suite] = ElementTree.fromstring(as_junit(result))
    assert [suite.get(key) for key in ("tests", "failures", "skipped")] == ["4", "1", "1"]
    assert [case[0].tag for case in suite] == ["system-out", "skipped", "system-out", "failure"]


def test_the_page_stands_alone_and_text_stays_text(result):
    tags, parser = [], HTMLParser()
    parser.handle_starttag = lambda tag, attributes: tags.append((tag, dict(attributes)))
    parser.feed(as_html(result))
    names = [tag for tag, _ in tags]
    assert (names.count("article"), names.count("svg")) == (2, 2)
    assert not {"script", "link", "img"} & set(names)
    assert {found["href"] for _, found in tags if "href" in found} == {"#b.open", "#b.late"}


def test_a_plot_puts_each_measurement_on_its_side_of_the_limits(result):
    def corners(drawing, kind):
        paths = (outline for found, outline in drawing.paths if found.startswith(kind))
        return [[float(number) for number in re.findall(r"[\d.]+", outline)] for outline in paths]

    gauge, neighbours = drawings(result.ledger.findings["b.late"].breach, "ps")
    [(low, _, high, *_)], [(measured, *_)] = corners(gauge, "allowed"), corners(gauge, "dot")
    assert (measured - low) / (high - low) == pytest.approx(1.5, abs=0.01)
    _, top, _, bottom, _ = corners(neighbours, "allowed")[0]
    assert [top < y < bottom for _, y, *_ in corners(neighbours, "dot")] == [True, True, False, False]


def test_expect_wants_exactly_the_known_failures(run_conform, tmp_path):
    broken = forced(as_captured(simulated("sm8135b", "dimming"), ["EN", "DIN1", "DIN2"]), "DIN1", 0)
    flags = write_csv(broken, tmp_path / "c.csv"), "--chip", "sm8135b"
    failing = run_conform(*flags, "--html", "page.html").having("fail")
    assert "The pins at that time" in (tmp_path / "page.html").read_text()

    def expecting(names):
        (tmp_path / "sm8135b.toml").write_text(f"fails = {json.dumps(names)}")
        done = run_conform(*flags, "--expect", tmp_path)
        return done.status, (done.out or done.err).splitlines()[-1]

    assert failing and run_conform(*flags, "--expect", tmp_path).status == 1
    assert expecting(failing)[0] == 0
    assert expecting(failing[1:]) == (1, f"unexpected: {failing[0]} fails")
    assert expecting([*failing, "pump.runs"]) == (1, "unexpected: pump.runs does not fail")
    assert expecting(["no.such"])[0] == 2
