"""Compiling a design for Verilator or Icarus, with the engine and cocotb attached."""

import shutil
import sys
from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from importlib.metadata import version
from pathlib import Path

from cocotb_tools.config import lib_entry, libs_dir

from ledverif.flows.toolchain import shortcuts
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
    verilator,
    verilator_root,
)
from ledverif.tb.variables import LIBRARY_VARIABLE

NATIVE = package_folder("ledverif.tb") / "native"
COCOTB_LINK = ("-rdynamic", f"-L{libs_dir}", f"-Wl,-rpath,{libs_dir}", "-lcocotbvpi_verilator")
MOST_OPTIMISED_START_UP = 300_000
"""Bytes of C++ that runs only once. More is compiled apart, since optimising it can take GCC ten minutes."""
_ENGINE = "engine.h", "fork_server.h"
_RUNTIME = "verilated", "verilated_threads"
_VPI_RUNTIME = "verilated_vpi", "verilated_dpi"
_RELOCATABLE = "-fPIC", "-fvisibility-inlines-hidden", "-fno-semantic-interposition"
_SHARED = ("-shared", "-undefined", "dynamic_lookup") if sys.platform == "darwin" else ("-shared",)


@dataclass(frozen=True)
class Program:
    """A built simulation."""

    simulator: str
    top: str
    command: Command
    environment: Mapping[str, str] = field(default_factory=dict)
    design_at: int = -1
    """Where `command` names the compiled design. All the rest is the same for every design."""


def build(design: Design, simulator: str) -> Program:
    """Build, unless the cache has the same sources, parameters, flags and tools."""
    if simulator == "icarus":
        engine = _icarus_engine()
        modules = ["-m", str(engine), "-m", lib_entry("vpi", "icarus")]
        command = [*icarus().vvp, "-n", *modules, compile_icarus(design), "-vcd" if design.waves else "-none"]
        return Program(simulator, design.top, command, {LIBRARY_VARIABLE: str(engine)}, design_at=-2)
    library = _verilator_library(design)
    return Program(simulator, design.top, [_verilator_main(), library])


def compile_icarus(design: Design) -> Path:
    """The design as a file for `vvp`."""

    def make(folder: Path) -> None:
        (folder / "options").write_text("+timescale+1ns/1ps\n")
        dump = (
            f'initial begin $dumpfile("waves.vcd"); $dumpvars(0, {design.top}); end' if design.waves else ""
        )
        (folder / "waves.v").write_text(f"`timescale 1ns/1ps\nmodule ledverif_waves; {dump} endmodule\n")
        arguments = ["-g2012", "-f", "options", "-s", design.top, "-s", "ledverif_waves", "-o", "sim.vvp"]
        arguments += [f"-P{design.top}.{name}={value}" for name, value in design.parameters.items()]
        arguments += [f"-D{define}" for define in design.defines]
        run_tool([*icarus().iverilog, *arguments, *_includes(design), "waves.v", *_compiled(design)], folder)

    inputs = [Path(__file__), icarus().iverilog, icarus().version, *_identity(design)]
    return cached(f"{design.top}-icarus", inputs, make) / "sim.vvp"


def compile_verilator(design: Design, main: Sequence[Path], link: Sequence[str] = ()) -> Path:
    """The design as a program. `main` is a C++ file, then the headers that it includes."""

    def make(folder: Path) -> None:
        _verilate(design, folder, public=bool(link))
        objects = _runtime_objects([*_RUNTIME, *_VPI_RUNTIME * bool(link), *_extra_runtime(design)])
        _compile(design, folder, main[0], [], [*objects, *link, "-pthread", "-o", "sim"])

    inputs = [*_native_identity(), *main, link, *_identity(design)]
    return cached(f"{design.top}-verilator", inputs, make) / "sim"


def _verilator_library(design: Design) -> Path:
    """The design as a shared library, for `_verilator_main`."""
    sources = NATIVE / "verilator_design.cpp", NATIVE / "verilator_design.h"

    def make(folder: Path) -> None:
        _verilate(design, folder, public=True)
        (folder / "obj/shortcuts.h").write_text(shortcuts.header(folder / "obj"))
        link: Command = [*_runtime_objects(_extra_runtime(design)), *_SHARED]
        _compile(design, folder, sources[0], _RELOCATABLE, [*link, "-o", "design.so"])

    inputs = [
        *_native_identity(),
        *sources,
        Path(shortcuts.__file__),
        shortcuts.allowed(),
        *_identity(design),
    ]
    return cached(f"{design.top}-verilator", inputs, make) / "design.so"


def _verilator_main() -> Path:
    """The engine, cocotb and Verilator's run-time, in one program that loads any design."""
    sources = [NATIVE / name for name in ("verilator_main.cpp", "verilator_design.h", *_ENGINE)]

    def make(folder: Path) -> None:
        objects = _runtime_objects([*_RUNTIME, *_VPI_RUNTIME])
        link: Command = [*objects, *COCOTB_LINK, "-pthread", "-ldl", "-o", "sim"]
        run_tool([*_cxx(), "-O2", sources[0], *link], folder)

    return (
        cached("verilator-main", [*_native_identity(), *sources, COCOTB_LINK, version("cocotb")], make)
        / "sim"
    )


