#!/bin/sh
# Two AN30259s on one bus: 10 mA on the first one's LED1, and 5 mA on the second one's LED2.
FIRST=0x30 SECOND=0x31

i2cset -y 1 $FIRST 0x03 100 && i2cset -y 1 $FIRST 0x01 0x01
i2cset -y 1 $SECOND 0x04 50 && i2cset -y 1 $SECOND 0x01 0x02
i2cget -y 1 $SECOND 0x04 || exit 1
sleep 0.001
