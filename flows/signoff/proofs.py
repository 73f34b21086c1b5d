"""Proofs by induction with SymbiYosys, each with covers that show it is not vacuous."""

import json
import os
import re
import shutil
import subprocess
from pathlib import Path

from ledverif.flows.signoff.plan import Proof
from ledverif.flows.signoff.signoff import Signoff
from ledverif.flows.signoff.store import digest
from ledverif.flows.toolchain.tools import BuildError
from ledverif.flows.toolchain.yosys import clock_edges, copy_sources, run_yosys, synth_tool, yosys_version
from ledverif.models.errors import InputError
from ledverif.scoreboards.metric import Item, Metric, State


class UnprovedError(Exception):
    """The text says why."""


def formal_sources(signoff: Signoff) -> list[Path]:
    return sorted(signoff.folder.glob("formal/*.sv"))


def run_proofs(signoff: Signoff) -> list[Metric]:
    if not (items := prove_all(signoff)) and signoff.settings.keyword:
        raise InputError(f"no proof has {signoff.settings.keyword!r} in its name")
    return [Metric("proofs", items)]


def prove_all(signoff: Signoff) -> list[Item]:
    """An item for each proof, with its name for a group."""

    def attempt(name: str) -> Item:
        proof = signoff.plan.proofs[name]
        key = digest(Path(__file__), yosys_version(), *signoff.rtl, *formal_sources(signoff), name, proof)
        if not (summary := signoff.store.get(key)):
            folder = signoff.new_folder(name)
            try:
                summary = _prove(signoff, name, proof, folder)
            except (UnprovedError, BuildError) as error:
                return Item(name, proof.claim, State.HOLE, str(error))
            shutil.rmtree(folder)
            signoff.store.put(key, summary)
        return Item(name, proof.claim, State.MET, summary)

    names = [name for name in signoff.plan.proofs if signoff.settings.keyword in name]
    return signoff.map("proofs", attempt, names)


def _prove(signoff: Signoff, name: str, proof: Proof, folder: Path) -> str:
    commands = [
        f"read_verilog -defer {' '.join(copy_sources(signoff.rtl, folder))}",
        f"read_verilog -defer -sv -formal {' '.join(copy_sources(formal_sources(signoff), folder))}",
        f"hierarchy -check -top {name}",
        "proc -norom",
        "flatten",  # before anything is tidied away, so that `hierconn` wires find their signals
        "memory -nordff",
        "opt_clean",
        "check -assert",  # a misspelt `hierconn` wire has no driver
        "write_json design.json",
        "write_rtlil design.il",
    ]
    run_yosys(commands, folder)
    module = json.loads((folder / "design.json").read_text())["modules"][name]
    flavours = [cell["parameters"]["FLAVOR"] for cell in module["cells"].values() if cell["type"] == "$check"]
    for flavour in ("assert", "cover"):
        if flavour not in flavours:
            raise UnprovedError(f"the module has no {flavour}")
    if len(clock_edges(module)) > 1 and not proof.multiclock:
        raise UnprovedError("its flip-flops have more than one clock or edge, so it needs multiclock = true")

    _run_sby(signoff, name, proof, folder, "prove", proof.depth)
    log = _run_sby(signoff, name, proof, folder, "cover", proof.cover_depth)
    steps = [int(step) for step in re.findall(r"Reached cover statement .*?in step (\d+)", log)]
    if not steps:
        raise UnprovedError("no cover was reached")
    return (
        f"Assertions: {flavours.count('assert')}, by induction of depth {proof.depth}"
        f"{', for every order of clock edges' * proof.multiclock}. Assumptions: {flavours.count('assume')}. "
        f"Covers: {flavours.count('cover')}, all reached by step {max(steps)}."
    )


def _run_sby(signoff: Signoff, name: str, proof: Proof, folder: Path, mode: str, depth: int) -> str:
    (folder / f"{mode}.sby").write_text(
        f"[options]\nmode {mode}\ndepth {depth}\nmulticlock {'on' if proof.multiclock else 'off'}\n"
        f"timeout {max(round(signoff.settings.timeout), 1)}\n"
        "[engines]\nsmtbmc yices\n"
        f"[script]\nread_rtlil design.il\nprep -top {name}\n"
        "[files]\ndesign.il\n"
    )
    command: list[str | Path] = [synth_tool("yowasp-sby"), "-f", f"{mode}.sby"]
    for option, tool in (("yosys", "yosys"), ("smtbmc", "yosys-smtbmc"), ("witness", "yosys-witness")):
        command += [f"--{option}", f"yowasp-{tool}"]
    path = f"{synth_tool('yices-smt2').parent}{os.pathsep}{os.environ.get('PATH', '')}"
    done = subprocess.run(
        command,
        cwd=folder,
        env={**os.environ, "PATH": path},
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        errors="replace",
        check=False,
    )
    log = done.stdout + done.stderr
    if done.returncode or "DONE (PASS" not in log:
        raise UnprovedError(_explain(log, folder / mode, depth))
    return log


def _explain(log: str, folder: Path, depth: int) -> str:
    if "DONE (TIMEOUT" in log:
        return f"the {folder.name} task ran out of time; see {folder}"
    engine = "engine_0.basecase" if "DONE (FAIL" in log and folder.name == "prove" else "engine_0"
    pattern = rf"{re.escape(engine)}.*?((?:Assert failed|Unreached cover statement|Assumptions are).*)"
    findings = list(dict.fromkeys(re.findall(pattern, log)))
    if not findings:
        return "\n".join(["SymbiYosys stopped:", *log.splitlines()[-8:]])
    if "DONE (UNKNOWN" in log:
        verdict, wave = "the induction fails, perhaps from an unreachable state", "trace_induct.vcd"
    elif folder.name == "prove":
        verdict, wave = "it is false", "trace.vcd"
    else:
        return "\n".join([f"the covers fail within {depth} steps", *findings])
    waves = [f"waves: {path}" for path in folder.glob(f"engine_0/{wave}")]
    return "\n".join([verdict, *findings, *waves])
