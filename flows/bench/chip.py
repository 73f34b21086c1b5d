"""One chip's row of the benchmark."""

from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from ledverif.flows.bench.baselines import bare_icarus, bare_verilator, per_cycle_python, plain_cocotb
from ledverif.flows.bench.workload import Workload
from ledverif.flows.toolchain.build import build
from ledverif.flows.toolchain.cache import build_root
from ledverif.flows.toolchain.design import design_for
from ledverif.flows.toolchain.simulate import simulate
from ledverif.models.chip import Chip
from ledverif.models.units import S
from ledverif.tb.case import Case, Job, Outcome, bench_of
from ledverif.tb.cost import Cost, PinRecorder

ROUNDS = 5
SLOW_CYCLES = 300_000
"""How much of the workload Icarus and the per-cycle bench are given."""


def benchmark_chip(chip: Chip, quick: bool) -> dict[str, Any]:
    """Speeds are clock cycles for each second of CPU time, so a busy machine disturbs the ratios less."""
    duration = import_module(f"ledverif.tb.{chip.core}.benchmark").DURATION
    workload = Workload.of(chip, _run(chip, "verilator", duration, recorded=True).observed[0])
    rivals: dict[str, Callable[[], float]] = {"bare": lambda: workload.cycles / bare_verilator(workload)}
    if not quick:
        slow = _run(chip, "icarus", SLOW_CYCLES * workload.clock.period, recorded=True)
        short = Workload.of(chip, slow.observed[0])
        rivals["tuned"] = lambda: workload.cycles / bare_verilator(workload, tuned=True)
        rivals["python"] = lambda: short.cycles / per_cycle_python(short)

    # The benches take turns, so that a slow spell of the machine falls on all of them.
    costs: list[Cost] = []
    best = dict.fromkeys(rivals, 0.0)
    for _ in range(ROUNDS):
        costs.append(_run(chip, "verilator", duration).value)
        best = {name: max(best[name], rival()) for name, rival in rivals.items()}
    cost = min(costs, key=lambda ours: ours.cpu_s)
    speed = workload.cycles / cost.cpu_s
    figures = {
        "vs_bare_loop": speed / best["bare"],
        "cycles_per_s": speed,
        "bare_loop_cycles_per_s": best["bare"],
        "chip_s": cost.chip_time / S,
        "edges_compared": cost.edges,
        "chip_s_per_wall_s": cost.chip_time / S / min(ours.wall_s for ours in costs),
    }
    if quick:
        return figures

    icarus, icarus_bare = short.cycles / slow.value.cpu_s, short.cycles / bare_icarus(short)
    longer: Cost = _run(chip, "verilator", 10 * duration).value
    return {
        "vs_per_cycle_python": speed / best["python"],
        **figures,
        "vs_tuned_bare_loop": speed / best["tuned"],
        "tuned_bare_loop_cycles_per_s": best["tuned"],
        "per_cycle_python_cycles_per_s": best["python"],
        "icarus": {"vs_bare": icarus / icarus_bare, "cycles_per_s": icarus, "bare_cycles_per_s": icarus_bare},
        "memory": {
            "peak_mb": cost.peak_mb,
            "peak_mb_ten_times_as_long": longer.peak_mb,
            "growth": longer.peak_mb / cost.peak_mb,
        },
        **extra_figures(chip),
    }


def extra_figures(chip: Chip) -> dict[str, Any]:
    """From the chip's `benchmark.py`, and from the first release's hook: `measure()` in `<core>.py` here."""
    figures: dict[str, Any] = {}
    if own := getattr(import_module(f"ledverif.tb.{chip.core}.benchmark"), "extra_figures", None):
        figures |= own(_Runner(chip))
    if find_spec(hook := f"{__package__}.{chip.core}"):
        figures |= import_module(hook).measure()
    return figures


@dataclass
class _Runner:
    chip: Chip
    rounds: int = ROUNDS

    def on_our_bench(self, case: Case) -> Any:
        return run_case(self.chip, case).value

    def on_plain_cocotb(self, case: Case, module: str) -> Any:
        return plain_cocotb(design_for(self.chip, case), module, case.arguments, _folder(self.chip))


def _folder(chip: Chip) -> Path:
    return build_root() / "bench" / chip.name


def run_case(chip: Chip, case: Case, simulator: str = "verilator", recorded: bool = False) -> Outcome:
    """Run a case that has to pass."""
    job = Job(chip.name, [case], observers=[PinRecorder] if recorded else [])
    [outcome] = simulate(build(design_for(chip, case), simulator), job, _folder(chip))
    if outcome.error:
        raise AssertionError(f"the benchmark of {chip.name} failed:\n{outcome.error}")
    return outcome


def _run(chip: Chip, simulator: str, duration: int, recorded: bool = False) -> Outcome:
    case = Case("benchmark", "ledverif.tb.cost:timed", bench_of(chip.core), {"duration": duration})
    return run_case(chip, case, simulator, recorded)
