"""A chip's own first-light script. It becomes an ordinary `replay` file, and is then read as one."""

import shutil
from importlib import import_module
from pathlib import Path

from ledverif.flows.boards.pin_table import write_pin_table
from ledverif.flows.boards.target import Target
from ledverif.flows.toolchain.tools import package_folder
from ledverif.models.trace import Trace
from ledverif.models.units import MS
from ledverif.tb.fpga import Host


def write_first_light(target: Target) -> Path:
    """Put the chip's `first_light.txt` in the target's folder, or else what its `first_light()` sends."""
    target.folder.mkdir(parents=True, exist_ok=True)
    package = f"ledverif.tb.{target.chip.core}"
    if (script := package_folder(package) / "first_light.txt").exists():
        return Path(shutil.copyfile(script, target.folder / script.name))
    host = Host()
    import_module(f"{package}.fpga").first_light(host)
    pins = {
        pad.name: Trace.from_points(target.pull(pad) or 0, host.points[pad.name])
        for pad in target.socket.inputs
        if pad.name in host.points
    }
    write_pin_table(target.folder / "first_light.csv", pins, host.now + 2 * MS)
    return target.folder / "first_light.csv"
