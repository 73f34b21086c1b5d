"""I²C as data: transfers, the waveform a controller makes of them, and decoding."""
