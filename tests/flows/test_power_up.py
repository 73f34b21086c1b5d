"""Power-up resets a core from any state that Verilator starts it in."""

from pathlib import Path

import pytest

from ledverif.flows.toolchain.build import build
from ledverif.flows.toolchain.design import design_for
from ledverif.flows.toolchain.simulate import simulate
from ledverif.models.chips import find_chip
from ledverif.models.units import US
from ledverif.tb.ap4202.bench import CASCADE, Ap4202Bench
from ledverif.tb.case import Case, Job


async def reads_each_shift_registers_top_bit(tb):
    await tb.wait(US)
    return [tb.level("RxD", chip) for chip in range(tb.chips)]


@pytest.mark.parametrize("seed", range(24))
def test_a_reset_that_the_core_derives_takes_effect_from_any_start_state(seed, tmp_path, monkeypatch):
    """The AP4202's inner reset may start low, and then never falls. Only a rise of SCK applies it."""
    monkeypatch.syspath_prepend(Path(__file__).parent)
    function = "test_power_up:reads_each_shift_registers_top_bit"
    case = Case("power_up", function, Ap4202Bench, chips=32, levels=CASCADE)
    program = build(design_for(find_chip("ap4202"), case), "verilator")
    (outcome,) = simulate(program, Job("ap4202", [case], seed), tmp_path)
    assert (outcome.error, outcome.value) == (None, [0] * 32)
