"""The sign-off's bookkeeping, with no simulator, and the check of every chip's test plan."""

import json
from dataclasses import replace

import pytest

from ledverif.flows.cli import main
from ledverif.flows.commands.signoff import command
from ledverif.flows.signoff.code import judge_lines, judge_toggles, read_coverage
from ledverif.flows.signoff.observers import coverage_of
from ledverif.flows.signoff.plan import read_plan, select
from ledverif.flows.signoff.report import render
from ledverif.flows.signoff.requirements import check_plan
from ledverif.flows.signoff.signoff import Settings, Signoff
from ledverif.flows.signoff.store import Store
from ledverif.flows.signoff.waivers import LineWaiver, ToggleWaiver, read_waivers
from ledverif.models.chips import find_chip, one_name_per_core
from ledverif.models.errors import InputError
from ledverif.scoreboards.coverage import Coverage, Point
from ledverif.scoreboards.metric import Item, Metric, State
from ledverif.tb.bench import Bench
from ledverif.tb.case import Case

CHIP = find_chip("sm8135b")
SUITE = [
    Case(name, f"tests:{name.split('-')[0]}", Bench)
    for name in ("dims-1", "dims-2", "dims_fast", "random_pulses")
]


def states(metric):
    return {item.name: item.state for item in metric.items}


@pytest.mark.parametrize("name", one_name_per_core())
def test_each_chips_plan_names_only_what_exists(name):
    signoff = Signoff.of(find_chip(name), Settings())
    [plan] = check_plan(signoff)
    assert plan.passed, "\n".join(plan.holes())
    assert coverage_of(signoff.chip.core).points
    for waivers in read_waivers(signoff.folder / "waivers.toml"):
        assert {waiver.file for waiver in waivers} <= {path.name for path in signoff.rtl}


@pytest.mark.parametrize(
    ("name", "selected"),
    [
        ("dims", ["dims-1", "dims-2"]),
        ("dims-2", ["dims-2"]),
        ("dims*", ["dims-1", "dims-2", "dims_fast"]),
        ("dim", []),
        ("dims.1", []),
    ],
)
def test_a_name_is_a_function_a_case_or_a_pattern(name, selected):
    assert [case.name for case in select([name], SUITE)] == selected


def test_the_plan_check_finds_every_dangling_name(tmp_path):
    (tmp_path / "testplan.toml").write_text("""
        soak = ["soak_*"]
        requirement = [
            { behaviour = "sound", source = "1", tests = ["dims"] },
            { behaviour = "one test gone", source = "1", tests = ["dims", "gone"] },
            { behaviour = "proof gone", source = "2", proofs = ["unlisted"] },
            { behaviour = "unchecked", source = "2" },
        ]
        proof.unwritten.claim = "Something."
    """)
    [plan] = check_plan(Signoff(CHIP, Settings(), tmp_path, (), SUITE))
    assert [item.detail for item in plan.items] == [
        "",
        "there is no test gone",
        "there is no [proof.unlisted]",
        "it names no test and no proof",
    ]
    assert plan.fraction == 0.25
    assert plan.faults == ["no module in formal/*.sv is called unwritten", "soak: there is no test soak_*"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("soak = [", "testplan.toml: Invalid value"),
        ("soak = 'random'", "soak must be a list of names"),
        ("[[requirements]]", "unknown key 'requirements'"),
        ("[requirement]", r"as \[\[requirement\]\]"),
        ("[[requirement]]\nbehaviour = 'x'", "requirement 1: source is missing"),
        ("[[out_of_scope]]\nsubject = 'x'\nsource = 'y'\nreason = ' '", "reason must be some text"),
        ("[proof.p]\nclaim = 'x'\ndepth = 0", "proof.p: depth must be a whole number above 0"),
        ("[proof.'p; q']\nclaim = 'x'", "name of its module"),
    ],
)
def test_a_bad_plan_is_refused_with_its_place(tmp_path, text, message):
    (tmp_path / "testplan.toml").write_text(text)
    with pytest.raises(InputError, match=message):
        read_plan(tmp_path / "testplan.toml")


class Faults(Coverage):
    cross = Point(
        "A fault × the state",
        fault=("heat", "short"),
        lit=(False, True),
        impossible={"no current flows": lambda fault, lit: fault == "short" and not lit},
    )


def test_a_cross_counts_its_possible_bins():
    coverage = Faults(CHIP, CHIP.setup())
    coverage.hit(Faults.cross, "heat", True, count=2)
    coverage.hit(Faults.cross, "short", True, count=0)
    assert Faults.points == (Faults.cross,)
    assert len(Faults.cross.bins) == 3
    assert dict(coverage.hits) == {("cross", "fault=heat, lit=True"): 2}
    with pytest.raises(ValueError, match="though no current flows"):
        coverage.hit(Faults.cross, "short", False)
    with pytest.raises(ValueError, match="has no bin"):
        coverage.hit(Faults.cross, "cold", True)


