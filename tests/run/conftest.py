import os
import shutil
import subprocess
import sys
from functools import partial
from pathlib import Path

import pytest

from ledverif.flows.toolchain.cache import cached
from ledverif.flows.toolchain.debian import has_apt, unpack
from ledverif.flows.toolchain.tools import compiler, run_tool

PROGRAMS = Path(__file__).with_name("programs")
I2C_TOOLS = ("i2c-tools", "libi2c0")


@pytest.fixture(scope="session")
def environment():
    """With the real i2c-tools on PATH, and this Python, which has smbus2."""
    path, libraries = [str(Path(sys.executable).parent), os.environ["PATH"]], {}
    if has_apt():
        root = cached("i2c-tools", I2C_TOOLS, partial(unpack, "i2c-tools", I2C_TOOLS))
        path.insert(0, str(next(root.rglob("*bin/i2cget")).parent))
        libraries = {"LD_LIBRARY_PATH": str(next(root.rglob("libi2c.so*")).parent)}
    elif not shutil.which("i2cget"):
        pytest.skip("i2c-tools are not on PATH, and there is no apt-get to fetch them")
    return {**os.environ, "PATH": os.pathsep.join(path), **libraries}


@pytest.fixture(scope="session")
def run_in(environment):
    """`ledverif run` as a user would start it, by default on the model."""

    def run(folder, *command, options=(), **more):
        arguments = ["ledverif", "run", "--chip", "an30259a", "--sim", "model", *options, "--", *command]
        return subprocess.run(
            [*map(str, arguments)],
            cwd=folder,
            env=environment,
            capture_output=True,
            text=True,
            timeout=600,
            **more,
        )

    return run


@pytest.fixture
def run(run_in, tmp_path):
    return partial(run_in, tmp_path)


@pytest.fixture(scope="session")
def compiled():
    """One of `programs/`, built."""

    def build(name, *flags):
        source = PROGRAMS / name
        language = ["-xc"] if source.suffix == ".c" else []
        command = [*compiler(), "-pthread", "-o", "program", *flags, *language, source]
        return cached(f"test-{source.stem}", command, partial(run_tool, command)) / "program"

    return build


@pytest.fixture(scope="session")
def findings(run_in, tmp_path_factory):
    """What a program prints, as lines of `name: value`."""

    def collect(*command):
        done = run_in(tmp_path_factory.mktemp("run"), *command)
        assert done.returncode == 0, done.stdout + done.stderr
        assert "runs may differ" not in done.stderr
        return dict(line.split(": ", 1) for line in done.stdout.splitlines())

    return collect
