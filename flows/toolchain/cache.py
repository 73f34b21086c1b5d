"""Where output goes, and a build cache that is safe to share and to interrupt."""

import hashlib
import os
import shutil
from collections.abc import Callable, Iterable
from pathlib import Path

from filelock import FileLock


def build_root() -> Path:
    """`build/` in the current folder, or `$LEDVERIF_BUILD`."""
    return Path(os.environ.get("LEDVERIF_BUILD", "build")).resolve()


def cached(name: str, inputs: Iterable[object], make: Callable[[Path], object]) -> Path:
    """The folder that `make` fills, once for each distinct set of inputs. A `Path` counts by its content."""
    digest = hashlib.sha256()
    for item in inputs:
        content = item.name.encode() + item.read_bytes() if isinstance(item, Path) else repr(item).encode()
        digest.update(hashlib.sha256(content).digest())
    cache = Path(os.environ.get("LEDVERIF_CACHE", build_root() / "cache")).resolve()
    folder = cache / f"{name}-{digest.hexdigest()[:16]}"
    if folder.exists():
        return folder
    cache.mkdir(parents=True, exist_ok=True)
    with FileLock(f"{folder}.lock"):
        if not folder.exists():
            # Only a finished build gets the folder's name. The pid keeps clear of an orphaned compiler.
            for stale in cache.glob(f"{folder.name}.partial-*"):
                shutil.rmtree(stale, ignore_errors=True)
            partial = cache / f"{folder.name}.partial-{os.getpid()}"
            partial.mkdir()
            make(partial)
            partial.rename(folder)
    return folder
