"""What a user waits for: the CPU time of `make sim`, beside that of the first release in the same run."""

import os
import resource
import shutil
import sys
import tempfile
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from ledverif.flows.toolchain.tools import BuildError, package_folder, run_tool
from ledverif.models.chips import CORES, one_name_per_core

RELEASE = "11440c0"
_PACKAGES = "flows", "models", "rtl", "scoreboards", "tb"
_NO_PLUGIN = """import sys
sys.modules["ledverif.flows.suite.pytest_plugin"] = type(sys)("absent")
"""
"""The installed package names a pytest plugin, which the release lacks."""


def benchmark_suite() -> dict[str, Any]:
    """Each runs from a copy, with a cache of its own, and they take turns."""
    with tempfile.TemporaryDirectory() as scratch:
        ours, release = Path(scratch, "ours"), Path(scratch, "release")
        try:
            _copy_release(release / "ledverif")
        except (BuildError, OSError):
            return {"skipped": f"this is not a git clone that has {RELEASE}"}
        _copy_ours(ours / "ledverif")

        def compare(run: Callable[[Path], float]) -> dict[str, float]:
            now, then = run(ours), run(release)
            return {"share_of_release": now / then, "cpu_s": now, "release_cpu_s": then}

        figures = {"empty_cache": compare(_sim), "warm": compare(_sim)}
        for chip in one_name_per_core():
            figures[f"after_an_edit_to_{chip}"] = compare(lambda home: _edit_and_sim(home, chip))  # noqa: B023
        return figures


def _copy_release(package: Path) -> None:
    package.mkdir(parents=True)
    archive, clone = package.with_suffix(".tar"), package_folder("ledverif.flows").parent
    run_tool(["git", "archive", "--output", archive, RELEASE, *_PACKAGES], clone)
    run_tool(["tar", "-xf", archive], package)
    (package / "__init__.py").write_text(_NO_PLUGIN)


def _copy_ours(package: Path) -> None:
    package.mkdir(parents=True)
    shutil.copy(package_folder("ledverif") / "__init__.py", package)
    for name in _PACKAGES:
        shutil.copytree(package_folder(f"ledverif.{name}"), package / name, ignore=lambda *_: ["__pycache__"])


def _edit_and_sim(home: Path, chip: str) -> float:
    with (home / "ledverif/rtl" / CORES[chip] / f"{CORES[chip]}.v").open("a") as core:
        core.write("// edited\n")
    return _sim(home, ["--chip", chip])


def _sim(home: Path, options: Sequence[str] = ()) -> float:
    main = "import sys; from ledverif.flows.cli import main; sys.exit(main())"
    places = {"PYTHONPATH": home, "LEDVERIF_BUILD": home / "build", "LEDVERIF_CACHE": home / "cache"}
    before = children_cpu()
    environment = {name: os.fspath(place) for name, place in places.items()}
    run_tool([sys.executable, "-c", main, "sim", "--seed", "1", *options], home, environment)
    return children_cpu() - before


def children_cpu() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime
