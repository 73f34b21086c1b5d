"""i2c-tools scripts."""

import numpy as np
import pytest

from ledverif.models.units import MS, NS, US, S


@pytest.mark.parametrize(
    ("line", "transfers"),
    [
        ("w2@0x30 0x01 0x11", ["w2@0x30 0x01 0x11"]),
        ("w3@48 17 017 0", ["w3@0x30 0x11 0x0f 0x00"]),
        ("w1@0x30 0x80 r21", ["w1@0x30 0x80 r21@0x30"]),
        ("w1@0x30 2 r1@0x31 r2", ["w1@0x30 0x02 r1@0x31 r2@0x31"]),
        ("w0@0x30", ["w0@0x30"]),
        ("w4@0x30 0x83 7=", ["w4@0x30 0x83 0x07 0x07 0x07"]),
        ("w4@0x30 0x83 0xfe+", ["w4@0x30 0x83 0xfe 0xff 0x00"]),
        ("w4@0x30 0x83 1-", ["w4@0x30 0x83 0x01 0x00 0xff"]),
        ("w4@0x30 0x83 0p", ["w4@0x30 0x83 0x00 0x50 0xb0"]),
        ("w1@0x30 1#note", ["w1@0x30 0x01"]),
        ("i2cset -y -r 1 0x30 3 5", ["w2@0x30 0x03 0x05", "w1@0x30 0x03 r1@0x30"]),
        ("i2cdump -y -r 2-3 1 0x30", ["w1@0x30 0x02 r1@0x30", "w1@0x30 0x03 r1@0x30"]),
        ("i2cdump -yr 2-3 1 0x30 c", ["w1@0x30 0x02", "r1@0x30", "r1@0x30"]),
        ('i2cget -y "bcm2835 (i2c@7e804000)" 0x30', ["r1@0x30"]),
        ("i2cget -y 1 0x30\ni2cget -y 0x1 0x31", ["r1@0x30", "r1@0x31"]),
        ("sudo i2ctransfer -y 1 w2@0x30 1 0x11", ["w2@0x30 0x01 0x11"]),
        ("$ /usr/sbin/i2ctransfer -f -y 1 r1@0x30  # note", ["r1@0x30"]),
        ("pi@raspberrypi:~/led $ sudo i2cget -y 1 0x30", ["r1@0x30"]),
        ("root@board:~# i2cget -y 1 0x30\nroot@board:~#", ["r1@0x30"]),
        ("[root@board ~]# i2cget -y 1 0x30", ["r1@0x30"]),
        ("i2ctransfer -y 1 w2@0x30 \\\n  1 2", ["w2@0x30 0x01 0x02"]),
        ("i2cset -y 1 0x30 0x01 0x11", ["w2@0x30 0x01 0x11"]),
        ("i2cset -y 1 0x30 0x01 0x11 b", ["w2@0x30 0x01 0x11"]),
        ("i2cset -y 1 0x30 0x83 0x1234 w", ["w3@0x30 0x83 0x34 0x12"]),
        ("i2cset -y 1 0x30 0x83 1 2 3 i", ["w4@0x30 0x83 0x01 0x02 0x03"]),
        ("i2cset -y 1 0x30 0x83 5 6 s", ["w4@0x30 0x83 0x02 0x05 0x06"]),
        ("i2cset -y 1 0x30 0x02", ["w1@0x30 0x02"]),
        ("i2cget -y 1 0x30 0x02", ["w1@0x30 0x02 r1@0x30"]),
        ("i2cget -y 1 0x30 0x82 w", ["w1@0x30 0x82 r2@0x30"]),
        ("i2cget -y 1 0x30 0x82 i 5", ["w1@0x30 0x82 r5@0x30"]),
        ("i2cget -y 1 0x30 0x02 c", ["w1@0x30 0x02", "r1@0x30"]),
        ("#!/bin/sh\nset -e\necho 'a; b'\nr1@0x30; r2@0x30 && r3@0x30", ["r1@0x30", "r2@0x30", "r3@0x30"]),
        ("# samplerate: none\n# time, logic\nr1@0x30", ["r1@0x30"]),
    ],
)
def test_a_line_makes_the_transfers_that_the_tool_would(played, line, transfers):
    assert played(line + "\n") == transfers


def test_a_script_runs_at_400_khz(read):
    assert set(np.diff(read("w2@0x30 1 2\n").channels["SCL"].rises())) == {2500 * NS}


@pytest.mark.parametrize(
    ("line", "time"),
    [
        ("sleep 0.5", 500 * MS),
        ("sleep .25s", 250 * MS),
        ("sleep 2m", 120 * S),
        ("sleep 1e-3", MS),
        ("sleep 10 ms", 10 * MS),
        ("usleep 200", 200 * US),
    ],
)
def test_a_sleep_delays_what_follows_and_the_end(read, line, time):
    plain = read("r1@0x30\n")
    assert read(f"{line}\nr1@0x30\n").channels["SDA"] == plain.channels["SDA"].shifted(time)
    assert read(f"r1@0x30\n{line}\n").end == plain.end + time


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("w2@0x30 1", "w2@0x30 needs 2 data bytes, but has 1"),
        ("w1@0x30 1 2", "w1@0x30 needs 1 data bytes, but has 2"),
        ("w1 1", "the first message needs an address, as in w1@0x30"),
        ("w1@0x80 1", "the address 0x80 is more than 0x7f"),
        ("w1@0x30 256", "the byte 256 is more than 0xff"),
        ("w1@0x30 08", "the byte '08' is not a number (a leading 0 means octal)"),
        ("w1@0x30 $x", "'$x' is not set in this file"),
        ("r65536@0x30", "the length 65536 is more than 0xffff"),
        ("r1@0x30 5", "a read takes no data, but '5' follows r1@0x30"),
        ("r65535@0x30" + " r65535" * 16, "the transfer is longer than a megabyte"),
        ("sleep", "sleep takes one time, such as 0.5, not ''"),
        ("sleep -1", "sleep takes one time, such as 0.5, not '-1'"),
        ("sleep 0,5", "sleep takes one time, such as 0.5, not '0,5'"),
        ("touch made", "'touch' is not one of i2c-tools, and could reach the bus"),
        ("echo 1 > made", "'made' may be a driver's file, which could reach the bus"),
        ("i2ctransfer -y w1@0x30 1", "i2ctransfer needs a bus and what to send"),
        ("i2ctransfer -y 1 0x30 1", "'0x30' is not a message such as w2@0x30 or r1"),
        ("i2cset -y -m 0x0f 1 0x30 1 2", "the mask of i2cset -m makes the write depend on a read; run it"),
        ("i2cget -y -z 1 0x30", "the option '-z' of i2cget is not supported"),
        (
            "i2ctransfer -y -b 1 r1@0x30",
            "the option '-b' of i2ctransfer, for binary output, is not supported",
        ),
        ("i2ctransfer -y 1 w1@0x30 0 r?", "r?, a block whose length the target gives, is not supported"),
        ("i2cdump -y 1 0x30 s", "the mode 's' of i2cdump is not supported"),
        ("i2cdump -y -r 2-1 1 0x30", "the range '2-1' runs backwards"),
        ("i2cset -y 1 0x30 1 2 bp", "the mode 'bp' of i2cset is not supported"),
        ("i2cset -y 1 0x30 1 2 3", "i2cset in mode b takes a register and one value"),
        ("i2cget -y 1 0x30 1 s", "the mode 's' of i2cget is not supported"),
        ("i2cget -y 1 0x30 1 b 2", "'2' is one word too many for i2cget"),
        ("w2@0x30 1 \\", "the file ends in the middle of a command"),
    ],
)
def test_a_bad_line_is_named_by_its_number(refusal, line, cause):
    assert refusal(f"# Fine so far.\nr1@0x30\n\n{line}\n").startswith(f"line 4: {cause}")


def test_a_script_with_nothing_to_play_is_refused(refusal):
    assert refusal("#!/bin/sh\necho hello\n") == "the script holds no transfer and no sleep"
