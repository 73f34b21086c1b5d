"""I²C buses as an analyser would see them, with a target's answers on the wire."""

from ledverif.flows.commands.bench.captures import sampled
from ledverif.models.i2c.transfer import Message, Transfer
from ledverif.models.i2c.waveform import FAST, I2cWaveform
from ledverif.models.units import US


def write(*data, address=0x30, **answers):
    return Message(address, False, bytes(data), **answers)


def read(*data, address=0x30, **answers):
    return Message(address, True, bytes(data), **answers)


def transfers(*each, gap=200 * US):
    """Each argument is a transfer's messages."""
    return [Transfer(tuple(messages), 10 * US + index * gap) for index, messages in enumerate(each)]


def wire(traffic, timing=FAST, rate=None):
    """SCL and SDA, and their end. A message's `refused` last bytes get no ACK."""
    wave = I2cWaveform(timing)
    for transfer in traffic:
        wave.time = max(wave.time, transfer.time)
        for message in transfer.messages:
            wave.start()
            wave.byte(message.address_byte, int(not message.acked))
            for left, byte in zip(range(len(message.data), 0, -1), message.data, strict=True):
                wave.byte(byte, int(left <= (1 if message.read else message.refused) or not message.acked))
        wave.stop()
    lines = {name: sampled(trace, rate) if rate else trace for name, trace in wave.take().items()}
    return lines, (wave.time // US + 10) * US
