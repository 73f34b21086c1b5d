"""A second look at a mutant that differs, in case it does so only for no time at all.

In `gates.py` a flip-flop moves one step after its clock, so a pin that both clocks it and gates its output
can show a glitch that no settled simulation has. Here it moves in the same step, at twice the latches.
"""

import subprocess
from pathlib import Path

from ledverif.flows.signoff.mutation.aig import read_aiger
from ledverif.flows.signoff.mutation.equivalence import PROVER_FILES, ask_abc
from ledverif.flows.signoff.mutation.gates import Gates
from ledverif.flows.signoff.mutation.miter import Claim, miter, reset_cycles
from ledverif.flows.signoff.mutation.netlist import SELECT, SELECT_BITS, Mutant, Netlist
from ledverif.flows.signoff.signoff import Signoff
from ledverif.flows.signoff.store import digest


def is_equivalent_once_settled(signoff: Signoff, netlist: Netlist, mutant: Mutant) -> bool:
    reset = signoff.chip.pin(signoff.chip.reset).port, reset_cycles(signoff.chip, netlist.parameters)
    key = digest(Path(__file__), *PROVER_FILES, netlist.folder.name, mutant.fault, reset)
    if (proved := signoff.store.get(key)) is None:
        commands = [*netlist.building_in([mutant]), "pmuxtree", "clk2fflogic", "techmap"]
        commands += ["setundef -undriven -anyseq", "aigmap", "opt_clean"]
        with signoff.scratch("settled") as folder:
            netlist.run([*commands, "write_aiger -zinit -ascii -symbols core.aag"], folder)
            circuit = read_aiger((folder / "core.aag").read_text())
        select = {f"{SELECT}[{bit}]": bool(mutant.number >> bit & 1) for bit in range(SELECT_BITS)}
        claim = Claim(Gates(circuit.joining(select, SELECT), False, {}, {}, {}, {}), set(), set()).exact()
        try:
            proved = ask_abc(signoff, *miter(claim, *reset)) is False
        except subprocess.TimeoutExpired:
            return False
        signoff.store.put(key, proved)
    return bool(proved)
