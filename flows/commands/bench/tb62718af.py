"""The panel's figures: how fast frames load, and how cost grows with the length of the cascade."""

import json
from dataclasses import replace
from typing import Any

import numpy as np
from cocotb_tools.config import share_dir

from ledverif.flows.commands.bench.chip import ROUNDS, run_case
from ledverif.flows.toolchain.build import COCOTB_LINK, compile_verilator
from ledverif.flows.toolchain.cache import build_root
from ledverif.flows.toolchain.design import design_for
from ledverif.flows.toolchain.simulate import cocotb_environment
from ledverif.flows.toolchain.tools import run_tool
from ledverif.models.shift import Words
from ledverif.models.tb62718af import CHIP
from ledverif.tb.case import Case, bench_of

PANEL, SHORT = 48, 5
FRAMES = 12


def measure() -> dict[str, Any]:
    loading = _case("time_loading", PANEL)
    loads = [(run_case(CHIP, loading).value, *_edge_by_edge(loading)) for _ in range(ROUNDS)]
    ours, checked, unchecked = np.min(loads, axis=0).tolist()
    sizes = (SHORT, PANEL)
    films = [[run_case(CHIP, _case("time_filming", chips)).value for chips in sizes] for _ in range(ROUNDS)]
    filming = dict(zip(sizes, np.min(films, axis=0).tolist(), strict=True))
    return {
        "panel_loading": {
            "vs_edge_by_edge": checked / ours,
            "vs_edge_by_edge_unchecked": unchecked / ours,
            "frames_per_s": FRAMES / ours,
            "edge_by_edge_frames_per_s": FRAMES / checked,
        },
        "panel_scaling": {
            "chips_ratio": PANEL / SHORT,
            "time_ratio": filming[PANEL][0] / filming[SHORT][0],
            "memory_ratio": filming[PANEL][1] / filming[SHORT][1],
            **{
                f"{chips}_chips": {"ms_per_frame": 1000 * cpu / FRAMES, "peak_mb": memory}
                for chips, (cpu, memory) in filming.items()
            },
        },
    }


def _case(function: str, chips: int) -> Case:
    frames: Words = np.random.default_rng(0).integers(256, size=(FRAMES, 16 * chips))
    path = f"ledverif.tb.tb62718af.benchmark:{function}"
    return Case(function, path, bench_of(CHIP.core), {"frames": frames}, chips=chips)


def _edge_by_edge(case: Case) -> list[float]:
    """CPU seconds for the same loads under cocotb's own main program and flags: with checks, and without."""
    folder = build_root() / "bench" / CHIP.name
    design = replace(design_for(CHIP, case), verilator_flags=("--public-flat-rw",), compiler_flags=("-Os",))
    program = compile_verilator(design, [share_dir / "lib/verilator/verilator.cpp"], COCOTB_LINK)
    np.save(folder / "frames.npy", case.arguments["frames"])
    result = folder / "edge_by_edge.json"
    result.unlink(missing_ok=True)
    environment = cocotb_environment(design.top, "ledverif.flows.commands.bench.edge_by_edge")
    log = run_tool([program], folder, environment | {"COCOTB_TRUST_INERTIAL_WRITES": "1"})
    if not result.exists():
        raise AssertionError(f"the edge-by-edge bench failed:\n{log}")
    return list(json.loads(result.read_text()))
