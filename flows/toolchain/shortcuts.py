"""Ways past Verilator's `eval()`, found in the C++ that it wrote for a design.

`eval()` takes a mutex, recomputes all that depends on any input, and looks for edges, twice a cycle. While
only a clock changes, most of that is idle. The shortcuts use private names, so each is offered only where the
code has exactly the expected shape; else the design runs through `eval()`, with the same edges.
"""

import os
import re
from collections.abc import Iterator
from pathlib import Path

PUBLIC_ONLY_VARIABLE = "LEDVERIF_PLAIN_EVAL"
_ROOT = "Vtop___024root"
_VARIABLE = r"vlSelfRef\.(\w+)"
_PREVIOUS = r"vlSelfRef\.__Vtrigprevexpr\w+"


def allowed() -> bool:
    return not os.environ.get(PUBLIC_ONLY_VARIABLE)


def header(generated: Path) -> str:
    """`shortcuts.h`, for `verilator_design.cpp`, given the folder that Verilator wrote."""
    if not (allowed() and f"void {_ROOT}___eval(" in (generated / "Vtop.cpp").read_text()):
        return ""
    text = "#define HAS_ROOT_EVAL 1\n"
    code = "".join(path.read_text() for path in generated.glob(f"{_ROOT}__*.cpp") if "Slow" not in path.stem)
    phases = set(re.findall(r"eval_phase__(\w+)", _body(code, "eval")))
    triggers, statements = _body(code, "eval_triggers_vec__act"), _input_logic(code)
    if phases == {"ico", "act", "nba"} and triggers and statements:
        ports = re.findall(r"VL_IN8\((\w+),0,0\)", (generated / f"{_ROOT}.h").read_text())
        cases = "".join(case for port in ports for case in _clock_case(port, statements, triggers))
        settled = " ".join(re.findall(rf"{_PREVIOUS} = vlSelfRef\.\w+;", triggers))
        text += f"#define CLOCK_CASES {cases}\n#define SETTLED {settled}\n"
    return text


def _body(code: str, function: str) -> str:
    """A function's statements, on one line."""
    found = re.search(rf"(?ms)^\w+ {_ROOT}___{function}\([^\n]*\) {{$.*?// Body$(.*?)^}}", code)
    return " ".join(found[1].split()) if found else ""


def _input_logic(code: str) -> list[str]:
    """The statements that follow from the inputs, in order. A block counts as one."""
    found = re.fullmatch(
        r"if \(\(1ULL & vlSelfRef.__VicoTriggered\[0U\]\)\) { (.*) }", _body(code, "eval_ico")
    )
    body = found[1] if found else ""
    if call := re.fullmatch(rf"{_ROOT}___(\w+)\(vlSelf\);", body):
        body = _body(code, call[1])
    if _ROOT in body or "__VicoTriggered" in body:
        return []
    statements, depth, start = [], 0, 0
    for mark in re.finditer(r"[{};]", body):
        depth += (mark[0] == "{") - (mark[0] == "}")
        if not depth:
            statements.append(body[start : mark.end()].strip())
            start = mark.end()
    return statements


def _clock_case(port: str, statements: list[str], triggers: str) -> Iterator[str]:
    """What a change of this one port takes, if it is a clock and that can be told."""
    copies, affected, kept = {port}, {port}, []
    for index, statement in enumerate(statements):
        if affected.isdisjoint(re.findall(_VARIABLE, statement)):
            continue
        assignment = re.fullmatch(rf"{_VARIABLE} = (.*);", statement)
        if not assignment or re.search(
            r"[A-Za-z_]", re.sub(rf"{_VARIABLE}|\(IData\)|\b\d\w*", "", statement)
        ):
            return
        target, source = assignment.groups()
        if not _stands_alone(target, source, statements[:index], statements[index + 1 :]):
            return
        affected.add(target)
        if source.removeprefix("vlSelfRef.") in copies:
            copies.add(target)
        kept.append(statement)

    clock = rf"vlSelfRef\.(?:{'|'.join(copies)})"
    remembering = rf"{_PREVIOUS} = {clock};"
    if remembered := re.findall(remembering, triggers):
        rest = re.sub(
            rf"{remembering}|\(\(IData\)\({clock}\) & \(~ \(IData\)\({_PREVIOUS}\)\)\)", "", triggers
        )
        fall_matters = not affected.isdisjoint(re.findall(_VARIABLE, rest))
        arguments = port, int(fall_matters), int(affected == copies), " ".join(kept), " ".join(remembered)
        yield f"CLOCK_CASE({', '.join(map(str, arguments))}) "


def _stands_alone(target: str, source: str, before: list[str], after: list[str]) -> bool:
    """Whether an assignment, run by itself, gives what it gives in its place among the others."""
    used_before = re.findall(_VARIABLE, " ".join([*before, source]))
    assigned_after = re.findall(rf"{_VARIABLE}(?:\[\w+\])* = ", " ".join(after))
    return target not in used_before and {target, *re.findall(_VARIABLE, source)}.isdisjoint(assigned_after)
