"""Fetching and building User-Mode Linux. No kernel code is in this project, and none is changed."""

import os
import platform
import shutil
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from filelock import FileLock

from ledverif.flows.toolchain.cache import cached
from ledverif.flows.toolchain.debian import has_apt, unpack
from ledverif.flows.toolchain.tools import run_tool
from ledverif.models.errors import InputError

_TOOLS = ("bc", "bison", "busybox-static", "flex", "m4")
_PRODUCTS = ("linux", "scripts/dtc/dtc", "usr/gen_init_cpio")
_UNUSED_DRIVERS = ("crypto", "gpu", "iio", "infiniband", "media", "net", "pinctrl", "scsi", "staging", "usb")
_UNUSED_CODE = ("arch/arm*", "arch/powerpc", "sound", *(f"drivers/{name}" for name in _UNUSED_DRIVERS))
"""Most of the source by size. Kconfig reads every folder, so only their code is left packed."""
_UNUSED_FOLDERS = ("arch/*/boot/dts", "Documentation/devicetree", "tools/perf", "tools/testing")


@dataclass(frozen=True)
class Kernel:
    """The kernel, which is a program, and the two tools from its build that make what it boots from."""

    linux: Path
    dtc: Path
    gen_init_cpio: Path


def build_kernel(driver_config: Path, tree: Path | None, jobs: int) -> Kernel:
    """The distribution's kernel is built once. A user's tree is brought up to date each time."""
    if (sys.platform, platform.machine()) != ("linux", "x86_64"):
        raise InputError("User-Mode Linux runs only on Linux on x86-64")
    if tree and not (tree / "arch/um/Kconfig").is_file():
        raise InputError(f"--kernel {tree}: that is no Linux source tree; it has no arch/um/Kconfig")
    for program in ("gcc", "make"):
        if not shutil.which(program):
            raise InputError(f"building Linux needs {program}, which is not on PATH")
    options = [*_options(Path(__file__).with_name("kernel.config")), *_options(driver_config)]

    def keep_products(folder: Path) -> None:
        objects = _make(_distribution_source(), options, jobs)
        for product in _PRODUCTS:
            (folder / product).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(objects / product, folder / product)

    built = _make(tree.resolve(), options, jobs) if tree else cached("linux", options, keep_products)
    return Kernel(*(built / product for product in _PRODUCTS))


def busybox() -> Path:
    """The guest's shell and all its commands, as one static program."""
    found = next(_tools().glob("**/bin/busybox"), None) if has_apt() else shutil.which("busybox")
    if not found:
        raise InputError("the guest needs a static busybox, and none is on PATH")
    return Path(found)


def _options(config: Path) -> list[str]:
    return [line for line in config.read_text(encoding="utf-8").splitlines() if line.startswith("CONFIG_")]


def _tools() -> Path:
    return cached("linux-tools", _TOOLS, partial(unpack, "the kernel's build tools and BusyBox", _TOOLS))


def _distribution_source() -> Path:
    if not has_apt():
        raise InputError("with no apt-get, the kernel's source cannot be fetched; give a tree with --kernel")
    return cached("linux-source", [], _unpack_source)


def _unpack_source(folder: Path) -> None:
    package = folder / "package"
    unpack("the kernel's source", ["linux-source-*"], package)
    archive = next(path for path in package.glob("usr/src/**/linux-source-*.tar.*") if path.is_file())
    top = archive.name.partition(".tar.")[0]
    unused = [f"--exclude={top}/{place}/*.[chS]" for place in _UNUSED_CODE]
    unused += [f"--exclude={top}/{place}" for place in _UNUSED_FOLDERS]
    matching = ["--anchored", "--wildcards", "--no-same-owner", "--strip-components=1"]
    run_tool(["tar", "--extract", *matching, *unused, "--file", archive], folder)
    shutil.rmtree(package)


def _make(tree: Path, options: Sequence[str], jobs: int) -> Path:
    """Builds outside the tree, in a folder that lasts, so that make does only what is left to do."""
    objects = cached("linux-objects", [str(tree)], lambda folder: None)
    make = ["make", "--silent", f"--directory={tree}", f"O={objects}", "ARCH=um"]
    environment = _build_environment()
    with FileLock(objects / "lock"):
        print(f"Building User-Mode Linux from {tree}; a first build takes minutes", file=sys.stderr)
        config, asked = objects / ".config", objects / "options"
        if not asked.exists() or asked.read_text().split() != list(options):
            run_tool([*make, "tinyconfig"], env=environment)
            config.write_text("\n".join([config.read_text(), *options, ""]))
            run_tool([*make, "olddefconfig"], env=environment)
            if refused := sorted(set(options) - set(_options(config))):
                raise InputError(f"{tree}: this kernel does not offer {', '.join(refused)}")
            asked.write_text("\n".join(options))
        run_tool([*make, f"--jobs={jobs}"], env=environment)
    return objects


def _build_environment() -> dict[str, str]:
    """An outer make's variables are kept out. With no apt-get, the tools must be on PATH."""
    environment = {"MAKEFLAGS": "", "KBUILD_BUILD_USER": "ledverif", "KBUILD_BUILD_HOST": "ledverif"}
    if has_apt():
        usr = _tools() / "usr"
        environment["PATH"] = f"{usr / 'bin'}{os.pathsep}{os.environ.get('PATH', os.defpath)}"
        environment |= {"M4": str(usr / "bin/m4"), "BISON_PKGDATADIR": str(usr / "share/bison")}
    return environment
