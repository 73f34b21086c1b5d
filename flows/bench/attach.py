"""The cost of `attach`: beside a rival device, and in a short and a long run."""

import json
from pathlib import Path
from typing import Any

from cocotb_tools.config import lib_entry

from ledverif.flows.toolchain.build import compile_icarus
from ledverif.flows.toolchain.cache import build_root
from ledverif.flows.toolchain.design import Design
from ledverif.flows.toolchain.simulate import cocotb_environment
from ledverif.flows.toolchain.tools import icarus, run_tool
from ledverif.models.chip import Chip
from ledverif.models.chips import find_chip, one_name_per_core
from ledverif.tb.device.traffic import Traffic, has_traffic, traffic_of

TURNS = 3
LONGER = 10


def benchmark_attach() -> dict[str, Any]:
    """The figures for every core that has traffic to play."""
    chips = filter(has_traffic, map(find_chip, one_name_per_core()))
    return {chip.name: measure(chip, build_root() / "bench" / chip.name / "attach") for chip in chips}


def measure(chip: Chip, folder: Path, turns: int = TURNS, longer: int = LONGER) -> dict[str, float]:
    """The runs take turns, so that a slow spell of the machine falls on all, and each one's best counts."""
    traffic = traffic_of(chip)
    runs = [("short", traffic.rounds), ("long", longer * traffic.rounds)]
    runs += [("rival", longer * traffic.rounds)] if traffic.rival else []
    results = _play(chip, traffic, runs * turns, folder)
    heard = {result["run"]: result["heard"] for result in results}
    if not heard["long"] or heard.get("rival", heard["long"]) != heard["long"]:
        raise AssertionError(f"the host did not hear the same answers from {chip.name} in each run: {heard}")

    edges = sum(map(len, traffic.pins.values()))
    cost = {
        run: 1e6 * min(result["cpu_s"] for result in results if result["run"] == run) / (rounds * edges)
        for run, rounds in runs
    }
    figures = {
        "us_per_edge": cost["short"],
        "us_per_edge_ten_times_as_long": cost["long"],
        "growth": cost["long"] / cost["short"],
    }
    if traffic.rival:
        figures[f"{traffic.rival.name}_us_per_edge"] = cost["rival"]
        figures[f"time_over_{traffic.rival.name}"] = cost["long"] / cost["rival"]
    return figures


def _play(chip: Chip, traffic: Traffic, runs: list[tuple[str, int]], folder: Path) -> list[dict[str, Any]]:
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "host.v").write_text(_host(chip, traffic))
    (folder / "runs.json").write_text(json.dumps({"chip": chip.name, "runs": runs}))
    results = folder / "results.jsonl"
    results.write_text("")
    program = compile_icarus(Design("host", (folder / "host.v",)))
    environment = cocotb_environment("host", "ledverif.flows.bench.attached")
    log = run_tool([*icarus().vvp, "-m", lib_entry("vpi", "icarus"), program], folder, environment)
    lines = results.read_text().splitlines()
    if len(lines) < len(runs):
        raise AssertionError(f"the benchmark of attach failed on {chip.name}:\n{log}")
    return [json.loads(line) for line in lines]


def _host(chip: Chip, traffic: Traffic) -> str:
    """Verilog that plays `rounds` of the traffic, so that all the time in Python is the device's."""
    lines = [
        "`timescale 1ps/1ps",
        "module host;",
        "integer rounds = 0;",
        "reg busy = 0;",
        "reg [31:0] heard;",
    ]
    lines.append(f"reg [{chip.pin(traffic.output).width - 1}:0] {traffic.output} = 0;")
    for name, trace in traffic.pins.items():
        bits = f"[{chip.pin(name).width - 1}:0]" if chip.pin(name).width > 1 else ""
        pulled = f" & ~{traffic.output}" if traffic.output == f"{name}_OE" else ""
        lines.append(f"reg {bits} {name}_host = {trace.initial}, {name}_rival = ~0;")
        lines.append(f"wire {bits} {name} = {name}_host & {name}_rival{pulled};")
    lines.append(f"always @(posedge {traffic.clock}) heard = 31 * heard + {traffic.answer};")
    lines += ["always @(posedge busy) begin", "heard = 0;", "repeat (rounds) begin"]
    previous = 0
    for time, name, level in sorted((at, name, to) for name, pin in traffic.pins.items() for at, to in pin):
        lines.append(f"#(64'd{time - previous}) {name}_host = {level};")
        previous = time
    lines += [f"#(64'd{traffic.duration - previous});", "end", "busy = 0;", "end", "endmodule", ""]
    return "\n".join(lines)
