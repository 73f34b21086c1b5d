"""Reference models, traces and bus decoding. Needs numpy, never a simulator."""
