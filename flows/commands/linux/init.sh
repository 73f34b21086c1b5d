#!/bin/busybox sh
# The guest's first process. It never halts: the host ends the guest once it has the status.
/bin/busybox --install -s /bin
export PATH=/bin
mount -t devtmpfs dev /dev
mount -t proc proc /proc
mount -t sysfs sys /sys
cd /sys/class/leds
sh -e /scenario </dev/null
echo $? >/dev/tty1
exec sleep 1d
