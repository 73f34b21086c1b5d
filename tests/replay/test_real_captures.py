"""Seven real I²C buses from github.com/sigrokproject/sigrok-dumps, which are not part of this project."""

import re
from pathlib import Path

import pytest

from ledverif.flows.readers import read_recording
from ledverif.flows.readers.sda import split_sda

CAPTURES = Path(__file__).resolve().parents[3] / "shared" / "captures"
DECODED = [
    "24aa025uid_bytewrite5_6ms_delay_trigger_sda_low",
    "24aa025uid_seqrndread16_pagewrite16_seqrndread16",
    "amfpga-cpld-board-fx2-init",
    "glasgow-firmware-flash_snippet",
    "i2c-sht21-100khz-read-serial-hold",
    "rtc_ds1307_200khz",
]
GLITCHY = "microsoft-wireless-optical-mouse-init"

pytestmark = pytest.mark.skipif(not CAPTURES.is_dir(), reason=f"the outside captures are not in {CAPTURES}")


def sigroks_lines(name):
    """sigrok-cli's decoding, as the lines of a bus log."""
    transfers = []
    for line in (CAPTURES / "decoded" / f"{name}.txt").read_text().splitlines():
        event, _, value = line.split(": ", 1)[1].lower().partition(": ")
        if event == "start":
            transfers.append([])
        elif event.startswith("address"):
            transfers[-1].append({"way": event[8], "address": f"0x{value}", "data": [], "acked": True})
        elif event.startswith("data"):
            transfers[-1][-1]["data"].append(f"0x{value}")
        elif event == "nack" and not transfers[-1][-1]["data"]:
            transfers[-1][-1]["acked"] = False
    for messages in transfers:
        words, notes = [], []
        for way, address, data, acked in map(dict.values, messages):
            words += [f"{way}{len(data)}@{address}", *(data if way == "w" else [])]
            if not acked or way == "r":
                notes.append(f"reads: {' '.join(data)}" if acked else f"no ACK from {address}")
        yield " ".join(words) + (f"  # {'; '.join(notes)}" if notes else "")


@pytest.mark.parametrize("name", DECODED)
def test_the_bus_log_agrees_with_sigroks_decoding(replay, name):
    done = replay(CAPTURES / f"{name}.sr")
    assert done.transfers == list(sigroks_lines(name))
    again = replay("\n".join(done.log))
    assert [line.partition("  #")[0] for line in again.transfers] == [
        line.partition("  #")[0] for line in done.transfers
    ]


@pytest.mark.parametrize("name", DECODED)
def test_sigroks_own_annotations_give_the_same_transfers(replay, name):
    done = replay(CAPTURES / "decoded" / f"{name}.txt", "--sample-rate", "1MHz")
    assert done.transfers == list(sigroks_lines(name))


@pytest.mark.parametrize("name", DECODED)
def test_none_of_the_targets_bits_is_played(name):
    recording = read_recording(CAPTURES / f"{name}.sr")
    scl, sda = recording.channels["SCL"], recording.channels["SDA"]
    controller, real = split_sda(scl, sda, recording.end)
    _, alone = split_sda(scl, controller, recording.end)
    assert [transfer.time for transfer in alone] == [transfer.time for transfer in real]
    for ours, theirs in zip(alone, real, strict=True):
        for played, heard in zip(ours.messages, theirs.messages, strict=True):
            assert (played.address, played.read, played.acked) == (heard.address, heard.read, False)
            assert played.data == (b"\xff" * len(heard.data) if heard.read else heard.data)


@pytest.mark.parametrize("name", [*DECODED, GLITCHY])
def test_rtl_and_model_agree_and_the_chip_stays_dark_and_off_the_bus(replay, name):
    pins = ["--pin", "SCL=0", "--pin", "SDA=1"] if name == GLITCHY else []
    done = replay(CAPTURES / f"{name}.sr", *pins, sim="verilator")
    # SDA_OE is one of the outputs.
    assert done.err.endswith("RTL and model agree on every cycle (verilator, 0 output edges)\n")
    assert re.search(r"messages to this chip: 0, to 0x[456]", done.err)
    assert done.edges[1:] == [f"0.000000000,LED{number},0.0" for number in (1, 2, 3)]
    assert not done.out


def test_two_samples_a_bit_earn_no_timing_warning(replay):
    done = replay(CAPTURES / "rtc_ds1307_200khz.sr")
    assert "sampled at 200 kHz" in done.err
    assert not done.warnings
    assert replay(CAPTURES / "rtc_ds1307_200khz.sr", "--sample-rate", "exact").warnings
