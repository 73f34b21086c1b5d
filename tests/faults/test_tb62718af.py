"""Faults that the TB62718AF's core and model once shared, and limits that raised no warning."""

import re
import shutil
from pathlib import Path

import pytest

from ledverif.flows.cli import main
from ledverif.flows.toolchain.build import compile_icarus
from ledverif.flows.toolchain.design import Design, core_sources
from ledverif.flows.toolchain.tools import icarus, run_tool

HERE = Path(__file__).parent
DIVIDER, CUT_SHORT = (HERE / f"inputs/tb62718af_{name}.csv" for name in ("divider", "cut_short"))
everywhere = pytest.mark.parametrize("sim", ["model", "verilator", "icarus"])


@pytest.fixture
def warnings_of(capsys):
    """Runs a command on a capture, which must succeed. Gives the rules that it warns of."""

    def run(command, capture, *options):
        arguments = [command, capture, "--chip", "tb62718af", "--sample-rate", "exact", *options]
        assert main([*map(str, arguments)]) == 0
        return set(re.findall(r"(?m)^warning: .*?s: tb62718af\S*: (\S+): ", capsys.readouterr().err))

    return run


def edited_core(folder, edit):
    """A copy of our RTL, with each file's text passed through `edit`."""
    folder.mkdir()
    for source in core_sources("tb62718af"):
        (folder / source.name).write_text(edit(source.read_text()))
    return folder


@everywhere
def test_the_divider_acts_from_its_latch(warnings_of, tmp_path, sim):
    warnings_of("replay", DIVIDER, "--sim", sim, "--edges", tmp_path / "edges.csv")
    rows = [row for row in (tmp_path / "edges.csv").read_text().splitlines() if ",OUT00," in row]
    start, end = (float(row.split(",")[0]) for row in (rows[1], rows[-1]))
    # Of grey 100, ten counts take 1 µs each, and the rest 8 µs. PWMCLK pauses for 0.5 µs at the latch.
    assert end - start == pytest.approx(730.5e-6)


@everywhere
def test_greys_cut_short_and_a_low_current_warn(warnings_of, sim):
    assert warnings_of("replay", CUT_SHORT, "--sim", sim) == {"cut-short", "low-current"}


@everywhere
@pytest.mark.parametrize(("rext", "rules"), [("380", {"rext"}), ("390", {"rext", "low-current"})])
def test_the_low_current_follows_rext(warnings_of, sim, rext, rules):
    assert warnings_of("replay", DIVIDER, "--sim", sim, "--set", f"rext={rext}") == rules


@pytest.mark.parametrize("setting", ["vdd=3.3", "vout=27", "tj=-41"])
def test_a_part_out_of_range_warns(warnings_of, setting):
    assert setting.split("=")[0] in warnings_of("replay", DIVIDER, "--sim", "model", "--set", setting)


@pytest.mark.parametrize("command", [["replay", "--sim", "model"], ["check"]], ids=["replay", "check"])
@pytest.mark.parametrize(
    ("period", "chips", "rules"), [(100, 2, set()), (99, 2, {"fPI2"}), (99, 1, set()), (99, None, set())]
)
def test_a_cascade_is_held_to_10_mhz(warnings_of, tmp_path, command, period, chips, rules):
    """PO DATA shows the first word after sixteen clocks."""
    rows = ["Time [s],PI_CLK,PI_DATA00,PO_DATA00", "0,0,1,0"]
    for clock in range(1, 18):
        rows += [f"{clock * period + 50 * low}e-9,{1 - low},1,{int(clock >= 16)}" for low in (0, 1)]
    (tmp_path / "capture.csv").write_text("\n".join(rows) + "\n")
    options = [*command[1:], *(["--chips", chips] if chips else [])]
    assert warnings_of(command[0], tmp_path / "capture.csv", *options) - {"no-transfer"} == rules


def with_routing_delays(text):
    """Each term of a gate on the way to `out_o` arrives after a random time of its own."""

    def delay(found):
        gate, terms = found[1], set(re.findall(r"\b[a-z]\w+", re.sub(r"\d+'\w+", "", found[2])))
        late = "".join(
            f"reg [15:0] {gate}_{term} = 0; always @({term}) #({{$random}} % 5000) {gate}_{term} = {term};\n"
            for term in sorted(terms)
        )
        gated = re.sub(rf"\b({'|'.join(terms)})\b", rf"{gate}_\1", found[2])
        return f"{late}assign {gate} = {gated};"

    return "`timescale 1ps / 1ps\n" + re.sub(r"assign (out_o|pulse_o|hides_\w+) +=([^;]+);", delay, text)


def test_no_order_of_arrival_glitches_an_output(tmp_path):
    folder = edited_core(tmp_path / "rtl", with_routing_delays)
    shutil.copy(HERE / "tb62718af_glitches.v", folder)
    assert sum(path.read_text().count("$random") > 0 for path in folder.iterdir()) == 3
    program = compile_icarus(Design("tb62718af_glitches", tuple(sorted(folder.iterdir()))))
    edges, glitches = re.search(
        r"(\d+) edges, (\d+) glitches", run_tool([*icarus().vvp, program], folder)
    ).groups()
    assert (int(edges) > 1000, int(glitches)) == (True, 0)


def with_latencies(start, filtered, divider):
    edits = {
        "reg         started_q;": "",
        "started_q <= 1'b0;": "waited_q <= 0;",
        "started_q <= 1'b1;": "waited_q <= {waited_q, 1'b1};",
        "reg [2:0] seen_q;": f"reg [{filtered - 1}:0] seen_q;",
        "seen_q[1:0]": "seen_q",
        "= seen_q[2];": f"= seen_q[{filtered - 1}];",
        "reg [2:0] divider_q;": f"reg [{start - 1}:0] waited_q; wire started_q = waited_q[{start - 1}]; "
        f"reg [{3 * divider - 1}:0] codes_q; "
        f"wire [2:0] divider_q = codes_q[{3 * divider - 1}-:3];",
        "divider_q <= divider_i;": "codes_q <= started_q ? {codes_q, divider_i} : {3{divider_i}};",
    }
    return lambda text: re.sub("|".join(map(re.escape, edits)), lambda found: edits[found[0]], text)


def test_a_core_with_other_latencies_passes_once_they_are_declared(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    folder = edited_core(tmp_path / "rtl", with_latencies(4, 8, 3))
    declared = {"start": 4, "open": 8, "divider": 3}

    def status(test, latencies):
        flags = [f"--latency={name}={rises}" for name, rises in latencies.items()]
        return main(
            ["sim", "--chip=tb62718af", "--sim=icarus", "--jobs=1", f"--rtl={folder}", "-k", test, *flags]
        )

    assert status("any_divider_latched", declared) == status("each_open_output", declared) == 0
    assert status("any_divider_latched", declared | {"divider": 2}) == 1


@pytest.mark.parametrize("latency", ["start=0", "start=5", "open=0", "open=9", "divider=0", "divider=4"])
def test_a_latency_out_of_range_is_bad_input(capsys, tmp_path, latency):
    folder = edited_core(tmp_path / "rtl", str)
    assert main(["sim", "--chip", "tb62718af", "--rtl", str(folder), "--latency", latency]) == 2
    assert f"--latency {latency}: {latency.split('=')[0]} must be 1 to" in capsys.readouterr().err
