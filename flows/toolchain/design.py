"""What goes into a simulator build."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from ledverif.flows.toolchain.tools import package_folder
from ledverif.models.chip import Chip
from ledverif.tb.case import Case


@dataclass(frozen=True)
class Design:
    top: str
    sources: tuple[Path, ...]
    parameters: Mapping[str, int] = field(default_factory=dict)
    recorded: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    """For each module, the ports that the recorder reads. The top level's ports are always reachable."""
    defines: tuple[str, ...] = ()
    verilator_flags: tuple[str, ...] = ()
    compiler_flags: tuple[str, ...] = ("-O2",)
    waves: bool = False
    include_folders: tuple[Path, ...] = ()
    """Besides those of the sources."""


def core_sources(core: str) -> tuple[Path, ...]:
    """Our RTL for a core."""
    rtl = package_folder("ledverif.rtl")
    return tuple(sorted(rtl.glob("common/*.v")) + sorted(rtl.glob(f"{core}/*.v")))


def harness_sources(core: str) -> tuple[Path, ...]:
    return tuple(sorted(package_folder("ledverif.tb").glob(f"{core}/*.v")))


def needs(case: Case, chip: Chip, parameter: str) -> bool:
    """Whether a case moves a parameter of the core from its default."""
    return case.parameters.get(parameter, chip.parameters[parameter]) != chip.parameters[parameter]


def without(parameter: str) -> str:
    """The macro that keeps a harness from handing this parameter to its core."""
    return f"WITHOUT_{parameter}"


def design_for(chip: Chip, case: Case, core: tuple[Path, ...] | None = None, waves: bool = False) -> Design:
    """A case's harness around our RTL, or around other sources that define the core."""
    ports = tuple(sorted({pin.port for pin in chip.inputs + chip.outputs}))
    # A user's core is given an optional parameter only by a case that needs it.
    foreign = core and core != core_sources(chip.core)
    left_out = [name for name in chip.optional_parameters if foreign and not needs(case, chip, name)]
    return Design(
        top=f"{chip.core}_harness",
        sources=(*(core or core_sources(chip.core)), *harness_sources(chip.core)),
        parameters={"CHIPS": case.chips, **chip.parameters, **case.parameters},
        recorded={chip.core: ports},
        defines=tuple(map(without, left_out)),
        # -O3 inlines every instance, which for a long cascade triples the time that the compiler takes.
        verilator_flags=("--inline-mult", "2000") if case.chips > 8 else (),
        waves=waves,
    )
