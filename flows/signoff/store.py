"""Results kept by the content of what they depend on, so that a run resumes and nothing stale is reused."""

import hashlib
import pickle
import tempfile
from pathlib import Path
from typing import Any


def digest(*inputs: object) -> str:
    """A `Path` counts by its name and content, and anything else by its `repr`."""
    total = hashlib.sha256()
    for item in inputs:
        content = item.name.encode() + item.read_bytes() if isinstance(item, Path) else repr(item).encode()
        total.update(hashlib.sha256(content).digest())
    return total.hexdigest()[:24]


class Store:
    """A file for each key. Several processes may share it, and any of them may be killed."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        folder.mkdir(parents=True, exist_ok=True)

    def path(self, key: str) -> Path:
        return self.folder / f"{key}.pickle"

    def get(self, key: str) -> Any:
        """None if there is no such entry, or it is damaged, or its classes have changed."""
        try:
            return pickle.loads(self.path(key).read_bytes())
        except (OSError, EOFError, pickle.UnpicklingError, AttributeError, ImportError):
            return None

    def put(self, key: str, value: object) -> None:
        with tempfile.NamedTemporaryFile(dir=self.folder, suffix=".partial", delete=False) as file:
            pickle.dump(value, file)
        Path(file.name).replace(self.path(key))
