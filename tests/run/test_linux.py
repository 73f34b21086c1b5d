"""The back end of `ledverif linux`, and its judge of the light. The kernel itself is left to `make linux`."""

import sys
from pathlib import Path

import pytest

from ledverif.flows.cli import main
from ledverif.flows.commands.linux.command import claims_of
from ledverif.flows.commands.linux.host import GuestError, Host
from ledverif.flows.live.bus import LiveBus
from ledverif.flows.live.players import player_for
from ledverif.flows.live.processes import private_folder, started
from ledverif.flows.stimulus import Stimulus
from ledverif.models.errors import InputError
from ledverif.models.i2c.transfer import Message
from ledverif.models.units import MS, NS

BOARD = Stimulus("an30259a", {}, 0, {}, {})


@pytest.fixture
def bus(tmp_path):
    with player_for(BOARD, "model", tmp_path) as player:
        yield LiveBus(BOARD, player)


def boot(bus, behaviour, patience=600):
    with private_folder() as folder, Host(bus, folder) as host:
        descriptors = host.console, host.result
        command = [sys.executable, Path(__file__).with_name("programs") / "guest.py", *map(str, descriptors)]
        with started([*command, behaviour], folder, descriptors, cwd=folder) as guest:
            return host.run(guest, patience), host.lines


def test_a_guests_transfers_are_played_and_answered_on_chip_time(bus):
    status, lines = boot(bus, "works")
    assert status == 3
    assert list(lines) == [
        "features 0x140000001 0x4028",
        "write 0:831234",
        "read 0:83 0:1234",
        "quick 0:",
        "nack 0:03 1:aa",
        "end",
    ]
    # 36 clock pulses at 400 kHz, a START, a STOP and the bus-free time.
    assert lines["write 0:831234"] == 2 * MS + 36 * 2500 * NS + 4400 * NS
    assert lines["end"] == bus.now == 50 * MS
    assert bus.finish().pins["SDA"].times[0] == 2 * MS


@pytest.mark.parametrize(
    ("behaviour", "patience", "error", "message"),
    [
        ("hangs", 0.5, GuestError, "clock has stood at 0 ns for 0.5 s"),
        ("dies", 600, GuestError, "the kernel ended at 0 ns, with status 9"),
        ("strays", 600, InputError, "points to 0x41000, outside its memory"),
    ],
)
def test_a_broken_guest_ends_the_run(bus, behaviour, patience, error, message):
    with pytest.raises(error, match=message):
        boot(bus, behaviour, patience)


def drive(bus, glow=0, current=128, slope=0x21, chatter=False, lit=300, fading=False, off=0):
    """Does what the driver does in the scenario, unless told otherwise. Gives the console's lines."""
    lines = {}

    def write(*data):
        bus.transfer([Message(0x30, False, bytes(data))])

    def watch(step, *parts):
        lines[f"{step}: watching"] = bus.now
        for milliseconds, *data in parts:
            bus.wait_until(bus.now + milliseconds * MS)
            if data:
                write(*data)
        lines[f"{step}: done"] = bus.now

    write(0x81, glow, 0x40, 1)
    watch("probe", [10])
    write(0x81, 0x07, 0x40, 255, current, 1)
    watch("brightness", [10])
    write(0x8D, 0xFF, 0, 0, 0, 0xFF, 0, 0, 0)
    write(0x81, 0x22, 0x40, 0, 200, 100, 0x88, slope, 0x11)
    watch("hardware blink", [3700, 0x02, 0x40] if chatter else [3700])
    write(0x01, 0)
    watch("software blink", *[[200, 0x01, 0x44 if fading else 0x04], [lit, 0x01, 0]] * 3)
    write(0x01, off)
    watch("off", [10])
    return lines


@pytest.mark.parametrize(
    ("fault", "failed"),
    [
        ({}, []),
        ({"glow": 1}, ["probe: LED1 stays"]),
        ({"current": 127}, ["brightness:"]),
        ({"slope": 0x12}, ["hardware blink: LED2 is lit", "hardware blink: LED2 is dark"]),
        ({"chatter": True}, ["hardware blink: the bus is silent"]),
        ({"lit": 330}, ["software blink: LED3 is lit"]),
        ({"fading": True}, ["software blink: the host switches"]),
        ({"off": 4}, ["off:"]),
    ],
)
def test_the_judge_fails_each_wrong_light(bus, fault, failed):
    claims = claims_of(BOARD, bus, lambda bus: drive(bus, **fault))
    broken = [claim for claim, holds in claims if not holds]
    assert len(claims) == 14
    assert len(broken) == len(failed), broken
    assert all(map(str.startswith, broken, failed))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--chip sm8135b", "that chip has no I²C bus"),
        ("--chip an30259a --scenario absent.sh", "absent.sh: there is no such file"),
        ("--chip an30259a --kernel .", "--kernel .: that is no Linux source tree"),
        ("--chip an30259a --jobs 0", "must be more than 0"),
    ],
)
def test_bad_input_is_refused_before_anything_is_fetched(arguments, message, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("LEDVERIF_CACHE", str(tmp_path))
    assert main(["linux", *arguments.split()]) == 2
    assert message in capsys.readouterr().err
    assert not list(tmp_path.iterdir())
