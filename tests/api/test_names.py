"""`from ledverif import ...`: what is there, when it loads, and that the manual explains it."""

import ast
import re
import subprocess
import sys
from pathlib import Path

import pytest

import ledverif


def test_the_page_explains_exactly_the_public_names(project):
    rows = re.findall(r"(?m)^\| (`.*?) \|", (project / "docs/api.md").read_text().split("\n## On a bench")[0])
    explained = [name for row in rows for name in re.findall(r"`(\w+)", row)]
    assert sorted(explained) == sorted(ledverif.__all__)


def test_type_checkers_are_shown_what_is_loaded():
    guard = next(
        node for node in ast.parse(Path(ledverif.__file__).read_text()).body if isinstance(node, ast.If)
    )
    shown = {}
    exec(compile(ast.Module(guard.body, []), "shown", "exec"), {}, shown)
    assert shown == {name: getattr(ledverif, name) for name in ledverif.__all__}


def test_the_models_need_no_cocotb():
    script = """
import sys
import ledverif
assert "numpy" not in sys.modules
sys.modules["cocotb"] = None
from ledverif import MS, An30259, Frame, Mode, Trace, run_model
print(Mode(run_model("sm8135b", {"EN": Trace.of(0, [0], [1])}, 3 * MS)[0]["MODE"].final).name)
"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "X1\n"


def test_an_unknown_name_is_an_import_error():
    with pytest.raises(ImportError, match="An30259Bnech"):
        from ledverif import An30259Bnech  # noqa: F401


def test_examples_and_pages_need_only_the_one_import(project):
    files = [*project.glob("examples/*/*.py"), *project.glob("docs/*.md"), project / "README.md"]
    assert not [file.name for file in files if re.search(r"(?m)^\s*from ledverif\.", file.read_text())]
