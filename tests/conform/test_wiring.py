"""What the command says of a wiring that is wrong, or not yet written."""

import tomllib

import pytest

from ledverif.flows.conformance.request import WiringRequest

CORE = """
module lamp #(parameter N = 3) (input sys_clk_50m, rst_n, i_scl, inout io_sda, input [1:0] addr_sel,
    input test_mode, output [N-1:0] led_n, output [9:0] iset_25ua, output busy);
  assign {led_n, iset_25ua, busy} = ~0;
endmodule"""
FLAGS = ["--chip", "an30259a", "--rtl", "rtl", "--sim", "icarus"]


@pytest.fixture(autouse=True)
def lamp(rtl):
    rtl({"lamp.v": CORE})


def test_unwired_inputs_are_listed_with_a_starter_that_works_once_it_is_filled_in(run_conform, tmp_path):
    done = run_conform(*FLAGS, "--pin", "SCL=i_scl")
    assert (done.status, done.rows) == (2, {})
    assert (
        "nothing drives its inputs sys_clk_50m, rst_n, addr_sel, test_mode; also unwired: io_sda" in done.err
    )
    assert tomllib.loads(done.out) == {
        "top": "lamp",
        "reset": "!rst_n",
        "clock": {"sys_clk_50m": "50MHz"},
        "pin": {"SCL": "i_scl", "SDA": "io_sda", "ADSEL": "addr_sel", "LED": "!led_n"},
        "tie": {},
        "current": dict.fromkeys(["LED1", "LED2", "LED3"], "iset_25ua*25uA"),
    }

    (tmp_path / "wiring.toml").write_text(done.out.replace("# test_mode", "test_mode"))
    done = run_conform(*FLAGS, "--wiring", "wiring.toml", "--clock", "sys_clk_50m=1MHz", "-k", "address_30h")
    assert "sys_clk_50m at 1 MHz" in done.err and "unwired ports: busy" in done.err
    assert done.status == 1, "it never answers"


def test_a_wiring_file_says_the_same_as_the_flags(tmp_path):
    (tmp_path / "w.toml").write_text(
        'top = "t"\nreset = "!r"\nclock = "c=1MHz"\ntie = ["x=1"]\nparam = {N = 4}\n[pin]\nSCL = ["a", "!b"]'
    )
    flags = {
        "reset": ["!r"],
        "clock": ["c=1MHz"],
        "tie": ["x=1"],
        "param": ["N=4"],
        "pin": ["SCL=a", "SCL=!b"],
    }
    requests = WiringRequest.from_file(tmp_path / "w.toml"), WiringRequest.from_flags("t", **flags)
    from_file, from_flags = ((r.top, [(s.kind, s.name, s.value) for s in r.settings]) for r in requests)
    assert from_file == from_flags


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--pin SCK=i_scl", "--pin 'SCK=i_scl': an30259a has no pin 'SCK'; its pins are POR_N, SCL"),
        ("--pin SCL=scl", "the core has no port 'scl'; it has sys_clk_50m, rst_n"),
        ("--pin SCL", "expected the form PIN=[!]PORT"),
        ("--pin SCL=busy", "busy is an output of the core, and an input is needed"),
        ("--pin LED1=i_scl", "i_scl is an input of the core, and an output is needed"),
        ("--pin LED1=led_n", "led_n has 3 bits, and should have 1"),
        ("--pin LED=led_n --param N=4", "led_n has 4 bits, and should have 3"),
        ("--pin LED1=led_n[3]", "the port is led_n[2:0]"),
        ("--pin LED1=busy --pin LED1=led_n[0]", "LED1 is already wired to busy"),
        ("--pin SCL=i_scl --tie i_scl=1", "i_scl is already wired"),
        ("--pin SDA=i_scl", "SDA is wired, but not SDA_OE"),
        ("--pin IMAX[0]=busy", "part of IMAX is wired, but not IMAX1"),
        ("--tie addr_sel=4", "the value must be 0 to 3"),
        ("--clock sys_clk_50m=fast", "expected a rate"),
        ("--clock sys_clk_50m=0", "expected a rate"),
        ("--current LED1=iset_25ua*25", "expected a step with its unit"),
        ("--current SDA=iset_25ua*25uA", "the channels are LED1, LED2, LED3"),
        ("--param M=1", "lamp has no such parameter; it has N"),
        ("--param N=1);$finish;//", "expected a number"),
        ("--top other", "there is no module 'other'; there are lamp"),
        ("--rtl nowhere", "nowhere: no such folder"),
        ("--wiring nowhere.toml", "nowhere.toml: No such file"),
        ("--wiring rtl/lamp.v", "rtl/lamp.v: not TOML"),
        ("-k nothing", "no sequence has that in its name; there are address_30h"),
        ("--sample-rate 1MHz", "--sample-rate does not go with a core"),
        ("capture.csv", "--rtl does not go with a capture"),
        ("--html nowhere/page.html", "there is no folder nowhere"),
    ],
)
def test_bad_input_is_named(run_conform, flags, message):
    done = run_conform(*FLAGS, "-k", "address_30h", *flags.split())
    assert (done.status, done.rows) == (2, {})
    assert message in done.err


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({"other.v": "module other(input a); endmodule"}, "could be any of lamp, other; choose with --top"),
        ({"twin.v": "module lamp(input a); endmodule"}, "both lamp.v and twin.v define lamp"),
        ({"lamp.v": "module lamp(input a);\nassign ;\nendmodule"}, "lamp.v:2:"),
        ({"lamp.v": ""}, "no .v or .sv file defines a module"),
    ],
)
def test_a_folder_with_no_clear_core_is_bad_input(run_conform, rtl, files, message):
    rtl(files)
    done = run_conform(*FLAGS, "-k", "address_30h")
    assert done.status == 2 and message in done.err