def counter(kind, line, what, instance, count):
    keys = {"f": "/rtl/a.v", "l": line, "n": 3, "t": kind, "o": what, "h": instance}
    return "C '" + "".join(f"\x01{key}\x02{value}" for key, value in keys.items()) + f"' {count}\n"


def test_a_branch_is_reached_if_any_instance_reaches_it(tmp_path):
    (tmp_path / "a.v").write_text("if (a)   q <= 1;\nif (b) q <= 0;\n")
    signoff = Signoff(CHIP, Settings(), tmp_path, (tmp_path / "a.v",), [])
    counts = [(1, "if", "x", 5), (1, "if", "y", 0), (1, "else", "x", 0), (2, "if", "x", 0)]
    reached = read_coverage("".join(counter("branch", *count) for count in counts))
    lines = judge_lines(signoff, reached, [LineWaiver("a.v", "(a) q", "why")])
    assert [item.state for item in lines.items] == [State.EXCUSED, State.MET, State.HOLE]
    assert (lines.fraction, lines.faults) == (0.5, [])
    assert judge_lines(signoff, reached, [LineWaiver("b.v", "(a) q", "why")]).faults


def test_a_bit_toggles_once_it_has_risen_and_fallen():
    counts = {"q[0]": (1, 1), "q[1]": (1, 0), "q[2]": (0, 0), "q[3]": (0, 0), "qq": (0, 0), "r[0]": (0, 0)}
    text = "".join(
        counter("toggle", 1, f"{bit}:{direction}", "x", count)
        for bit, pair in counts.items()
        for direction, count in zip(("0->1", "1->0"), pair, strict=True)
    )
    waivers = [ToggleWaiver("a.v", "q[3:2]", "why"), ToggleWaiver("a.v", "r", "why")]
    assert states(judge_toggles(read_coverage(text), waivers)) == {
        "q[0]": State.MET,
        "q[1] never falls": State.HOLE,
        "q[2]": State.EXCUSED,
        "q[3]": State.EXCUSED,
        "qq": State.HOLE,
        "r[0]": State.EXCUSED,
    }


def mutation(caught, survived, **options):
    items = [Item("a.v", "m", state) for state in [State.MET] * caught + [State.HOLE] * survived]
    return Metric("mutation", items, 0.98, **options)


def test_a_metric_passes_only_at_its_target_and_without_faults():
    assert mutation(294, 6).passed
    assert not mutation(293, 6).passed
    assert mutation(2939, 60).percent == "97.9 %"
    assert not mutation(300, 0, faults=["the unmutated build fails"]).passed
    assert not mutation(0, 0).passed


@pytest.mark.parametrize(("survived", "status"), [(1, 0), (2, 1)])
def test_the_command_fails_below_a_target(tmp_path, monkeypatch, capsys, survived, status):
    monkeypatch.setenv("LEDVERIF_BUILD", str(tmp_path))
    monkeypatch.setitem(command.PARTS, "mutation", lambda signoff: [mutation(50 - survived, survived)])
    assert main(["signoff", "--chip", "sm8135b", "--only", "mutation"]) == status
    summary = json.loads((tmp_path / "signoff/summary.json").read_text())
    assert summary == {"sm8135b": {"mutation": (50 - survived) / 50}}
    assert "Signed off" not in capsys.readouterr().out + (tmp_path / "signoff/report.html").read_text()


@pytest.mark.parametrize(("error", "status"), [(KeyError("the cause"), 1), (InputError("the cause"), 2)])
def test_a_part_that_crashes_fails_alone(tmp_path, monkeypatch, error, status):
    def crash(signoff):
        raise error

    monkeypatch.setenv("LEDVERIF_BUILD", str(tmp_path))
    monkeypatch.setitem(command.PARTS, "code", crash)
    monkeypatch.setitem(command.PARTS, "mutation", lambda signoff: [mutation(50, 0)])
    assert main(["signoff", "--chip", "sm8135b", "--only", "code,mutation"]) == status
    summary = json.loads((tmp_path / "signoff/summary.json").read_text())
    assert summary == {"sm8135b": {"line": 0, "toggle": 0, "mutation": 1}}
    assert "the cause" in (tmp_path / "signoff/report.html").read_text()


@pytest.mark.parametrize(
    "options", [["--only", "lint"], ["--mutants", "0"], ["--jobs", "-1"], ["--chip", "x"]]
)
def test_bad_options_give_status_2(options, capsys):
    assert main(["signoff", *options]) == 2
    assert len(capsys.readouterr().err.splitlines()) == 1


def test_text_stays_text_in_the_report():
    text = "<script>a < b</script>"
    items = [Item(text, text, State.HOLE, text), Item(text, text, State.MET)]
    page = render({"chip": [replace(mutation(0, 0), items=items, faults=[text])]}, Settings(), text)
    assert "<script" not in page
    assert page.count("&lt;script&gt;a &lt; b") == 6


def test_a_damaged_result_is_as_good_as_none(tmp_path):
    store = Store(tmp_path)
    store.put("key", list(range(100)))
    assert store.get("key") == list(range(100))
    store.path("key").write_bytes(store.path("key").read_bytes()[:50])
    assert store.get("key") is None
