"""The files that a user asked for. Each appears whole, or not at all."""

import os
import shutil
from collections.abc import Mapping
from pathlib import Path

from ledverif.models.errors import InputError


def check_targets(source: Path, targets: Mapping[str, Path]) -> None:
    """Before a long run, make sure that each option's file can be written, and would destroy nothing."""
    claimed = {os.path.realpath(source): "the input"}
    for option, path in targets.items():
        real = Path(os.path.realpath(path))
        if path.is_dir():
            raise InputError(f"{option} {path}: that is a folder")
        if _is_stream(path):
            continue
        if not real.parent.is_dir():
            raise InputError(f"{option} {path}: there is no folder {path.parent}")
        if not os.access(real.parent, os.W_OK) or (real.exists() and not os.access(real, os.W_OK)):
            raise InputError(f"{option} {path}: permission denied")
        if (other := claimed.setdefault(str(real), option)) != option:
            raise InputError(f"{option} {path}: that is also the file of {other}")


def publish(finished: Path, target: Path) -> None:
    """Put a finished file in its place."""
    if _is_stream(target):
        # Opened anew, a redirected stream would have a position of its own, and be overwritten.
        descriptor = _descriptor(target)
        stream = target.open("ab") if descriptor is None else os.fdopen(os.dup(descriptor), "wb")
        with stream, finished.open("rb") as source:
            shutil.copyfileobj(source, stream)
        return
    target = target.resolve()
    partial = target.with_name(f".ledverif-{os.getpid()}.partial")
    try:
        shutil.copyfile(finished, partial)
        partial.replace(target)
    finally:
        partial.unlink(missing_ok=True)


def _is_stream(path: Path) -> bool:
    """A pipe or a device cannot be replaced, and `/dev/stdout` must not be, even when it leads to a file."""
    return path.exists() and (not path.is_file() or _descriptor(path) is not None)


def _descriptor(path: Path) -> int | None:
    if path.parent == Path("/dev/fd") and path.name.isdecimal():
        return int(path.name)
    return {"/dev/stdout": 1, "/dev/stderr": 2}.get(str(path))
