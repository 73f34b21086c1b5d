"""Booting the kernel on a scenario."""

import shutil
import subprocess
import sys
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from ledverif.flows.commands.linux.host import CLOCK_SOCKET, GuestError, Host
from ledverif.flows.commands.linux.kernel import Kernel, busybox
from ledverif.flows.live.bus import LiveBus
from ledverif.flows.live.processes import private_folder, started
from ledverif.flows.toolchain.tools import BuildError, run_tool
from ledverif.models.errors import InputError

_HERE = Path(__file__).parent
_INITRAMFS = """\
dir /bin 755 0 0
dir /dev 755 0 0
dir /proc 755 0 0
dir /sys 755 0 0
dir /tmp 755 0 0
nod /dev/console 600 0 0 c 5 1
file /bin/busybox busybox 755 0 0
file /init init.sh 755 0 0
file /scenario scenario 755 0 0
"""
_OPTIONS = ("mem=64M", "initrd=initramfs", "dtb=board.dtb", "uml_dir=.", "loglevel=5", "panic=-1", "con=null")


@dataclass(frozen=True)
class Guest:
    kernel: Kernel
    scenario: Path
    node: Path
    patience: float

    def boot(self, bus: LiveBus) -> Mapping[str, int] | None:
        """If the scenario succeeds, gives the chip time of each line that it printed."""
        with private_folder() as folder, Host(bus, folder) as host, (folder / "log").open("w+") as log:
            self._furnish(folder)
            consoles = f"con0=fd:{host.console}", f"con1=fd:{host.result}"
            command = [str(self.kernel.linux), *_OPTIONS, *consoles, f"time-travel=ext:{CLOCK_SOCKET}"]
            streams = {"stdin": subprocess.DEVNULL, "stdout": log, "stderr": log}
            # A session of its own, since the kernel signals its whole process group as it ends.
            descriptors = host.console, host.result
            with started(
                command, folder, descriptors, cwd=folder, start_new_session=True, **streams
            ) as guest:
                try:
                    status = host.run(guest, self.patience)
                except GuestError as error:
                    log.seek(0)
                    print(*([] if host.lines else log.readlines()[-20:]), error, sep="", file=sys.stderr)
                    return None
        if status:
            print(f"{self.scenario}: exited with status {status}", file=sys.stderr)
        return None if status else host.lines

    def _furnish(self, folder: Path) -> None:
        for source, name in ((self.scenario, "scenario"), (self.node, "node.dtsi")):
            (folder / name).write_bytes(source.read_bytes())
        for name in ("board.dts", "init.sh"):
            shutil.copy(_HERE / name, folder)
        (folder / "busybox").symlink_to(busybox())
        (folder / "contents").write_text(_INITRAMFS)
        try:
            run_tool([self.kernel.dtc, "--quiet", "--out", "board.dtb", "board.dts"], folder)
        except BuildError as error:
            raise InputError(str(error).replace("node.dtsi", str(self.node))) from None
        with (folder / "initramfs").open("wb") as archive:
            subprocess.run([self.kernel.gen_init_cpio, "contents"], cwd=folder, stdout=archive, check=True)
