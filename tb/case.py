"""Tests as data, and what travels between a flow and the simulator that runs them."""

from __future__ import annotations

import pkgutil
from collections.abc import Awaitable, Callable, Mapping, Sequence
from dataclasses import dataclass, field
from importlib import import_module
from typing import TYPE_CHECKING, Any, Protocol

from ledverif.models.chips import CORES
from ledverif.models.errors import InputError
from ledverif.scoreboards.checker import Checked

if TYPE_CHECKING:
    from ledverif.tb.bench import Bench

SIMULATORS = ("verilator", "icarus")


@dataclass(frozen=True)
class Case:
    """An `async def` that takes a bench, and what it needs built. `Bench.test` makes these."""

    name: str
    function: str | Callable[..., Awaitable[Any]]
    """Itself, or where it is, as `module:name`."""
    bench: type[Bench]
    arguments: Mapping[str, Any] = field(default_factory=dict)
    """Passed to the function by keyword."""
    chips: int = 1
    parameters: Mapping[str, int] = field(default_factory=dict)
    """For the harness, which hands the core's own on to it."""
    clock_scales: Sequence[float] = (1.0,)
    """Each chip's clock over its nominal rate. The last figure stands for the remaining chips."""
    clock_phase: float | None = None
    """In periods. By default it is drawn from the seed."""
    levels: Mapping[str, int] = field(default_factory=dict)
    """Inputs that power up at other than their idle levels."""
    long: bool = False
    """Left out of `make sim`, and run by `make test`."""
    simulators: Sequence[str] = SIMULATORS
    slack: int = 0
    """How far the stimulus's times may be off, for the timing rules."""

    def load(self) -> Callable[..., Awaitable[Any]]:
        target = pkgutil.resolve_name(self.function) if isinstance(self.function, str) else self.function
        return target.body if isinstance(target, Test) else target


@dataclass(frozen=True)
class Test:
    """What `Bench.test` leaves in a module: a function, and a case for each set of its arguments."""

    __test__ = False
    body: Callable[..., Awaitable[Any]]
    cases: tuple[Case, ...]


class Observer(Protocol):
    """Sees everything that passes the scoreboard. Made inside the simulator, from the bench."""

    def feed(self, chip: int, checked: Checked) -> None: ...

    def result(self) -> Any: ...


@dataclass(frozen=True)
class Job:
    """Cases that one simulator process runs in turn, until one fails. They share a build."""

    chip: str
    cases: Sequence[Case]
    seed: int = 0
    latencies: Mapping[str, int] = field(default_factory=dict)
    observers: Sequence[Callable[[Bench], Observer]] = ()
    """Classes or module-level functions, since a job is pickled."""
    log_comparisons: bool = False


@dataclass(frozen=True)
class Outcome:
    case: str
    error: str | None
    value: Any = None
    """What the function returned."""
    observed: Sequence[Any] = ()
    """Each observer's result."""
    mismatch: bool = False
    printed: str = ""


def bench_of(core: str) -> type[Bench]:
    """A core's bench class."""
    bench: type[Bench] = import_module(f"ledverif.tb.{core}.bench").BENCH
    return bench


def chip_of(bench: type[Bench]) -> str:
    """The first chip of the core whose bench this is, or extends."""
    homes = {parent.__module__ for parent in bench.__mro__}
    for name, core in CORES.items():
        if f"ledverif.tb.{core}.bench" in homes:
            return name
    raise InputError(f"{bench.__name__} is no chip's bench")


def cases_of(core: str) -> list[Case]:
    """Every case in a core's `test_*.py` modules."""
    package = import_module(f"ledverif.tb.{core}")
    cases: dict[str, Case] = {}
    for info in pkgutil.iter_modules(package.__path__):
        if info.name.startswith("test_"):
            for test in vars(import_module(f"{package.__name__}.{info.name}")).values():
                for case in test.cases if isinstance(test, Test) else ():
                    if cases.setdefault(case.name, case) is not case:
                        raise ValueError(f"{core} has two tests called {case.name}")
    return list(cases.values())