def _verilate(design: Design, folder: Path, public: bool) -> None:
    flags = ["--cc", "--prefix", "Vtop", "--Mdir", "obj", "--top-module", design.top, "-O3", "--no-timing"]
    flags += ["--timescale", "1ns/1ps", "--timescale-override", "/1ps"]
    flags += ["-Wno-fatal", "-Wno-lint", "-Wno-style"]
    flags += [f"-G{name}={value}" for name, value in design.parameters.items()]
    flags += [f"-D{define}" for define in design.defines]
    flags += ["--vpi", "public.vlt"] if public else []
    flags += ["--trace-vcd"] if design.waves else []
    (folder / "public.vlt").write_text(_public_ports(design))
    run_verilator([*flags, *design.verilator_flags, *_includes(design), *_compiled(design)], folder)


def _compile(design: Design, folder: Path, main: Path, flags: Sequence[str], link: Command) -> None:
    """The compiler is called directly: Verilator's makefiles refuse a path with a space in it."""
    cxx = [*_cxx(), *flags, f"-DVM_TRACE={int(design.waves)}", f"-DVM_COVERAGE={int(_has_coverage(design))}"]
    parts = sorted((folder / "obj").glob("*.cpp"))
    start_up = [part for part in parts if part.stem.endswith("__Slow")]
    if sum(part.stat().st_size for part in start_up) > MOST_OPTIMISED_START_UP:
        parts = [part for part in parts if part not in start_up]
        unit = _one_unit(folder / "start_up.cpp", start_up)
        run_tool([*cxx, "-Iobj", "-O0", "-c", unit, "-o", "obj/start_up.o"], folder)
        link = ["obj/start_up.o", *link]
    cxx += design.compiler_flags
    unit = _one_unit(folder / "all.cpp", [*parts, main])
    run_tool([*cxx, "-include", _precompiled_header(cxx), "-Iobj", unit, *link], folder)
    shutil.rmtree(folder / "obj")


def _precompiled_header(cxx: Sequence[str]) -> Path:
    """Parsing Verilator's headers takes longer than compiling one of our cores."""

    def make(folder: Path) -> None:
        (folder / "all.h").write_text('#include "verilated.h"\n#include "verilated_dpi.h"\n')
        run_tool([*cxx, "-x", "c++-header", "all.h", "-o", "all.h.gch"], folder)

    return cached("verilated-header", [cxx, verilator().version, compiler_version()], make) / "all.h"


def _has_coverage(design: Design) -> bool:
    return any(flag.startswith("--coverage") for flag in design.verilator_flags)


def _extra_runtime(design: Design) -> list[str]:
    return ["verilated_vcd_c"] * design.waves + ["verilated_cov"] * _has_coverage(design)


def _one_unit(path: Path, parts: Sequence[Path]) -> Path:
    """One translation unit parses Verilator's headers once, and lets the compiler inline the model."""
    path.write_text("".join(f'#include "{part}"\n' for part in parts))
    return path


def _identity(design: Design) -> list[object]:
    parameters = sorted(design.parameters.items())
    flags = design.defines, design.verilator_flags, design.compiler_flags, design.waves
    return [design.top, *design.sources, parameters, design.recorded, flags]


def _native_identity() -> list[object]:
    return [Path(__file__), verilator().version, compiler(), compiler_version()]


def _compiled(design: Design) -> list[Path]:
    return [source for source in design.sources if source.suffix not in (".vh", ".svh")]


def _includes(design: Design) -> list[str]:
    folders = {*design.include_folders, *(source.parent for source in design.sources)}
    return sorted(f"-I{folder}" for folder in folders)


def _public_ports(design: Design) -> str:
    """Whatever is public escapes optimisation, so only ports are."""
    lines = ["`verilator_config", f'public_flat_rw -module "{design.top}" -port "*"']
    for module, ports in design.recorded.items():
        lines += [f'public_flat_rd -module "{module}" -var "{port}"' for port in ports]
    return "\n".join(lines) + "\n"


def _cxx() -> list[str]:
    include = verilator_root() / "include"
    return [*compiler(), "-std=c++20", "-w", f"-I{include}", f"-I{include / 'vltstd'}"]


def _runtime_objects(names: Sequence[str]) -> list[Path]:
    with ThreadPoolExecutor(2) as pool:
        return list(pool.map(_runtime_object, names))


def _runtime_object(name: str) -> Path:
    source = verilator_root() / "include" / f"{name}.cpp"
    flags = ["-O1"] if name in (*_RUNTIME, *_VPI_RUNTIME) else ["-O1", "-fPIC"]
    command: Command = [*_cxx(), *flags, "-c", source, "-o", "runtime.o"]
    inputs = [source, flags, verilator().version, compiler(), compiler_version()]
    return cached(name, inputs, lambda folder: run_tool(command, folder)) / "runtime.o"


def _icarus_engine() -> Path:
    """`vpi_user.h` is the same IEEE header in every simulator, so Verilator's copy serves."""
    sources = [NATIVE / name for name in ("icarus_module.cpp", *_ENGINE)]
    command: Command = [*_cxx(), "-O2", "-fPIC", *_SHARED, sources[0], "-ldl", "-o", "engine.vpi"]
    inputs = [*_native_identity(), *sources]
    return cached("icarus-engine", inputs, lambda folder: run_tool(command, folder)) / "engine.vpi"
