"""What import-linter cannot see of the layout, and what it needs in order to see the rest."""

import re
from configparser import ConfigParser

from ledverif.models.chips import CORES

FOLDERS = ("flows", "models", "scoreboards", "tb")


def test_flows_knows_no_chip_by_name(project):
    # Without its letter suffix, a part number also finds the chip's relatives.
    names = re.compile("|".join(re.sub(r"(?<=\d)\D+$", "", name) for name in CORES), re.I)
    files = [path for path in (project / "flows").rglob("*") if path.is_file() and path.suffix != ".pyc"]
    assert files
    assert [path for path in files if names.search(f"{path.relative_to(project)} {path.read_text()}")] == []


def test_every_folder_of_python_is_a_package(project):
    """import-linter passes over a folder with no `__init__.py`."""
    folders = {path.parent for folder in FOLDERS for path in (project / folder).rglob("*.py")}
    assert [folder for folder in folders if not (folder / "__init__.py").exists()] == []


def test_the_datasheets_judge_is_kept_from_every_chips_model(project):
    contracts = ConfigParser()
    contracts.read(project / ".importlinter")
    forbidden = contracts["importlinter:contract:two-judges"]["forbidden_modules"].split()
    assert {f"ledverif.models.{core}" for core in CORES.values()} <= set(forbidden)
