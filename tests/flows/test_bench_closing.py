"""The bench's own guarantees, each shown on a case that is written to break it."""

from pathlib import Path

import pytest
from cocotb.triggers import ClockCycles, RisingEdge

from ledverif.flows.toolchain.build import build
from ledverif.flows.toolchain.design import design_for
from ledverif.flows.toolchain.simulate import simulate
from ledverif.models.chips import find_chip
from ledverif.models.trace import Trace
from ledverif.models.units import MS, US
from ledverif.tb.case import SIMULATORS, Case, Job, bench_of


async def does_nothing(tb):
    pass


async def is_warned(tb):
    await tb.write(0x01, 0x01)


async def swallows_a_failure(tb):
    await is_warned(tb)
    with pytest.raises(AssertionError):
        tb.check()


async def waits_in_vain(tb):
    tb.expect_warning("tLOW")
    await tb.wait(10 * US)


async def leaves_stimulus(tb):
    tb.play({"CLKPWM": Trace.of(0, [MS], [1])})
    await tb.wait(10 * US)


async def counts_edges(tb):
    await tb.wait(MS)
    first = tb.clock.first_after(tb.now)
    await RisingEdge(tb.dut.clk_i)
    rose = tb.now
    await ClockCycles(tb.dut.clk_i, 1000)
    return rose - tb.clock.time_of(first), tb.now - tb.clock.time_of(first + 1000)


async def races_the_clock(tb):
    """The model says that each of these changes is for the next edge."""
    await tb.write(0x02, 0x68, 0x10)
    await tb.write(0x01, 0x01)
    edges = (
        tb.clock.time_of(tb.clock.first_after(tb.now) + 20),
        tb.clock.time_of(tb.clock.first_after(tb.now) + 60),
    )
    tb.play({"CLKPWM": Trace.of(0, edges[:1], [1])})
    with tb.recording() as pins:
        await tb.wait_until(edges[1])
        tb.dut.clkpwm_i.value = 0
        await tb.wait(US)
    return [
        tb.clock.first_after(led) - tb.clock.first_after(pin)
        for led, pin in zip(pins["LED1"].times, edges, strict=True)
    ]


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parent)

    def run_cases(*bodies, simulator="verilator"):
        cases = [
            Case(body.__name__, f"test_bench_closing:{body.__name__}", bench_of("an30259")) for body in bodies
        ]
        program = build(design_for(find_chip("an30259a"), cases[0]), simulator)
        return simulate(program, Job("an30259a", cases), tmp_path, timeout=120)

    return run_cases


@pytest.mark.parametrize(
    ("body", "message"),
    [
        (does_nothing, "nothing was compared"),
        (is_warned, "unexpected warning"),
        (swallows_a_failure, "unexpected warning"),
        (waits_in_vain, "the expected warning tLOW never came"),
        (leaves_stimulus, "stimulus still to play"),
    ],
)
def test_the_bench_fails_a_case_that(run, body, message):
    [outcome] = run(body)
    assert message in outcome.error


@pytest.mark.parametrize("simulator", SIMULATORS)
def test_cocotbs_triggers_and_writes_keep_their_meaning(run, simulator):
    outcomes = run(counts_edges, races_the_clock, simulator=simulator)
    assert [(outcome.error, outcome.value) for outcome in outcomes] == [(None, (0, 0)), (None, [3, 3])]
