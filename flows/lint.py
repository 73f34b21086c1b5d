"""Verilator's `-Wall` on every core and harness, as Verilog-2005. `make lint` runs this."""

import sys

from ledverif.flows.design import core_sources, harness_sources
from ledverif.flows.tools import BuildError, run_verilator
from ledverif.models.chips import CORES


def main() -> int:
    status = 0
    for core in dict.fromkeys(CORES.values()):
        sources = [*core_sources(core), *harness_sources(core)]
        for top in ([core], [f"{core}_harness"], [f"{core}_harness", "-GCHIPS=3"]):
            try:
                run_verilator(
                    ["--lint-only", "-Wall", "--language", "1364-2005", "--top-module", *top, *sources]
                )
            except BuildError as error:
                print(f"{' '.join(top)}: {error}", file=sys.stderr)
                status = 1
    return status


if __name__ == "__main__":
    sys.exit(main())
