"""The judges against cores whose verdicts are known: variants of ours, and second cores.

`make test` runs a few. `make test-judges` runs them all, and `K=name` chooses among them.
"""

import json
import shutil
import tomllib
from pathlib import Path

import pytest

from ledverif.flows.cli import main
from ledverif.flows.conformance.core import load_core
from ledverif.flows.conformance.player import Conditions
from ledverif.flows.conformance.request import WiringRequest
from ledverif.flows.conformance.verdicts import choose_sequences, judge_run
from ledverif.flows.toolchain.design import core_sources
from ledverif.models.chips import CORES, find_chip, one_name_per_core
from ledverif.models.units import S
from ledverif.scoreboards.datasheet.requirement import Verdict

HERE = Path(__file__).parent
CHIPS = {CORES[name]: name for name in one_name_per_core()}
SECOND_CORES = {core: HERE / "cores" / core for core in CHIPS} | {
    "an30259": HERE.parents[1] / "examples/conform"
}
CYCLES_ON_ICARUS = 350_000


def read(path):
    return tomllib.loads(path.read_text()) if path.exists() else {}


VARIANTS = [
    pytest.param(
        core,
        variant,
        id=f"{core}-{variant['name']}",
        marks=[] if variant.get("quick") else pytest.mark.thorough,
    )
    for core in CHIPS
    for variant in read(HERE / "variants" / f"{core}.toml").get("variant", [])
]
WIRED = [core for core, folder in SECOND_CORES.items() if (folder / "wiring.toml").exists()]


def conform(core, folder, report, *flags):
    """Each requirement's row, by its id."""
    arguments = ["--chip", CHIPS[core], "--rtl", folder, "--json", report, "--jobs", 1, *flags]
    assert main(["conform", *map(str, arguments)]) in (0, 1)
    return {row["id"]: row for row in json.loads(report.read_text())["requirements"]}


def failures(rows):
    return {name: row["measured"] for name, row in rows.items() if row["verdict"] == "fail"}


@pytest.mark.parametrize("core", CHIPS)
def test_every_variant_still_applies_to_the_core(core):
    texts = {source.name: source.read_text() for source in core_sources(core)}
    for variant in read(HERE / "variants" / f"{core}.toml")["variant"]:
        edited = dict(texts)
        for edit in variant.get("edits", []):
            assert edited[edit["file"]].count(edit["old"]) == 1, variant["name"]
            edited[edit["file"]] = edited[edit["file"]].replace(edit["old"], edit["new"])


@pytest.mark.parametrize(("core", "variant"), VARIANTS)
def test_a_variant_gets_its_verdict(tmp_path, core, variant):
    folder = tmp_path / "rtl"
    folder.mkdir()
    for source in core_sources(core):
        shutil.copy(source, folder)
    for edit in variant.get("edits", []):
        text = (folder / edit["file"]).read_text()
        assert text.count(edit["old"]) == 1, edit
        (folder / edit["file"]).write_text(text.replace(edit["old"], edit["new"]))
    flags = [*variant.get("flags", []), *(["-k", variant["sequence"]] if "sequence" in variant else [])]
    rows = conform(core, folder, tmp_path / "report.json", *flags)

    if "differs" in variant:
        assert rows[variant["differs"]]["verdict"] == "differs"
    if "fails" in variant:
        assert rows[variant["fails"]]["verdict"] == "fail"
    else:
        assert failures(rows) == {}


@pytest.mark.parametrize("core", WIRED)
def test_a_second_core_runs_alike_on_both_simulators(core):
    chip, folder = find_chip(CHIPS[core]), SECOND_CORES[core]
    request = WiringRequest.from_file(folder / "wiring.toml")
    fast, slow = (load_core(chip, folder, request, simulator) for simulator in ("verilator", "icarus"))
    first = choose_sequences(chip)[0]
    host = first.make()
    verdicts = {
        name: found.verdict
        for name, found in judge_run(fast, first.name, host, Conditions()).findings.items()
    }
    assert [name for name, verdict in verdicts.items() if verdict is Verdict.FAIL] == []
    assert list(verdicts.values()).count(Verdict.PASS) > 1

    head = host.between(0, min(host.end, CYCLES_ON_ICARUS * S // max(fast.wiring.clocks.values(), default=1)))
    assert slow.simulate(head, Conditions()) == fast.simulate(head, Conditions())


@pytest.mark.thorough
@pytest.mark.parametrize("core", WIRED)
def test_a_second_core_fails_nothing(tmp_path, core):
    folder = SECOND_CORES[core]
    assert failures(conform(core, folder, tmp_path / "report.json", "--wiring", folder / "wiring.toml")) == {}
