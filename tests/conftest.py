import os
import shutil
import subprocess
import sys
import sysconfig
import tempfile
import venv
from pathlib import Path

import pytest
from filelock import FileLock

ROOT = Path(__file__).parent.parent

# Tests work in folders of their own, and share the project's builds.
os.environ.setdefault("LEDVERIF_CACHE", str(ROOT / "build" / "cache"))


@pytest.fixture
def project():
    return ROOT


@pytest.fixture
def ledverif(tmp_path):
    """Runs the command as a user would, in an empty folder. Its two streams come back as one."""

    def run(*arguments):
        command = [Path(sys.executable).with_name("ledverif"), *map(str, arguments)]
        return subprocess.run(
            command, cwd=tmp_path, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
        )

    return run


@pytest.fixture
def plain_cocotb(tmp_path, monkeypatch):
    """Runs a user's cocotb tests on a module of these signals, in Icarus. Gives how many ran and failed."""
    from cocotb_tools.check_results import get_results
    from cocotb_tools.config import lib_entry

    from ledverif.flows.toolchain.build import compile_icarus
    from ledverif.flows.toolchain.design import Design
    from ledverif.flows.toolchain.simulate import cocotb_environment
    from ledverif.flows.toolchain.tools import icarus, run_tool

    def run(signals, tests, *import_from):
        (tmp_path / "top.v").write_text(f"module top; {signals} endmodule\n")
        (tmp_path / "users_tests.py").write_text(tests)
        command = [*icarus().vvp, "-m", lib_entry("vpi", "icarus")]
        command.append(compile_icarus(Design("top", (tmp_path / "top.v",))))
        with monkeypatch.context() as patch:
            patch.setattr(sys, "path", [*map(str, (tmp_path, *import_from)), *sys.path])
            environment = cocotb_environment("top", "users_tests")
        print(run_tool(command, tmp_path, environment))
        return get_results(tmp_path / "results.xml")

    return run


@pytest.fixture(scope="session")
def install():
    """Installs a copy of the checkout, as a wheel or from git, into `env` in a folder. Gives that `bin`."""

    def into(home, source="wheel"):
        clone = Path(tempfile.mkdtemp(), "clone")
        shutil.copytree(
            ROOT, clone, ignore=shutil.ignore_patterns(".*", "build", "*.egg-info", "__pycache__")
        )
        if source == "wheel":
            subprocess.run([sys.executable, "-m", "build", "--wheel", clone], check=True)
            [package] = clone.glob("dist/*.whl")
        else:
            author = [
                "-c",
                "user.name=test",
                "-c",
                "user.email=test@example.com",
                "-c",
                "commit.gpgsign=false",
            ]
            for step in (["init"], ["add", "."], [*author, "commit", "-m", "Copy"]):
                subprocess.run(["git", *step], cwd=clone, check=True)
            package = f"git+{clone.as_uri()}"
        venv.create(home / "env")
        pip = [sys.executable, "-m", "pip", "--python", home / "env/bin/python"]
        subprocess.run([*pip, "install", "--no-deps", package], check=True)
        shutil.rmtree(clone.parent)
        # The dependencies are borrowed. A plain path does not bring our editable install with it.
        [site] = home.glob("env/lib/*/site-packages")
        (site / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
        return home / "env/bin"

    return into


@pytest.fixture(scope="session")
def installed(tmp_path_factory, install):
    """The `bin` folder of an environment that has our wheel, and not our checkout. Workers share one."""
    home = tmp_path_factory.getbasetemp()
    home = (home.parent if "PYTEST_XDIST_WORKER" in os.environ else home) / "installed"
    with FileLock(f"{home}.lock"):
        return home / "env/bin" if home.exists() else install(home)
