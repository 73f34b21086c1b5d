"""Holding a chip's answers on I²C to those in a recording."""

from ledverif.models.i2c.transfer import Message

DIFFERENT_ANSWERS = ("ack-differs", "read-differs")


def different_answer(ours: Message, theirs: Message) -> tuple[str, str] | None:
    """The rule and the detail of a warning, if the two differ."""
    place = f"0x{ours.address:02x}"
    if ours.acked != theirs.acked or ours.refused != theirs.refused:
        what = f"a byte written to {place}" if ours.acked == theirs.acked else f"the address {place}"
        if (ours.acked, -ours.refused) > (theirs.acked, -theirs.refused):
            return "ack-differs", f"this chip ACKs {what}, and the recording has no ACK"
        return "ack-differs", f"this chip does not ACK {what}, and the recording does"
    if ours.read and ours.acked:
        for number, (our, their) in enumerate(zip(ours.data, theirs.data, strict=False), 1):
            if our != their:
                detail = f"this chip gives 0x{our:02x}, and the recording has 0x{their:02x}"
                return "read-differs", f"in byte {number} read from {place}, {detail}"
    return None
