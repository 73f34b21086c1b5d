"""The I²C decoder, on waveforms whose meaning is known."""

from dataclasses import replace

import pytest

from ledverif.models.i2c.decoder import I2cDecoder
from ledverif.models.i2c.transfer import Message, Transfer
from ledverif.models.i2c.waveform import FAST, I2cWaveform
from ledverif.models.run import windows
from ledverif.models.trace import Trace
from ledverif.models.units import NS, US

WRITE = Message(0x30, False, bytes([0x01, 0xA5]), acked=False)
READ = Message(0x31, True, bytes([0xFF, 0xFF]), acked=False)


def decode(pins, end, chunk=1000 * US):
    decoder = I2cDecoder()
    found = [transfer for window in windows(0, end, pins, chunk) for transfer in decoder.feed(window)]
    return found + decoder.finish()


def bus(*messages, timing=FAST):
    wave = I2cWaveform(timing, US)
    wave.transfer(Transfer(messages))
    return wave.take(), wave.time


@pytest.mark.parametrize("chunk", [130 * NS, 7 * US, 1000 * US])
def test_windows_never_matter(chunk):
    pins, end = bus(WRITE, READ)
    assert decode(pins, end, chunk) == [Transfer((WRITE, READ), US, end - FAST.bus_free)]


@pytest.mark.parametrize("hold", [-250 * NS, 0, FAST.low])
@pytest.mark.parametrize("chunk", [170 * NS, 1000 * US])
def test_sda_may_change_from_250_ns_before_the_fall_until_the_rise(hold, chunk):
    (transfer,) = decode(*bus(WRITE, timing=replace(FAST, data_hold=hold)), chunk)
    assert transfer.messages == (WRITE,)


def test_sda_any_earlier_is_a_start_or_a_stop():
    assert not decode(*bus(WRITE, timing=replace(FAST, data_hold=-251 * NS)))


@pytest.mark.parametrize("line", ["SCL", "SDA"])
@pytest.mark.parametrize(("width", "ignored"), [(50 * NS, True), (51 * NS, False)])
def test_spikes_up_to_50_ns_are_ignored(line, width, ignored):
    pins, end = bus(WRITE)
    middle = pins["SCL"].rises()[12] + 400 * NS
    pins[line] = Trace.combine(lambda a, b: a ^ b, pins[line], Trace.of(0, [middle, middle + width], [1, 0]))
    assert ([transfer.messages for transfer in decode(pins, end, 70 * NS)] == [(WRITE,)]) == ignored


@pytest.mark.parametrize("bits", range(9))
def test_a_byte_counts_once_its_eighth_clock_has_ended(bits):
    wave = I2cWaveform(time=US)
    wave.start()
    wave.byte(0x60, ninth_bit=0)
    for _ in range(bits):
        wave.bit(1)
    wave.stop()
    (transfer,) = decode(wave.take(), wave.time)
    assert transfer.messages == (Message(0x30, False, b"\xff" if bits == 8 else b""),)


def test_a_transfer_with_no_stop_comes_at_the_end():
    wave = I2cWaveform(time=US)
    wave.start()
    wave.byte(0x60, ninth_bit=0)
    wave.byte(0x12, ninth_bit=0)
    assert decode(wave.take(), wave.time) == [Transfer((Message(0x30, False, b"\x12"),), US, wave.time)]


def test_the_targets_pull_is_on_the_wire():
    pins, end = bus(WRITE)
    pins["SDA_OE"] = Trace.of(0, pins["SCL"].falls()[8:10] + 100 * NS, [1, 0])
    assert decode(pins, end)[0].messages == (replace(WRITE, acked=True),)
