"""Tests in users' own files. A simulator cannot always import those, so their code is sent to it."""

import ast
import sys
import traceback
from dataclasses import replace
from pathlib import Path
from types import ModuleType

from _pytest.assertion.rewrite import rewrite_asserts
from cloudpickle.cloudpickle import register_pickle_by_value

from ledverif.models.errors import InputError
from ledverif.tb.case import Case, Test


def portable_cases(test: Test) -> list[Case]:
    """A test's cases, each of which carries its function along."""
    module = sys.modules.get(test.body.__module__)
    if module and not module.__name__.startswith("ledverif."):
        register_pickle_by_value(module)  # type: ignore[no-untyped-call]
    return [replace(case, function=test.body) for case in test.cases]


def cases_in(path: Path) -> list[Case]:
    """Every case in a file, which may import its neighbours."""
    tests = [value for value in vars(_run_file(path)).values() if isinstance(value, Test)]
    if not tests:
        raise InputError(f"{path}: it has no test; a test is an `async def` under a bench's `@test()`")
    unique = {id(test): test for test in tests}
    return [case for test in unique.values() for case in portable_cases(test)]


def _run_file(path: Path) -> ModuleType:
    if not path.is_file():
        raise InputError(f"{path}: no such file")
    file, source = str(path.resolve()), path.read_bytes()
    module = ModuleType(f"{path.stem}@{len(sys.modules)}")  # so that it hides no other module
    module.__file__ = file
    sys.modules[module.__name__] = module
    sys.path.insert(0, str(path.resolve().parent))
    try:
        tree = ast.parse(source, file)
        rewrite_asserts(tree, source, file)
        exec(compile(tree, file, "exec", dont_inherit=True), vars(module))
    except SyntaxError as error:
        raise InputError(f"{path}:{error.lineno or 1}: {error.msg}") from None
    except Exception as error:
        lines = [
            frame.lineno for frame in traceback.extract_tb(error.__traceback__) if frame.filename == file
        ]
        raise InputError(f"{path}:{lines[-1] if lines else 1}: {type(error).__name__}: {error}") from None
    return module
