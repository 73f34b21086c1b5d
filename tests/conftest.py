import os
import subprocess
import sys
from pathlib import Path

import pytest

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
