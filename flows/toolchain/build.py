"""Compiling a design for Verilator or Icarus, with the engine and cocotb attached."""

from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from importlib.metadata import version
from pathlib import Path

from cocotb_tools.config import lib_entry, libs_dir

from ledverif.flows.toolchain.cache import cached
from ledverif.flows.toolchain.design import Design
from ledverif.flows.toolchain.tools import (
    Command,
    compiler,
    compiler_version,
    icarus,
    package_folder,
    run_tool,
    run_verilator,
    verilator_root,
)
from ledverif.tb.engine import LIBRARY_VARIABLE

NATIVE = package_folder("ledverif.tb") / "native"
COCOTB_LINK = ("-rdynamic", f"-L{libs_dir}", f"-Wl,-rpath,{libs_dir}", "-lcocotbvpi_verilator")
MOST_OPTIMISED_START_UP = 300_000
"""Bytes of C++ that runs only once. More is compiled apart, since optimising it can take GCC ten minutes."""


@dataclass(frozen=True)
class Program:
    """A built simulation."""

    simulator: str
    top: str
    command: Command
    environment: Mapping[str, str] = field(default_factory=dict)


def build(design: Design, simulator: str) -> Program:
    """Build, unless the cache has the same sources, parameters, flags and tools."""
    if simulator == "icarus":
        engine = _icarus_engine()
        modules = ["-m", str(engine), "-m", lib_entry("vpi", "icarus")]
        command = [*icarus().vvp, "-n", *modules, compile_icarus(design), "-fst" if design.waves else "-none"]
        return Program(simulator, design.top, command, {LIBRARY_VARIABLE: str(engine)})
    program = compile_verilator(design, [NATIVE / "verilator_main.cpp", NATIVE / "engine.h"], COCOTB_LINK)
    return Program(simulator, design.top, [program])


def compile_icarus(design: Design) -> Path:
    """The design as a file for `vvp`."""

    def make(folder: Path) -> None:
        (folder / "options").write_text("+timescale+1ns/1ps\n")
        dump = (
            f'initial begin $dumpfile("waves.fst"); $dumpvars(0, {design.top}); end' if design.waves else ""
        )
        (folder / "waves.v").write_text(f"`timescale 1ns/1ps\nmodule ledverif_waves; {dump} endmodule\n")
        arguments = ["-g2012", "-f", "options", "-s", design.top, "-s", "ledverif_waves", "-o", "sim.vvp"]
        arguments += [f"-P{design.top}.{name}={value}" for name, value in design.parameters.items()]
        arguments += [f"-D{define}" for define in design.defines]
        run_tool([*icarus().iverilog, *arguments, *_includes(design), "waves.v", *_compiled(design)], folder)

    inputs = [Path(__file__), icarus().iverilog, icarus().version, *_identity(design)]
    return cached(f"{design.top}-icarus", inputs, make) / "sim.vvp"


def compile_verilator(design: Design, main: Sequence[Path], link: Sequence[str] = ()) -> Path:
    """The design as a program. `main` is a C++ file, then the headers that it includes.

    The compiler is called directly: Verilator's makefiles refuse a path with a space in it.
    """
    coverage = any(flag.startswith("--coverage") for flag in design.verilator_flags)
    flags = ["--cc", "--prefix", "Vtop", "--Mdir", "obj", "--top-module", design.top, "-O3", "--no-timing"]
    flags += [
        "--timescale",
        "1ns/1ps",
        "--timescale-override",
        "/1ps",
        "-Wno-fatal",
        "-Wno-lint",
        "-Wno-style",
    ]
    flags += [f"-G{name}={value}" for name, value in design.parameters.items()]
    flags += [f"-D{define}" for define in design.defines]
    flags += ["--vpi", "public.vlt"] if link else []
    flags += ["--trace-vcd"] if design.waves else []
    libraries = ["verilated", "verilated_threads", "verilated_vpi", "verilated_dpi"]
    libraries += ["verilated_vcd_c"] * design.waves + ["verilated_cov"] * coverage

    def make(folder: Path) -> None:
        (folder / "public.vlt").write_text(_public_ports(design))
        run_verilator([*flags, *design.verilator_flags, *_includes(design), *_compiled(design)], folder)
        with ThreadPoolExecutor(2) as pool:
            objects = list(pool.map(_runtime_object, libraries))
        cxx = [*_cxx(), f"-DVM_TRACE={int(design.waves)}", f"-DVM_COVERAGE={int(coverage)}", "-Iobj"]
        parts = sorted((folder / "obj").glob("*.cpp"))
        start_up = [part for part in parts if part.stem.endswith("__Slow")]
        if sum(part.stat().st_size for part in start_up) > MOST_OPTIMISED_START_UP:
            parts = [part for part in parts if part not in start_up]
            objects.append(folder / "obj" / "start_up.o")
            unit = _one_unit(folder / "start_up.cpp", start_up)
            run_tool([*cxx, "-O0", "-c", unit, "-o", objects[-1]], folder)
        unit = _one_unit(folder / "all.cpp", [*parts, main[0]])
        run_tool([*cxx, *design.compiler_flags, unit, *objects, *link, "-pthread", "-o", "sim"], folder)
        for generated in (folder / "obj").iterdir():
            generated.unlink()

    inputs = [*_native_identity(), *main, link, *_identity(design)]
    return cached(f"{design.top}-verilator", inputs, make) / "sim"


def _one_unit(path: Path, parts: Sequence[Path]) -> Path:
    """One translation unit parses Verilator's headers once, and lets the compiler inline the model."""
    path.write_text("".join(f'#include "{part}"\n' for part in parts))
    return path


def _identity(design: Design) -> list[object]:
    parameters = sorted(design.parameters.items())
    flags = design.defines, design.verilator_flags, design.compiler_flags, design.waves
    return [design.top, *design.sources, parameters, design.recorded, flags]


def _native_identity() -> list[object]:
    return [Path(__file__), version("verilator"), version("cocotb"), compiler(), compiler_version()]


def _compiled(design: Design) -> list[Path]:
    return [source for source in design.sources if source.suffix not in (".vh", ".svh")]


def _includes(design: Design) -> list[str]:
    return sorted({f"-I{source.parent}" for source in design.sources})


def _public_ports(design: Design) -> str:
    """Whatever is public escapes optimisation, so only ports are."""
    lines = ["`verilator_config", f'public_flat_rw -module "{design.top}" -port "*"']
    for module, ports in design.recorded.items():
        lines += [f'public_flat_rd -module "{module}" -var "{port}"' for port in ports]
    return "\n".join(lines) + "\n"


def _cxx() -> list[str]:
    include = verilator_root() / "include"
    return [*compiler(), "-std=c++20", "-w", f"-I{include}", f"-I{include / 'vltstd'}"]


def _runtime_object(name: str) -> Path:
    command = [*_cxx(), "-O1", "-c", str(verilator_root() / "include" / f"{name}.cpp"), "-o", "runtime.o"]
    inputs = [command, version("verilator"), compiler_version()]
    return cached(name, inputs, lambda folder: run_tool(command, folder)) / "runtime.o"


def _icarus_engine() -> Path:
    """`vpi_user.h` is the same IEEE header in every simulator, so Verilator's copy serves."""
    source = NATIVE / "icarus_module.cpp"
    command: Command = [*_cxx(), "-O2", "-shared", "-fPIC", source, "-o", "engine.vpi"]
    inputs = [*_native_identity(), source, NATIVE / "engine.h"]
    return cached("icarus-engine", inputs, lambda folder: run_tool(command, folder)) / "engine.vpi"
