"""`run_model`, `replay`, `attach` and the benches give the same warnings, on every chip."""

import pytest

from ledverif import MS, NS, US, Trace, run_bench, run_model
from ledverif.flows.playback import run_on_model
from ledverif.flows.reports.findings import Findings
from ledverif.flows.reports.reporter import Request
from ledverif.flows.stimulus import Stimulus
from ledverif.models.chips import find_chip, one_name_per_core
from ledverif.models.live import Mounted
from ledverif.models.run import powered_up
from ledverif.tb.device.record import Record

END = 100 * US
# For each core: a pin that is rushed, and for how long, parts out of range, and rules that these break.
CARELESS = {
    "an30259": ("SCL", 200 * NS, {}, {"tLOW"}),
    "ap4202": ("SCK", 20 * NS, {"riset": 10e3}, {"riset"}),
    "tb62718af": ("SI_CLK", 5 * NS, {"rext": 500}, set()),
    "sm8135b": ("EN", 1 * US, {"rset": 10e3}, {"tENL", "RSET", "IOUT"}),
}


def summary(warnings):
    findings = Findings()
    findings.warn(warnings)
    return findings.warnings


def as_attached(chip, pins, parts):
    """`Record` is where an attached device gets its warnings."""
    inputs = powered_up(chip, pins, parts)
    levels = {name: trace.initial for name, trace in inputs.items()}
    record = Record(Mounted(chip, chip.setup(), parts, levels, pins.keys()), origin=0)
    for name, trace in inputs.items():
        for time, level in trace:
            record.change(name, time, level)
    return record.catch_up(END)


def on_a_bench(chip, pins, parts):
    async def listen(tb):
        heard = []
        tb.on_warning = heard.append
        tb.parts.update(parts)
        tb.check()
        tb.play(pins)
        await tb.wait_until(END)
        tb.check()
        return heard

    return run_bench(chip.name, listen, sim="icarus", clock_phase=0.5)


@pytest.mark.parametrize("name", one_name_per_core())
def test_every_way_to_run_a_chip_gives_the_same_warnings(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    chip = find_chip(name)
    pin, width, changed, rules = CARELESS[chip.core]
    idle, parts = chip.pin(pin).idle, {**chip.parts, **changed}
    pins = {pin: Trace.of(idle, [10 * US + n * width for n in range(8)], [1 - idle, idle] * 4)}
    if chip.core == "ap4202":
        pins["CSB"] = Trace.of(1, [5 * US, 20 * US], [0, 1])

    alone = summary(run_model(chip, pins, END, parts=parts)[1])
    assert alone.keys() >= rules | {rule for rule, _ in chip.check_parts(parts)}
    assert alone.keys() & {rule.name for rule in chip.rules}
    assert bool(chip.check_parts(parts)) == bool(changed)

    report = run_on_model(Stimulus(name, pins, END, parts, {}), Request(tmp_path), lambda time: None)
    assert {rule: w for rule, w in report.findings.warnings.items() if rule != "no-transfer"} == alone
    assert summary(as_attached(chip, pins, parts)) == alone
    assert summary(on_a_bench(chip, pins, parts)) == alone


def test_a_part_that_changes_warns_each_time_that_it_leaves_its_range():
    vin = Trace.of(3.6, [MS, 2 * MS, 3 * MS, 4 * MS], [4.7, 4.8, 3.6, 5.0])
    _, warnings = run_model("sm8135b", {}, 5 * MS, parts={"vin": vin})
    assert [(warning.time, warning.rule) for warning in warnings] == [(MS, "VIN"), (4 * MS, "VIN")]
