from ledverif.models.an30259 import An30259

chip = An30259()
chip.set(0.0, LED1CC=100, DELAY1=1, LED1MD=1, LED1ON=1)
wave = chip.current("LED1", until=8.0)
print(f"{wave.values.max()} mA, first lit at {wave.times[0] / 1e12:.3f} s")
