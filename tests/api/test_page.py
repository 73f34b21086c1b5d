"""The code on docs/api.md runs."""

import re
import subprocess
import sys


def test_the_script_and_the_test_run(project, ledverif, tmp_path):
    script, test = re.findall(r"(?s)```python\n(.*?)```", (project / "docs/api.md").read_text())
    assert subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path, text=True) == "5.0\n"
    (tmp_path / "test_bus.py").write_text(test)
    assert "1 passed" in ledverif("sim", "test_bus.py").stdout
