"""Cores as others write them. Most are toys that copy inputs to outputs, so that the wiring itself shows."""

import pytest

from ledverif.flows.conformance.core import load_core
from ledverif.flows.conformance.player import Conditions, SimulationError
from ledverif.flows.conformance.request import WiringRequest
from ledverif.flows.conformance.verdicts import judge_run
from ledverif.flows.toolchain.design import core_sources
from ledverif.models.chips import find_chip
from ledverif.models.clock import Clock
from ledverif.models.trace import Trace
from ledverif.models.units import NS, US
from ledverif.models.window import Window

both_simulators = pytest.mark.parametrize("simulator", ["verilator", "icarus"])


def load(chip, folder, simulator="icarus", **flags):
    request = WiringRequest.from_flags(**{kind: text.split() for kind, text in flags.items()})
    return load_core(find_chip(chip), folder, request, simulator)


def steps(initial, *points):
    """Times are in µs."""
    return Trace.from_points(initial, [(round(time * US), level) for time, level in points])


def play(core, clocks=None, **pins):
    return core.simulate(Window(0, 10 * US, pins, clocks or {}), Conditions())


@both_simulators
def test_the_chips_drive_of_a_shared_wire_is_told_from_the_hosts(rtl, simulator):
    folder = rtl({"pads.v": """
        module pads(inout pull, input [1:0] mode, inout [1:0] io, output [0:2] \\led-n );
          assign io[0] = pull ? 1'b0 : 1'bz;
          assign io[1] = mode[1] ? mode[0] : 1'bz;
          assign \\led-n = {io[0] ? 1'bz : 1'b0, io[1] ? 1'b0 : 1'bz, 1'bz};
        endmodule"""})  # fmt: skip
    core = load(
        "an30259a", folder, simulator, pin="SCL=!pull ADSEL=mode SDA=io[0] CLKPWM=io[1] LED=!led-n[2:0]"
    )
    run = play(
        core,
        SDA=steps(1, (1, 0), (3, 1)),
        SCL=steps(1, (2, 0), (4, 1)),
        CLKPWM=steps(0, (1, 1), (8, 0)),
        ADSEL2=steps(0, (2, 1), (6, 0)),
        ADSEL1=steps(0, (4, 1)),
    )
    pins = run.observation.pins
    assert run.lapses == []
    assert pins["SDA_OE"] == steps(0, (2, 1), (4, 0))
    assert pins["SDA"] == steps(1, (1, 0), (4, 1))
    assert pins["LED1"] == steps(0, (1, 1), (4, 0))
    assert pins["CLKPWM_OE"] == steps(0, (2, 1), (6, 0))
    assert pins["CLKPWM_OUT"] == steps(0, (4, 1), (6, 0))
    assert pins["CLKPWM"] == pins["LED2"] == steps(0, (1, 1), (2, 0), (4, 1), (8, 0))
    assert pins["LED3"] == steps(0)
    assert "POR_N" not in pins and "IMAX" not in pins


def test_one_pin_feeds_several_ports_and_a_split_wire_is_joined(rtl):
    folder = rtl({"split.v": """
        module split(input a, b, sda_in, output sda_n, output [2:0] lit);
          assign sda_n = a;
          assign lit = {sda_in, b, a};
        endmodule"""})  # fmt: skip
    core = load("an30259a", folder, pin="SCL=a SCL=!b SDA=sda_in SDA=sda_n LED=lit", tie="ADSEL2=1")
    pins = play(core, SCL=steps(1, (2, 0), (4, 1)), SDA=steps(1, (5, 0)), ADSEL2=steps(0)).observation.pins
    assert pins["LED1"] == pins["SCL"]
    assert pins["LED2"] == pins["SDA_OE"] == steps(0, (2, 1), (4, 0))
    assert pins["LED3"] == pins["SDA"] == steps(1, (2, 0), (4, 1), (5, 0))
    assert pins["ADSEL2"] == steps(1)


