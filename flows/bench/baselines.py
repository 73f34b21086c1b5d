"""The benches that ours is measured against. Each gives the CPU seconds that it took."""

import json
import pickle
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from cocotb_tools.config import share_dir

from ledverif.flows.bench.suite import children_cpu
from ledverif.flows.bench.workload import Workload
from ledverif.flows.toolchain.build import COCOTB_LINK, compile_icarus, compile_verilator
from ledverif.flows.toolchain.cache import build_root
from ledverif.flows.toolchain.design import Design, core_sources
from ledverif.flows.toolchain.simulate import cocotb_environment
from ledverif.flows.toolchain.tools import icarus, run_tool


def bare_verilator(workload: Workload, tuned: bool = False) -> float:
    """The core alone, with our compiler flags, in a C++ loop."""
    folder, ports = _folder(workload), workload.ports
    cases = "".join(f"case {index}: top.{port} = value; break;\n" for index, port in enumerate(ports))
    prints = "".join(
        f'std::printf("%u\\n", VL_SEL_I{"W" if _is_wide(workload, pin.port) else "Q"}II'
        f"(8 * sizeof top.{pin.port}, top.{pin.port}, {pin.lsb}, {pin.width}) & VL_MASK_I({pin.width}));\n"
        for pin in workload.outputs
    )
    (folder / "ports.h").write_text(
        f"#define CLOCK {workload.clock_port}\n#define TUNED {int(tuned)}\n"
        f"static void set_input(Vtop &top, int port, int64_t value) {{ switch (port) {{\n{cases}}} }}\n"
        f"static void print_outputs(Vtop &top) {{\n{prints}}}\n"
    )
    changes = workload.inputs
    rows = [
        (time // workload.period, ports.index(port), value, time != after)
        for (time, port, value), after in zip(
            changes, [*(time for time, _, _ in changes[1:]), None], strict=True
        )
    ]
    np.array([*rows, (workload.cycles, -1, 0, 1)], np.int64).tofile(folder / "inputs.bin")

    core = workload.chip.core
    design = Design(core, core_sources(core), compiler_flags=(*Design.compiler_flags, f"-I{folder}"))
    program = compile_verilator(design, [Path(__file__).with_name("bare_main.cpp"), folder / "ports.h"])
    cpu, *levels = run_tool([program, folder / "inputs.bin"]).split()
    if [int(level) for level in levels] != [trace.final for trace in workload.outputs.values()]:
        raise AssertionError("the bare loop ended with other outputs than the bench, so it did other work")
    return float(cpu)


def bare_icarus(workload: Workload) -> float:
    """The core under a plain Verilog testbench, with no VPI."""
    core, clock, period = workload.chip.core, workload.clock_port, workload.period
    start = workload.inputs[0][0]
    widths = {port: width for port, (_, width) in workload.chip.ports().items()}
    lines = ["`timescale 1ps/1ps", "module bare;", f"reg {clock} = 0;"]
    lines += [f"reg [{widths[port] - 1}:0] {port};" for port in workload.ports]
    lines += [f"{core} u_core ({', '.join(f'.{port}({port})' for port in [clock, *workload.ports])});"]
    lines += [f"initial begin #(64'd{period // 2 - start}); forever #{period // 2} {clock} = !{clock}; end"]
    lines += [f"initial #(64'd{(workload.cycles + 1) * period - start}) $finish;", "initial begin"]
    previous = start
    for time, port, value in workload.inputs:
        lines.append(f"#(64'd{time - previous}) {port} <= {value};")
        previous = time
    path = _folder(workload) / "bare.v"
    path.write_text("\n".join([*lines, "end", "endmodule", ""]))
    program = compile_icarus(Design("bare", (path, *core_sources(core))))
    before = children_cpu()
    run_tool([*icarus().vvp, "-n", program])
    return children_cpu() - before


def per_cycle_python(workload: Workload) -> float:
    """An ordinary cocotb test that compares on every clock."""
    core, module = workload.chip.core, "ledverif.flows.bench.per_cycle"
    return float(plain_cocotb(Design(core, core_sources(core)), module, workload, _folder(workload)))


def plain_cocotb(design: Design, module: str, arguments: object, folder: Path) -> Any:
    """Run a module of tests with cocotb's own main program and build flags. See `Runner.on_plain_cocotb`."""
    design = replace(design, verilator_flags=("--public-flat-rw",), compiler_flags=("-Os",))
    program = compile_verilator(design, [share_dir / "lib/verilator/verilator.cpp"], COCOTB_LINK)
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "arguments.pickle").write_bytes(pickle.dumps(arguments))
    result = folder / "result.json"
    result.unlink(missing_ok=True)
    environment = cocotb_environment(design.top, module)
    log = run_tool([program], folder, environment | {"COCOTB_TRUST_INERTIAL_WRITES": "1"})
    if not result.exists():
        raise AssertionError(f"{module} failed:\n{log}")
    return json.loads(result.read_text())


def _is_wide(workload: Workload, port: str) -> bool:
    return any(pin.port == port and pin.lsb + pin.width > 64 for pin in workload.outputs)


def _folder(workload: Workload) -> Path:
    folder = build_root() / "bench" / workload.chip.name
    folder.mkdir(parents=True, exist_ok=True)
    return folder
