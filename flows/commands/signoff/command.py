"""`ledverif signoff`: grade the suites, print the holes, and write the report."""

import argparse
import json
import os
import traceback
from collections.abc import Callable, Mapping
from dataclasses import fields
from pathlib import Path

from ledverif.flows.signoff.code import code_coverage
from ledverif.flows.signoff.conform.campaign import conform_score
from ledverif.flows.signoff.functional import functional_coverage
from ledverif.flows.signoff.mutation.campaign import mutation_score
from ledverif.flows.signoff.proofs import run_proofs
from ledverif.flows.signoff.report import render
from ledverif.flows.signoff.requirements import check_plan, trace_requirements
from ledverif.flows.signoff.signoff import Settings, Signoff
from ledverif.flows.signoff.simulators import compare_simulators
from ledverif.flows.signoff.soak import soak
from ledverif.flows.toolchain.cache import build_root
from ledverif.models.chips import find_chip, one_name_per_core
from ledverif.models.errors import InputError
from ledverif.scoreboards.metric import Metric

PARTS: Mapping[str, Callable[[Signoff], list[Metric]]] = {
    "plan": check_plan,
    "proofs": run_proofs,
    "requirements": trace_requirements,
    "functional": functional_coverage,
    "code": code_coverage,
    "mutation": mutation_score,
    "conform": conform_score,
    "simulators": compare_simulators,
    "soak": soak,
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    full = Settings()
    add = parser.add_argument
    add("--chip", help="one chip (default: every core)")
    add("--only", metavar="PART,...", help=f"some of: {', '.join(PARTS)}")
    add("--mutants", type=int, default=full.mutants, metavar="N", help="for each chip (default: %(default)s)")
    add(
        "--judged",
        type=int,
        default=full.judged,
        metavar="N",
        help="mutants for conform (default: %(default)s)",
    )
    add("--survivors", action="store_true", help="in conform, trust the last run's catches, and try the rest")
    add("--seeds", type=int, default=full.seeds, metavar="N", help="in the soak (default: %(default)s)")
    add("--seed", type=int, default=full.seed, help="for the tests and the mutants (default: %(default)s)")
    add("--short", action="store_true", help="leave out the long tests")
    add("-k", dest="keyword", default="", metavar="NAME", help="only proofs with this in their name")
    add("--jobs", type=int, default=os.cpu_count() or 1, help="tools at once (default: one a core)")
    add(
        "--timeout",
        type=float,
        default=full.timeout,
        metavar="SECONDS",
        help="for a test or a proof (default: 600)",
    )


def run(args: argparse.Namespace) -> int:
    settings = Settings(**{field.name: getattr(args, field.name) for field in fields(Settings)})
    for option in ("mutants", "judged", "seeds", "jobs", "timeout"):
        if not 0 < getattr(settings, option) < 2**16:
            raise InputError(f"--{option} must be above 0 and below 65536")
    wanted = list(PARTS) if args.only is None else [name.strip() for name in args.only.split(",")]
    if unknown := [name for name in wanted if name not in PARTS]:
        raise InputError(f"--only: unknown part {unknown[0]!r}; the parts are {', '.join(PARTS)}")
    names = [args.chip] if args.chip else one_name_per_core()
    signoffs = [Signoff.of(find_chip(name), settings) for name in names]

    # A run that stops early must not leave an older verdict in place.
    summary, report = (build_root() / "signoff" / name for name in ("summary.json", "report.html"))
    summary.unlink(missing_ok=True)
    report.unlink(missing_ok=True)
    results: dict[str, list[Metric]] = {signoff.chip.name: [] for signoff in signoffs}
    bad_inputs: list[InputError] = []
    # Part by part, so that a slip in the last chip's plan shows at once.
    for part in (part for part in PARTS if part in wanted):
        for signoff in signoffs:
            try:
                metrics = PARTS[part](signoff)
            except Exception as error:
                metrics = _crashed(part, error)
                bad_inputs += [error] if isinstance(error, InputError) else []
            for metric in metrics:
                results[signoff.chip.name].append(metric)
                _show(signoff.chip.name, metric)

    fractions = {chip: {each.name: each.fraction for each in results[chip]} for chip in results}
    failed = [f"{chip} {each.name}" for chip in results for each in results[chip] if not each.passed]
    if failed:
        verdict = f"Failed: {', '.join(failed)}."
    elif set(wanted) == set(PARTS) and _is_full(settings):
        verdict = f"Signed off: {', '.join(results)}."
    else:
        verdict = "What ran has passed, but it was not a full sign-off."
    _write(summary, json.dumps(fractions, indent=2) + "\n")
    _write(report, render(results, settings, verdict))
    print(verdict, f"Report: {report}", sep="\n")
    if bad_inputs:
        raise bad_inputs[0]
    return 1 if failed else 0


def _crashed(part: str, error: Exception) -> list[Metric]:
    cause = str(error) if isinstance(error, InputError) else traceback.format_exc(limit=-3).rstrip()
    names = ("line", "toggle") if part == "code" else (part,)
    return [Metric(name, [], faults=[f"this part stopped: {cause}"]) for name in names]


def _is_full(settings: Settings) -> bool:
    full = Settings()
    enough = all(getattr(settings, count) >= getattr(full, count) for count in ("mutants", "judged", "seeds"))
    return enough and not (settings.short or settings.keyword or settings.survivors)


def _show(chip: str, metric: Metric) -> None:
    verdict = "pass" if metric.passed else "FAIL"
    print(f"{chip:<10} {metric.name:<13}{verdict} {metric.percent:>7}  {metric.tally}")
    print(*(f"    {line}\n" for line in metric.holes()), sep="", end="", flush=True)


def _write(path: Path, text: str) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_suffix(f".partial-{os.getpid()}")
    partial.write_text(text, encoding="utf-8")
    partial.replace(path)
