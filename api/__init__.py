"""Cycle-exact co-verification of LED-driver chips."""
