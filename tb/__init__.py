"""Bus drivers, monitors, harnesses, and a bench with its tests for each chip."""
