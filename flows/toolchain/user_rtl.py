"""Checking a user's own implementation of a core before the suite is run on it."""

import re
from collections.abc import Sequence
from pathlib import Path

from ledverif.flows.toolchain.interface import Interface, read_interface
from ledverif.flows.toolchain.tools import BuildError
from ledverif.models.chip import Chip
from ledverif.models.errors import InputError

_HEADERS = (".vh", ".svh")


def user_sources(folder: Path, chip: Chip) -> tuple[Path, ...]:
    """The Verilog in a folder and below it, once it is known to define the core as its page describes it."""
    if not folder.is_dir():
        raise InputError(f"{folder}: no such folder")
    files = [path.resolve() for path in folder.rglob("*") if path.suffix in (".v", ".sv", *_HEADERS)]
    # A package has to be compiled before its users.
    files.sort(key=lambda path: (not re.search(rb"(?m)^\s*package\b", path.read_bytes()), path))
    if not any(re.search(rf"\bmodule\s+{chip.core}\b".encode(), path.read_bytes()) for path in files):
        raise InputError(f"{folder}: no .v or .sv file defines the module {chip.core}")

    try:
        interface = _interface(files, chip)
    except BuildError as error:
        raise InputError(f"{folder}: {error}") from None
    found = {name: (port.direction, port.width) for name, port in interface.ports.items()}
    wanted = chip.ports()
    faults = [f"it has no port {port}" for port in wanted if port not in found]
    faults += [
        f"{port} is {_describe(found[port])}, and should be {_describe(shape)}"
        for port, shape in wanted.items()
        if found.get(port, shape) != shape
    ]
    faults += [
        f"nothing would drive its input {port}"
        for port in found.keys() - wanted
        if found[port][0] != "output"
    ]
    allowed = {*interface.parameters, *chip.optional_parameters}
    faults += [f"it has no parameter {name}" for name in chip.parameters if name not in allowed]
    if faults:
        raise InputError(f"{folder}: module {chip.core}: {'; '.join(faults)}")
    return tuple(files)


def missing_parameters(sources: Sequence[Path] | None, chip: Chip) -> tuple[str, ...]:
    """The optional parameters that a user's core lacks."""
    if not (sources and chip.optional_parameters):
        return ()
    declared = _interface(sources, chip).parameters
    return tuple(name for name in chip.optional_parameters if name not in declared)


def latency_changes(declarations: Sequence[str], chip: Chip) -> dict[str, int]:
    """From `NAME=CYCLES`, how much longer than ours each declared latency is."""
    ours, changes = chip.latencies(chip.parameters), {}
    for text in declarations:
        name, _, cycles = text.partition("=")
        if name not in ours:
            known = ", ".join(f"{name}={cycles}" for name, cycles in ours.items()) or "none"
            raise InputError(f"--latency {text}: {chip.name} has no such latency; it has {known}")
        if not re.fullmatch(r"[0-9]{1,3}", cycles):
            raise InputError(
                f"--latency {text}: expected a number of clock cycles, as in {name}={ours[name]}"
            )
        if (allowed := chip.latency_ranges.get(name)) and int(cycles) not in allowed:
            raise InputError(f"--latency {text}: {name} must be {allowed[0]} to {allowed[-1]}")
        changes[name] = int(cycles) - ours[name]
    return changes


def _interface(files: Sequence[Path], chip: Chip) -> Interface:
    includes = {f"-I{path.parent}" for path in files}
    return read_interface(chip.core, [*includes, *(f for f in files if f.suffix not in _HEADERS)])


def _describe(shape: tuple[str, int]) -> str:
    return f"an {shape[0]} of {shape[1]} bit{'s' * (shape[1] != 1)}"
