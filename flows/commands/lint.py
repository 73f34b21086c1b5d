"""Verilator's `-Wall` on every core, harness and board top, as Verilog-2005. `make lint` runs this."""

import sys
from collections.abc import Iterator, Sequence
from pathlib import Path

from ledverif.flows.boards.target import select_targets
from ledverif.flows.toolchain.design import core_sources, harness_sources
from ledverif.flows.toolchain.tools import BuildError, run_verilator
from ledverif.models.chips import CORES


def designs() -> Iterator[tuple[list[str], Sequence[Path]]]:
    """Each top level with its options, and its sources."""
    for core in dict.fromkeys(CORES.values()):
        for top in ([core], [f"{core}_harness"], [f"{core}_harness", "-GCHIPS=3"]):
            yield top, [*core_sources(core), *harness_sources(core)]
    for target in select_targets():
        # These two take the whole header for one signal, which is then clock, data and its own cause.
        options = ["-Wno-SYNCASYNCNET", "-Wno-UNOPTFLAT"]
        options += [f"-D{define}" for define in target.defines]
        options += [f"-G{name}={value}" for name, value in target.parameters(steps=1000).items()]
        yield [target.board.top, *options], target.sources


def main() -> int:
    status = 0
    for top, sources in designs():
        try:
            run_verilator(["--lint-only", "-Wall", "--language", "1364-2005", "--top-module", *top, *sources])
        except BuildError as error:
            print(f"{' '.join(top)}: {error}", file=sys.stderr)
            status = 1
    return status


if __name__ == "__main__":
    sys.exit(main())
