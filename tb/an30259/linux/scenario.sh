# The guest runs this in /sys/class/leds. light.py judges each step, from its first line to its second.

# The driver queues some of its work, so it is given a moment.
put() {
  echo "$3" >"an30259a:$1/$2"
  sleep 0.01
}

watch() {
  echo "$1: watching for $2 s"
  sleep "$2"
  echo "$1: done"
}

for led in led1 led2 led3; do
  test "$(cat an30259a:$led/max_brightness)" = 255
done
watch probe 0.1

put led1 brightness 255
put led2 brightness 128
put led3 brightness 1
watch brightness 0.4

put led1 brightness 0
put led3 brightness 0
put led2 brightness 200
put led2 trigger timer
put led2 delay_off 1000
watch "hardware blink" 3.7

# The chip can time only multiples of 500 ms, so the driver refuses these and the kernel blinks by itself.
put led2 brightness 0
put led3 brightness 100
put led3 trigger timer
put led3 delay_on 300
put led3 delay_off 200
sleep 0.1 # until the kernel's first switch, the chip is still blinking at the trigger's default rate
watch "software blink" 2

put led3 brightness 0
watch off 0.6
