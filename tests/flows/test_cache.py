import multiprocessing
import os
import signal
import time
from dataclasses import replace

import pytest

from ledverif.flows.toolchain.build import build
from ledverif.flows.toolchain.cache import cached
from ledverif.flows.toolchain.design import Design
from ledverif.flows.toolchain.tools import icarus


@pytest.fixture
def own_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("LEDVERIF_CACHE", str(tmp_path))
    return tmp_path


def slow_build(folder):
    with (folder.parent / "builds").open("a") as log:
        log.write("x")
    (folder / "first").touch()
    time.sleep(0.5)
    (folder / "second").touch()


def files_built(_=None):
    return sorted(path.name for path in cached("thing", [1], slow_build).iterdir())


def test_two_runs_at_once_share_one_whole_build(own_cache):
    with multiprocessing.get_context("fork").Pool(2) as pool:
        assert pool.map(files_built, range(2), 1) == [["first", "second"]] * 2
    assert (own_cache / "builds").read_text() == "x"


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGKILL])
def test_a_build_that_is_cut_off_is_never_used(own_cache, how):
    def cut_off(folder):
        (folder / "half").touch()
        signal.signal(signal.SIGINT, signal.default_int_handler)
        os.kill(os.getpid(), how)

    process = multiprocessing.get_context("fork").Process(target=cached, args=("thing", [1], cut_off))
    process.start()
    process.join()
    assert process.exitcode
    assert files_built() == ["first", "second"]
    assert not list(own_cache.glob("*.partial-*"))


@pytest.mark.parametrize("simulator", ["verilator", "icarus"])
def test_a_changed_source_parameter_or_flag_is_another_build(tmp_path, monkeypatch, simulator):
    source = tmp_path / "top.v"
    source.write_text("module top #(parameter N = 1) (output wire q); assign q = N; endmodule")
    design = Design("top", (source,), {"N": 1})
    # Only the choice of folder matters here.
    monkeypatch.setattr(
        "ledverif.flows.toolchain.build.cached", lambda name, inputs, make: cached(name, inputs, id)
    )
    icarus()  # found before the cache moves
    monkeypatch.setenv("LEDVERIF_CACHE", str(tmp_path))

    def command(design):
        return tuple(build(design, simulator).command)

    changes = [{"parameters": {"N": 0}}, {"defines": ("X",)}, {"verilator_flags": ("-O0",)}, {"waves": True}]
    commands = [command(design), *(command(replace(design, **change)) for change in changes)]
    os.utime(source, (0, 0))
    assert command(design) == commands[0]
    source.write_text(source.read_text().replace("= N", "= !N"))
    assert len({*commands, command(design)}) == 6