@both_simulators
def test_a_tristate_port_stands_for_its_enable_too_and_z_elsewhere_is_a_lapse(rtl, simulator):
    folder = rtl({"bus.v": """
        module bus(input doe, pwm, rst, input [7:0] d, output [7:0] q, output so, alarm_n,
            output reg [4:0] ticks);
          driver u(doe, d, q);
          assign so = d[0] ? 1'bz : 1'b1;
          assign alarm_n = d[1] ? 1'b0 : 1'bz;
          always @(posedge pwm, posedge rst) ticks <= rst ? 0 : ticks + 1;
        endmodule
        module driver(input on, input [7:0] d, output [7:0] q); assign q = on ? d : 8'bz;
        endmodule"""})  # fmt: skip
    pins = "DOE=doe PWMCLK=pwm PI_DATA=d PO_DATA=q SO_DATA=so ALARM1=alarm_n DAC3=ticks"
    core = load("tb62718af", folder, simulator, pin=pins, reset="rst", current="OUT=ticks*2uA")
    clock = Clock(300_000, US)
    run = play(core, {"PWMCLK": clock}, DOE=steps(1, (3, 0), (5, 1)), PI_DATA=steps(0, (2, 0x82), (7, 1)))
    seen = run.observation
    assert seen.pins["PO_DATA_OE"] == steps(1, (3, 0), (5, 1))
    assert seen.pins["PO_DATA07"] == steps(0, (2, 1), (3, 0), (5, 1), (7, 0))
    assert seen.pins["ALARM1_OE"] == steps(0, (2, 1), (7, 0))
    assert list(seen.pins["DAC3"]) == [(clock.time_of(tick), tick + 1) for tick in range(3)]
    assert seen.clocks == {"PWMCLK": clock}
    assert seen.currents["OUT15"].final == pytest.approx(0.006)
    assert [(lapse.time, lapse.detail) for lapse in run.lapses] == [(7 * US, "SO_DATA (port so) is Z")]


def test_a_plain_port_leaves_its_enable_unwired(rtl):
    folder = rtl({"plain.v": "module plain(input d, output q); assign q = d; endmodule"})
    pins = play(load("ap4202", folder, pin="SI=d SO=q")).observation.pins
    assert sorted(pins) == ["RxD", "TxD"]


@both_simulators
def test_x_fails_with_its_pin_and_time(rtl, simulator):
    folder = rtl({"forgetful.v": """
        module forgetful(input en, output lit); reg never_set; assign lit = en && never_set;
          always @(negedge en) if ($time > 100000) never_set <= 0;
        endmodule"""})  # fmt: skip
    core = load("sm8135b", folder, simulator, pin="EN=en DIN2=lit")
    host = Window(0, 500 * US, {"EN": steps(0, (300, 1))})
    finding = judge_run(core, "a run", host, Conditions(), probe_x=True).findings["pins.levels"]
    assert (str(finding.verdict), finding.breach.time) == ("fail", 300 * US)
    assert finding.measured.startswith("DIN2") and " is X" in finding.measured


def test_an_open_drain_that_is_driven_high_is_a_lapse(rtl):
    folder = rtl({"pushy.v": "module pushy(input scl, inout sda); assign sda = scl ? 1'bz : 1'b1; endmodule"})
    core = load("an30259a", folder, pin="SCL=scl SDA=sda")
    [lapse] = core.simulate(Window(0, 300 * US, {"SCL": steps(1, (200, 0))}), Conditions()).lapses
    assert (lapse.time, lapse.detail) == (200 * US, "SDA (port sda) is driven high, and is an open drain")


def test_structs_enums_and_arrays_are_ports_too(rtl):
    folder = rtl({
        "a_top.sv": """
        module typed import kinds::*; (input pair_t pair, input mode_t mode, input logic [1:0] flags [2],
            output logic [1:0][1:0] packed_out, output logic [3:0] codes [1:2], output real volts);
          assign packed_out = {pair.high, pair.low, mode};
          assign codes = '{{flags[0], flags[1]}, 4'd9};
        endmodule""",
        "z/kinds.sv": """package kinds;
          typedef struct packed {logic high; logic low;} pair_t; typedef enum logic [1:0] {A, B, C, D} mode_t;
        endpackage""",
    })  # fmt: skip
    pins = "EN=pair[1] LOW_CURRENT[3:2]=mode GROUNDED=flags DIN4=packed_out[1][1]"
    pins += " MODE=packed_out[0] LEVEL=codes[1]"
    core = load("sm8135b", folder, "verilator", pin=pins, tie="pair[0]=1", current="DIN4=codes[2]*0.5mA")
    seen = play(
        core, EN=steps(0, (1, 1)), LOW_CURRENT=steps(0, (2, 0b1001)), GROUNDED=steps(0b0110, (3, 0b1100))
    )
    seen = seen.observation
    assert seen.pins["DIN4"] == steps(0, (1, 1))
    assert seen.pins["MODE"] == steps(0, (2, 0b10))
    assert seen.pins["LOW_CURRENT"] == steps(0, (2, 0b1000))
    assert seen.pins["LEVEL"] == seen.pins["GROUNDED"]
    assert seen.currents["DIN4"].final == 4.5


