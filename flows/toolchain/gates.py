"""`ledverif sim --gates`: a harness around the core's iCE40 netlist, in place of its RTL."""

import re
from dataclasses import replace
from pathlib import Path

from ledverif.flows.toolchain.cache import cached
from ledverif.flows.toolchain.design import Design, harness_sources, without
from ledverif.flows.toolchain.synthesis import ICE40, synthesize
from ledverif.models.chip import Chip


def on_gates(chip: Chip, design: Design) -> Design:
    """The same design, with its core synthesized for the design's parameters."""
    harness = harness_sources(chip.core)
    rtl = [source for source in design.sources if source not in harness]
    given = [name for name in chip.parameters if without(name) not in design.defines]
    parameters = {name: design.parameters[name] for name in given}
    netlist = synthesize(ICE40, chip.core, rtl, parameters, design.defines) / "netlist.v"

    def make(folder: Path) -> None:
        # Synthesis has used the parameters up, but the harness still sets them.
        declared = "".join(f"\n  parameter {name} = {value};" for name, value in parameters.items())
        header = re.compile(rf"^module {chip.core}\(.*?\);", re.M | re.S)
        (folder / "gates.v").write_text(header.sub(rf"\g<0>{declared}", netlist.read_text(), count=1))

    gates = cached(f"{chip.core}-gates", [Path(__file__), netlist, parameters], make) / "gates.v"
    return replace(
        design,
        sources=(gates, *harness, *ICE40.models),
        defines=(*design.defines, *ICE40.model_defines),
        compiler_flags=("-O1",),
    )
