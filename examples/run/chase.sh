#!/bin/sh
# Passes the light round an AN30259's three LEDs with i2c-tools, asking the chip each time which one is lit.
#
#     ledverif run --chip an30259a --plot chase.png -- examples/run/chase.sh [SECONDS_A_STEP]
set -e
CHIP="1 0x30"
LEDON=0x01

i2ctransfer -y 1 w4@0x30 0x83 50 100 150 # 5, 10 and 15 mA
for step in 1 2 3 4 5 6; do
  lit=$(i2cget -y $CHIP $LEDON)
  case $lit in
    0x01 | 0x02) next=$((lit * 2)) ;;
    *) next=1 ;;
  esac
  i2cset -y $CHIP $LEDON $next
  echo "step $step: LEDON was $lit, and is now $next"
  sleep "${1:-0.25}"
done
