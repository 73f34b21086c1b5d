"""The drivers and monitors, used as cocotb-bus's own are. pytest collects these bench tests."""

import cocotb
import pytest
from cocotb.triggers import Event
from cocotb_bus.scoreboard import Scoreboard

from ledverif import (
    MS,
    US,
    An30259Bench,
    Ap4202Bench,
    Frame,
    Message,
    Sm8135bBench,
    Tb62718afBench,
    Transfer,
    run_bench,
)


def write(*data):
    return Transfer((Message(0x30, False, bytes(data)),))


WRITES = [write(0x03, code) for code in (1, 2, 3)]


@An30259Bench.test()
async def appended_transfers_go_in_order_and_reach_a_scoreboard_as_they_end(tb):
    scoreboard, expected, sent, lags, done = Scoreboard(tb.dut), list(WRITES), [], [], Event()
    scoreboard.add_interface(tb.monitors[0], expected)
    tb.monitors[0].add_callback(lambda transfer: lags.append(tb.now - transfer.end))
    for transfer in WRITES:
        tb.i2c.append(transfer, callback=sent.append, event=done if transfer is WRITES[-1] else None)
    await done.wait()
    assert (sent, expected, scoreboard.errors) == (WRITES, [], 0)
    assert 0 < min(lags) <= max(lags) <= US


@An30259Bench.test()
async def send_and_append_take_turns(tb):
    tb.i2c.append(WRITES[0])
    await tb.wait(10 * US)
    assert tb.i2c.busy
    await tb.i2c.send(WRITES[1])
    assert (len(tb.monitors[0]), tb.monitors[0][0], tb.monitors[0][1]) == (2, *WRITES[:2])


@Ap4202Bench.test()
async def wait_for_recv_gives_each_transaction_and_then_times_out(tb):
    frames = [Frame.write(31, [level] * 9) for level in (1, 2, 3)]
    for frame in frames:
        tb.sci.append(frame)
    assert [await tb.monitors[0].wait_for_recv() for _ in frames] == frames
    assert await tb.monitors[0].wait_for_recv(timeout=MS) is None


@Tb62718afBench.test()
async def a_waiter_misses_none_of_two_that_end_together(tb):
    tb.set("SI_SEL", 1)
    tb.set("PI_SEL", 1)
    await tb.wait(US)
    tb.serial.append([1, 0] * 4)
    await tb.wait(700_000)
    tb.parallel.append([0x1F])
    seen = [await tb.monitors[0].wait_for_recv(10 * US) for _ in range(2)]
    assert sorted(transfer.data for transfer in seen) == [b"\x1f", b"\xaa"]


@Sm8135bBench.test()
async def a_transaction_that_ends_by_a_silence_arrives(tb):
    await tb.light()
    cocotb.start_soon(tb.host.pulse(3))
    assert (await tb.monitors[0].wait_for_recv(3 * MS)).pulses == 3


@An30259Bench.test()
async def a_bench_that_nobody_listens_to_is_not_woken(tb):
    tb.check()
    windows = []
    tb.listeners.append(lambda chip, checked: windows.append(checked))
    await tb.i2c.send(WRITES[0])
    await tb.wait(MS)
    assert not windows


def test_a_scoreboard_fails_the_test(tmp_path, monkeypatch):
    async def wrong(tb):
        Scoreboard(tb.dut).add_interface(tb.monitors[0], [WRITES[0]])
        tb.i2c.append(WRITES[1])
        await tb.wait(MS)

    monkeypatch.chdir(tmp_path)
    with pytest.raises(AssertionError, match="differed from expected"):
        run_bench(An30259Bench, wrong)


def test_a_transaction_left_in_the_queue_fails_the_test(tmp_path, monkeypatch):
    async def hasty(tb):
        await tb.wait(US)
        tb.i2c.append(WRITES[0])

    monkeypatch.chdir(tmp_path)
    with pytest.raises(AssertionError, match="stimulus still to play"):
        run_bench(An30259Bench, hasty)