def test_only_the_files_that_the_core_needs_are_compiled(rtl):
    files = {
        "src/top.v": '`include "widths.vh"\n`include "inc/part.v"\n'
        "module top(input en, output [`TOP:0] q); part u(en, q[0]); assign q[1] = `LEVEL; endmodule",
        "include/widths.vh": "`define TOP 1",
        "inc/part.v": "module part(input do, output logic); assign logic = !do; endmodule",
        "zz_defines.v": "`define LEVEL 1'b1",
        "test/tb.sv": "module tb; import uvm_pkg::*; top dut(); initial $finish; no Verilog endmodule",
        "build/old/top.v": "module top(input stale); endmodule",
        "notes.v": "// module mentioned(input only_here); endmodule",
    }
    assert play(load("sm8135b", rtl(files), pin="EN=en MODE=q")).observation.pins["MODE"] == steps(3)
    changed = rtl({"inc/part.v": files["inc/part.v"].replace("!", "")})
    assert play(load("sm8135b", changed, pin="EN=en MODE=q")).observation.pins["MODE"] == steps(2)


@both_simulators
def test_a_core_with_an_oscillator_of_its_own_and_no_reset_is_judged(rtl, run_conform, simulator):
    shell = """`timescale 1us / 1ns
        module shell #(parameter real HALF = 0.5) (input en, output [3:0] din_n, output pump);
          reg osc = 0, ready = 0;
          wire [3:0] sink;
          always #(HALF) osc = !osc;
          initial #5 ready = 1;
          assign #0.02 din_n = ~sink;
          sm8135b u(.clk_i(osc), .rst_ni(ready), .en_i(en), .low_current_i(4'hf), .grounded_i(4'h0),
              .above_170_i(1'b0), .above_150_i(1'b0), .sink_o(sink), .pump_o(pump));
        endmodule"""
    folder = rtl(
        {"shell.v": shell, **{source.name: source.read_text() for source in core_sources("sm8135b")}}
    )
    flags = ["--chip", "sm8135b", "--rtl", folder, "--top", "shell", "-k", "power_on", "--sim", simulator]
    flags += ["--pin", "EN=en", "--pin", "SINK=!din_n", "--pin", "PUMP=pump"]
    done = run_conform(*flags)
    assert (done.status, done.rows["pump.frequency"]["verdict"]) == (0, "pass")
    assert "no clock, no reset" in done.err and "unwired pins: POR_N, LOW_CURRENT" in done.err
    if simulator == "icarus":
        assert "pump.frequency" in run_conform(*flags, "--param", "HALF=0.35").having("fail")


@both_simulators
def test_a_core_that_finishes_or_hangs_is_reported(rtl, simulator):
    folder = rtl({"quits.v": """
        module quits(input en, hot, output reg [3:0] q = 0);
          always @(posedge en) begin $display("giving up"); $finish; end
          always @(posedge hot) while (hot) q = q + $random;
        endmodule"""})  # fmt: skip
    core = load("sm8135b", folder, simulator, pin="EN=en ABOVE_170=hot LEVEL=q")
    with pytest.raises(SimulationError, match=r"(?s)ended the simulation.*giving up"):
        play(core, EN=steps(0, (2, 1)))
    with pytest.raises(SimulationError, match="hung"):
        core.simulate(Window(0, US, {"ABOVE_170": steps(0, (0.5, 1))}), Conditions(timeout=0.3))


def test_a_clock_rate_needs_no_new_build_and_reset_ends_at_time_0(rtl):
    folder = rtl({"counter.v": """
        module counter(input clk, rst_n, output reg [3:0] n);
          always @(posedge clk) n <= rst_n ? n + 1 : 0;
        endmodule"""})  # fmt: skip
    cores = [
        load("sm8135b", folder, pin="LEVEL=n", reset="!rst_n", clock=f"clk={hz}") for hz in ("1MHz", "200MHz")
    ]
    assert cores[0].player == cores[1].player
    for core, period in zip(cores, (US, 5 * NS), strict=True):
        count = play(core).observation.pins["LEVEL"]
        assert (count.initial, len(count)) == (0, 10 * US // period)
        assert 0 < count.times[0] <= period
