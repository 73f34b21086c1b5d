"""Every name, flag and make variable that release 11440c0 showed, in its code or its prose."""

import inspect
import re
import subprocess
from pkgutil import resolve_name

import pytest

from ledverif.flows.cli import main

NAMES = {
    "flows.build": "build",
    "flows.cache": "build_root",
    "flows.design": "design_for",
    "flows.simulate": "simulate",
    "models.an30259": "CHIP An30259.set An30259.write An30259.current",
    "models.ap4202": "CHIP Frame.write Frame.bits Line.EVERY_CHANNEL Line.EACH_COLOUR",
    "models.chip": "Chip",
    "models.chips": "CORES",
    "models.clock": "Clock",
    "models.errors": "InputError",
    "models.run": "run_model",
    "models.shift": "Words",
    "models.sm8135b": "CHIP Mode.X1_5 Mode.X2 board.currents board.vout",
    "models.tb62718af": "CHIP CASCADE_RULES",
    "models.trace": "Trace.of Trace.at Trace.before Trace.between Trace.final Trace.mean Trace.pulses",
    "models.units": "NS US MS S",
    "models.window": "Window",
    "scoreboards.checker": "Checked Checker",
    "scoreboards.coverage": "Coverage.sample Coverage.hit Point",
    "tb.an30259.bench": "BENCH An30259Bench.write",
    "tb.ap4202.bench": "BENCH Ap4202Bench.write",
    "tb.bench": """Bench.test Bench.bussed Bench.check Bench.now Bench.wait Bench.wait_until Bench.cycles
        Bench.set Bench.play Bench.set_port Bench.start_clock Bench.stop_clock Bench.level Bench.watch
        Bench.recording Bench.currents Bench.expect_warning Bench.allow_warnings Bench.clock""",
    "tb.case": "SIMULATORS Case Job",
    "tb.device": "attach",
    "tb.sm8135b.bench": """BENCH Situation.PROBING Sm8135bBench.fit Sm8135bBench.need Sm8135bBench.light
        Sm8135bBench.reach Sm8135bBench.restart Sm8135bBench.mode Sm8135bBench.settle""",
    "tb.sm8135b.one_wire": "OneWireHost.on OneWireHost.off OneWireHost.pulse OneWireHost.dim_to",
    "tb.tb62718af.bench": "BENCH Tb62718afBench",
    "tb.tb62718af.panel": "Levels film",
    **{f"tb.{core}.benchmark": "DURATION workload" for core in ("an30259", "ap4202", "sm8135b", "tb62718af")},
}

ARGUMENTS = {
    "flows.build:build": "design simulator",
    "flows.design:design_for": "chip case core waves",
    "flows.simulate:simulate": "program job folder * timeout plusargs progress",
    "models.chip:Chip": """name core inputs outputs reset model decoder channels currents clock_hz
        clock_tolerance parameters latencies rules parts flags feedback check_parts
        reset_time boot_time""",
    "models.run:run_model": "chip pins end setup chunk parts",
    "tb.case:Case": """name function bench arguments chips parameters clock_scales clock_phase levels
        long simulators slack""",
    "tb.case:Job": "chip cases seed latencies observers",
    "tb.device:attach": "chip * parts parameters",
}
"""In their order, with keywords after the star. More may follow."""

FLAGS = {
    "sim": "--chip --sim --seed -k --waves --rtl --latency --gates --long --list --jobs --shard --timeout",
    "replay": "--chip --pin --tie --set --sample-rate --sim --edges --plot --bus-log",
    "check": "--chip --pin --tie --set --sample-rate --tolerance",
    "signoff": "--chip --only --mutants --seeds --seed --short -k --jobs --timeout",
    "fpga": "--chip --board --script --pin --tie --simulate --jobs",
    "flash": "--chip --board --script --pin --tie",
    "bench": "--chip --quick",
}

VARIABLES = {
    "sim": "CHIP SIM SEED K JOBS SHARD",
    "test": "CHIP SIM SEED K JOBS SHARD",
    "bench": "CHIP",
    "signoff": "CHIP JOBS SEED",
    "fpga": "CHIP BOARD SCRIPT JOBS SIMULATE",
    "flash": "CHIP BOARD SCRIPT",
}


@pytest.mark.parametrize("module", NAMES)
def test_a_module_keeps_its_names(module):
    for name in NAMES[module].split():
        assert resolve_name(f"ledverif.{module}:{name}") is not None


@pytest.mark.parametrize("name", ARGUMENTS)
def test_a_function_keeps_its_arguments(name):
    today = inspect.signature(resolve_name(f"ledverif.{name}")).parameters
    in_order, _, keywords = (part.split() for part in ARGUMENTS[name].partition("*"))
    by_position = [each.name for each in today.values() if each.kind is each.POSITIONAL_OR_KEYWORD]
    assert by_position[: len(in_order)] == in_order
    assert set(keywords) <= set(today)


@pytest.mark.parametrize("command", FLAGS)
def test_a_command_keeps_its_flags(capsys, command):
    with pytest.raises(SystemExit):
        main([command, "--help"])
    assert set(FLAGS[command].split()) <= set(re.findall(r"--?[a-z][-a-z]*", capsys.readouterr().out))


@pytest.mark.parametrize("target", VARIABLES)
def test_a_make_target_keeps_its_variables(project, target):
    names = VARIABLES[target].split()
    command = ["make", "--dry-run", target, "WAVES=1", *(f"{name}=my-{name}" for name in names)]
    recipe = subprocess.run(command, cwd=project, capture_output=True, text=True, check=True).stdout
    assert [name for name in names if f"'my-{name}'" not in recipe] == []
    assert ("--waves" in recipe) == ("SIM" in names)
