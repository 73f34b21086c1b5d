"""`ledverif bench`: our speed beside a bare simulator's and an ordinary cocotb bench's, in one run."""

import argparse
import json
from collections.abc import Iterator, Mapping
from typing import Any

from ledverif.flows.bench.attach import benchmark_attach
from ledverif.flows.bench.chip import benchmark_chip
from ledverif.flows.bench.suite import benchmark_suite
from ledverif.flows.commands.bench.readers import benchmark_readers
from ledverif.flows.toolchain.cache import build_root
from ledverif.models.chips import find_chip, one_name_per_core

PARTS = "chips", "suite", "attach", "readers"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--chip", help="one chip (default: every core, and every other part)")
    parser.add_argument("--only", choices=PARTS, help="one part of the benchmark")
    parser.add_argument("--quick", action="store_true", help="only the ratio to the bare loop, for tuning")


def run(args: argparse.Namespace) -> int:
    wanted = [args.only] if args.only else ["chips"] if args.chip or args.quick else PARTS
    if "chips" in wanted:
        results: dict[str, dict[str, Any]] = {}
        for name in [args.chip] if args.chip else one_name_per_core():
            chip = find_chip(name)
            results[chip.name] = benchmark_chip(chip, args.quick)
            print(chip.name, *_lines(results[chip.name]), sep="\n", flush=True)
        _write("bench.json", results)
    others = {"suite": benchmark_suite, "attach": benchmark_attach, "readers": benchmark_readers}
    for part, benchmark in others.items():
        if part in wanted:
            figures = benchmark()
            print(part, *_lines(figures), sep="\n")
            _write(f"bench_{part}.json", figures)
    return 0


def _write(name: str, figures: Mapping[str, Any]) -> None:
    path = build_root() / name
    path.write_text(json.dumps(figures, indent=2) + "\n")
    print(f"Wrote {path}", flush=True)


def _lines(figures: Mapping[str, Any], indent: int = 2) -> Iterator[str]:
    for name, value in figures.items():
        if isinstance(value, Mapping):
            yield f"{'':{indent}}{name}"
            yield from _lines(value, indent + 2)
        else:
            shown = (
                (f"{value:,.0f}" if value >= 100 else f"{value:.3g}")
                if isinstance(value, int | float)
                else value
            )
            yield f"{'':{indent}}{name:<{40 - indent}}{shown:>14}"
