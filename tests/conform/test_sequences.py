"""The shipped stimulus."""

import pytest

from ledverif.flows.boards.script import compile_script
from ledverif.flows.boards.target import select_targets
from ledverif.flows.conformance.capture import read_capture
from ledverif.flows.conformance.export import every_edge, real_part_stimulus
from ledverif.flows.conformance.host_rules import timing_warnings
from ledverif.models.chips import find_chip, one_name_per_core
from ledverif.models.units import US
from ledverif.tb.sequence import sequences_of

every_chip = pytest.mark.parametrize("chip", [*map(find_chip, one_name_per_core())], ids=one_name_per_core())


@every_chip
def test_no_sequence_breaks_a_hosts_timing_rule(chip):
    for sequence in sequences_of(chip.core):
        host = sequence.make()
        clocks = {name: every_edge(clock, clock.start + 100 * US) for name, clock in host.clocks.items()}
        assert timing_warnings(chip, {**host.pins, **clocks}, host.end) == [], sequence.name


@every_chip
def test_the_stimulus_for_a_real_part_is_read_back_edge_for_edge(run_conform, tmp_path, chip):
    done = run_conform("--chip", chip.name, "--stimulus", "play.csv")
    stimulus = real_part_stimulus(chip)
    assert done.status == 0 and "No real part has been tried" in done.out
    assert all(name in done.out for name in [*stimulus.probes, *stimulus.straps])
    seen = read_capture(chip, tmp_path / "play.csv", [], [], chip.parts, 0, True).observation()
    assert seen.pins == stimulus.played

    [sequence] = [sequence for sequence in sequences_of(chip.core) if sequence.for_real_parts]
    host = sequence.make()
    assert seen.end >= host.end
    assert sum(map(len, seen.pins.values())) >= sum(map(len, host.pins.values())) > 0


def test_an_fpga_can_play_the_stimulus(run_conform, tmp_path):
    run_conform("--chip", "tb62718af", "--stimulus", "play.csv")
    [target] = select_targets("tb62718af", "ulx3s")
    pads, played = compile_script(target, tmp_path / "play.csv").pads, real_part_stimulus(target.chip).played
    assert {name: len(pads[name]) for name in played if name != "RESET"} == {
        name: len(trace) for name, trace in played.items() if name != "RESET"
    }
