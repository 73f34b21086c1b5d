"""The benches that ours is measured against. Each gives the CPU seconds that it took."""

import json
import pickle
import resource
from pathlib import Path

import numpy as np
from cocotb_tools.config import share_dir

from ledverif.flows.commands.bench.stimulus import Stimulus
from ledverif.flows.toolchain.build import COCOTB_LINK, compile_icarus, compile_verilator
from ledverif.flows.toolchain.cache import build_root
from ledverif.flows.toolchain.design import Design, core_sources
from ledverif.flows.toolchain.simulate import cocotb_environment
from ledverif.flows.toolchain.tools import icarus, run_tool


def bare_verilator(stimulus: Stimulus, tuned: bool = False) -> float:
    """The core alone, with our compiler flags, in a C++ loop."""
    folder, ports = _folder(stimulus), stimulus.ports
    cases = "".join(f"case {index}: top.{port} = value; break;\n" for index, port in enumerate(ports))
    prints = "".join(
        f'std::printf("%u\\n", VL_SEL_I{"W" if _is_wide(stimulus, pin.port) else "Q"}II'
        f"(8 * sizeof top.{pin.port}, top.{pin.port}, {pin.lsb}, {pin.width}) & VL_MASK_I({pin.width}));\n"
        for pin in stimulus.outputs
    )
    (folder / "ports.h").write_text(
        f"#define CLOCK {stimulus.clock_port}\n#define TUNED {int(tuned)}\n"
        f"static void set_input(Vtop &top, int port, int64_t value) {{ switch (port) {{\n{cases}}} }}\n"
        f"static void print_outputs(Vtop &top) {{\n{prints}}}\n"
    )
    changes = stimulus.inputs
    rows = [
        (time // stimulus.period, ports.index(port), value, time != after)
        for (time, port, value), after in zip(
            changes, [*(time for time, _, _ in changes[1:]), None], strict=True
        )
    ]
    np.array([*rows, (stimulus.cycles, -1, 0, 1)], np.int64).tofile(folder / "inputs.bin")

    core = stimulus.chip.core
    design = Design(core, core_sources(core), compiler_flags=(*Design.compiler_flags, f"-I{folder}"))
    program = compile_verilator(design, [Path(__file__).with_name("bare_main.cpp"), folder / "ports.h"])
    cpu, *levels = run_tool([program, folder / "inputs.bin"]).split()
    if [int(level) for level in levels] != [trace.final for trace in stimulus.outputs.values()]:
        raise AssertionError("the bare loop ended with other outputs than the bench, so it did other work")
    return float(cpu)


def bare_icarus(stimulus: Stimulus) -> float:
    """The core under a plain Verilog testbench, with no VPI."""
    core, clock, period = stimulus.chip.core, stimulus.clock_port, stimulus.period
    start = stimulus.inputs[0][0]
    widths = {port: width for port, (_, width) in stimulus.chip.ports().items()}
    lines = ["`timescale 1ps/1ps", "module bare;", f"reg {clock} = 0;"]
    lines += [f"reg [{widths[port] - 1}:0] {port};" for port in stimulus.ports]
    lines += [f"{core} u_core ({', '.join(f'.{port}({port})' for port in [clock, *stimulus.ports])});"]
    lines += [f"initial begin #(64'd{period // 2 - start}); forever #{period // 2} {clock} = !{clock}; end"]
    lines += [f"initial #(64'd{(stimulus.cycles + 1) * period - start}) $finish;", "initial begin"]
    previous = start
    for time, port, value in stimulus.inputs:
        lines.append(f"#(64'd{time - previous}) {port} <= {value};")
        previous = time
    path = _folder(stimulus) / "bare.v"
    path.write_text("\n".join([*lines, "end", "endmodule", ""]))
    program = compile_icarus(Design("bare", (path, *core_sources(core))))
    before = _children_cpu()
    run_tool([*icarus().vvp, "-n", program])
    return _children_cpu() - before


def per_cycle_python(stimulus: Stimulus) -> float:
    """cocotb's own main program and build flags, and a test that compares on every clock."""
    core, folder = stimulus.chip.core, _folder(stimulus)
    design = Design(core, core_sources(core), verilator_flags=("--public-flat-rw",), compiler_flags=("-Os",))
    program = compile_verilator(design, [share_dir / "lib/verilator/verilator.cpp"], COCOTB_LINK)
    (folder / "stimulus.pickle").write_bytes(pickle.dumps(stimulus))
    result = folder / "per_cycle.json"
    result.unlink(missing_ok=True)
    environment = cocotb_environment(core, "ledverif.flows.commands.bench.per_cycle")
    log = run_tool([program], folder, environment | {"COCOTB_TRUST_INERTIAL_WRITES": "1"})
    if not result.exists():
        raise AssertionError(f"the per-cycle bench failed:\n{log}")
    return float(json.loads(result.read_text()))


def _is_wide(stimulus: Stimulus, port: str) -> bool:
    return any(pin.port == port and pin.lsb + pin.width > 64 for pin in stimulus.outputs)


def _children_cpu() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def _folder(stimulus: Stimulus) -> Path:
    folder = build_root() / "bench" / stimulus.chip.name
    folder.mkdir(parents=True, exist_ok=True)
    return folder
