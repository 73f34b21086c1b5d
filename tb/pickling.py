"""Jobs and outcomes as bytes. A function or class that the other side cannot import goes along as code."""

import io
import marshal
from types import CodeType
from typing import Any

from cloudpickle.cloudpickle import Pickler


class _Pickler(Pickler):
    def reducer_override(self, obj: object) -> Any:
        if isinstance(obj, CodeType):  # cloudpickle would drop its file's name, which tracebacks need
            return marshal.loads, (marshal.dumps(obj),)
        return super().reducer_override(obj)  # type: ignore[no-untyped-call]


def dumps(value: object) -> bytes:
    file = io.BytesIO()
    _Pickler(file).dump(value)  # type: ignore[no-untyped-call]
    return file.getvalue()
