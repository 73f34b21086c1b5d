"""Makes each case of a `Bench.test` a pytest item.

pytest loads this wherever ledverif is installed, so it imports nothing of ours until it meets such a test.
"""

import os
import random
import sys
from typing import Any

import pytest

SEED = pytest.StashKey[int]()


def pytest_addoption(parser: pytest.Parser) -> None:
    add = parser.getgroup("ledverif").addoption
    simulators = "verilator", "icarus", "all"
    add("--ledverif-sim", choices=simulators, default="verilator", help="default: verilator")
    add("--ledverif-seed", type=int, help="default: $COCOTB_RANDOM_SEED, or a random one")
    add("--ledverif-long", action="store_true", help="run the long tests too")
    add("--ledverif-waves", action="store_true", help="write a waveform file for each test")


def pytest_configure(config: pytest.Config) -> None:
    given = os.environ.get("COCOTB_RANDOM_SEED", "")
    seeds = (
        getattr(config, "workerinput", {}).get("ledverif_seed"),
        config.getoption("ledverif_seed"),
        int(given) if given.isdecimal() else random.SystemRandom().randrange(1_000_000),
    )
    config.stash[SEED] = next(seed for seed in seeds if seed is not None)


@pytest.hookimpl(optionalhook=True)
def pytest_configure_node(node: Any) -> None:
    """pytest-xdist's workers all use the one seed."""
    node.workerinput["ledverif_seed"] = node.config.stash[SEED]


@pytest.hookimpl(tryfirst=True)
def pytest_pycollect_makeitem(collector: pytest.Collector, obj: object) -> list[pytest.Item] | None:
    cases = sys.modules.get("ledverif.tb.case")
    if not (cases and isinstance(obj, cases.Test)):
        return None
    from ledverif.flows.suite.pytest_items import items_of

    return list(items_of(collector, obj, collector.config.stash[SEED]))


def pytest_report_collectionfinish(config: pytest.Config, items: list[pytest.Item]) -> list[str]:
    seeded = any(name == "ledverif_seed" for item in items for name, _ in item.user_properties)
    return [f"ledverif: seed {config.stash[SEED]}"] if seeded else []


def pytest_terminal_summary(terminalreporter: pytest.TerminalReporter) -> None:
    for report in terminalreporter.getreports("passed"):
        for name, value in getattr(report, "user_properties", ()):
            if name == "ledverif_waves":
                terminalreporter.write_line(f"waves: {value}")
